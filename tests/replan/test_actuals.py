import pytest


@pytest.fixture
def desk(desk):
    desk.tasks(A={"volume": 150}, B={"volume": 10, "ready": 5})
    desk.settings(periods=8)
    desk.plan(1)
    return desk


def test_planned_and_actual_output_stand_side_by_side_also_for_a_week_without_a_run(desk):
    desk.log(1, "A", 20, weekday=1)
    desk.log(1, "A", 18, hours=20)
    desk.log(2, "B", 10)
    actuals = desk.plan(3).tables["actuals"]
    assert actuals.select("date", "task", "planned_work", "actual_work", "hours").rows() == [
        (desk.day(1), "A", 40, 38, 40),
        (desk.day(2), "A", 40, 0, 0),
        (desk.day(2), "B", 0, 10, 10),
    ]


def test_a_shortfall_is_drift_only_once_it_persists(desk):
    desk.write(experience="worker,skill,experience,pace\nAna,cut,0,1")  # or her pace would adapt
    for week in (1, 2, 3, 4):
        desk.log(week, "A", 33, hours=40)
        seen = desk.plan(week + 1)
        assert seen.tables["drift"]["drifted"].to_list() == [week >= 3]
    assert "The curve of cut has drifted: efficiency was 82% of that planned" in seen.warnings


def test_hours_lost_are_not_drift(desk):
    desk.log(1, "A", 8)
    assert desk.plan(2).tables["drift"].select("ratio", "drifted").rows() == [(1, False)]


def test_records_without_a_task_test_the_curve_but_are_pointed_out(desk):
    desk.log(1, None, 20, hours=40)
    seen = desk.plan(2)
    assert seen.volumes["A"] == 150
    assert "has drifted" in seen.warnings
    assert "No output is logged against any task" in seen.warnings
