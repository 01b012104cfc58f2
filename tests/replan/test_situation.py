import json

import pytest

from lpdc.domain import InputError

BOUGHT = {"volume": 400, "outsourcing": "whole", "outsource_cost": 900, "outsource_periods": 4}


def dues(seen):
    return dict(zip(seen.problem.tasks.names, seen.problem.tasks.due.tolist(), strict=True))


def test_with_a_start_date_period_numbers_count_from_it(desk):
    desk.tasks(A={"volume": 40, "due": 4})
    assert dues(desk.plan(3)) == {"A": 2}


def test_with_today_a_number_counts_from_the_run_that_first_read_it(desk):
    desk.settings(start="today")
    desk.write(absences="worker,first,last\nAna,3,3")
    desk.tasks(Left={"volume": 40, "due": 4}, Counted={"volume": 40, "due": 4})
    desk.plan(1)
    desk.tasks(
        Left={"volume": 40, "due": 4}, Counted={"volume": 40, "due": 3}, New={"volume": 9, "due": 4}
    )
    seen = desk.plan(2)
    assert dues(seen) == {"Left": 3, "Counted": 3, "New": 4}
    assert seen.problem.hours[0].tolist() == [40, 0, 40, 40]


def test_a_second_run_in_the_week_changes_nothing_if_nothing_is_logged(desk):
    desk.tasks(A={"volume": 80, "due": 2})
    monday, wednesday = desk.plan(1), desk.plan(1, weekday=2)
    assert (wednesday.schedule, wednesday.warnings) == (monday.schedule, "")


def test_days_that_are_logged_count_neither_as_work_to_do_nor_as_time_to_do_it(desk):
    desk.tasks(A={"volume": 80, "due": 2})
    desk.plan(1)
    desk.log(1, "A", 16, weekday=1)
    seen = desk.plan(1, weekday=2)
    assert (seen.volumes, seen.problem.hours[0, 0], seen.changes) == ({"A": 64}, 24, [])


def test_the_first_plan_need_not_have_picked_up(desk):
    desk.tasks(A=BOUGHT)
    desk.plan()
    assert desk.plan(2).cost == 0


def test_a_run_that_forgets_to_pick_up_does_no_harm(desk):
    desk.tasks(A=BOUGHT)
    desk.plan(1)
    desk.plan(2)
    desk.tasks(A=BOUGHT | {"volume": 40})
    assert "this run has no as-of date" in desk.plan().warnings
    desk.tasks(A=BOUGHT)
    assert desk.plan(3).finish == {"A": 2}


def test_a_mistaken_date_in_the_future_can_be_taken_back(desk):
    desk.tasks(A=BOUGHT)
    desk.plan(1)
    assert desk.plan(53).finish == {}
    seen = desk.plan(2)
    assert (seen.finish, seen.cost) == ({"A": 3}, 0)
    assert "before the last one" in seen.warnings


def test_orders_survive_a_change_from_weeks_to_days(desk):
    desk.tasks(A=BOUGHT)
    desk.plan(1)
    desk.settings(periods=20, period="day")
    assert desk.plan(2).finish == {"A": 15}


def test_a_task_renamed_without_its_history_is_pointed_out(desk):
    desk.tasks(Old={"volume": 90})
    desk.plan(1)
    desk.log(1, "Old", 40)
    desk.tasks(New={"volume": 90})
    assert "Old was begun and is gone, and New is new" in desk.plan(2).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [("{", "damaged"), ("[]", "damaged"), (json.dumps({"format": 3}), "newer release")],
)
def test_a_state_that_cannot_be_read_is_refused(desk, text, message):
    desk.tasks(A={"volume": 40})
    desk.plan(1)
    (desk.folder / "previous" / "replan.json").write_text(text)
    with pytest.raises(InputError, match=message):
        desk.plan(2)
