import pytest

SUPPLIER = {"outsourcing": "whole", "outsource_cost": 1000, "outsource_periods": 1}


@pytest.fixture
def crew(desk):
    """Ana is pinned to A and Ben to B for weeks 1 to 3; then the pins go."""
    desk.write(workers="worker\nAna\nBen", pins="worker,task,first,last\nAna,A,1,3\nBen,B,1,3")
    desk.tasks(A={"volume": 120}, B={"volume": 120})
    desk.plan(1)
    desk.write(pins="worker,task,first,last")
    desk.log(1, "A", 40)
    desk.log(1, "B", 40, "Ben")
    return desk


def add_rush_order(desk, **columns):
    desk.tasks(A={"volume": 120}, B={"volume": 120}, Rush={"volume": 40, "due": 2} | columns)


def test_when_all_goes_to_plan_nothing_changes(crew):
    seen = crew.plan(2)
    assert seen.schedule == {("Ana", 1): "A", ("Ana", 2): "A", ("Ben", 1): "B", ("Ben", 2): "B"}
    assert (seen.changes, seen.warnings) == ([], "")


def test_a_change_is_made_if_it_saves_more_than_its_price(crew):
    # One change saves 1000: the week that A or B loses is made up after the previous plan's end.
    crew.settings(change_cost=900)
    add_rush_order(crew, **SUPPLIER)
    assert crew.plan(2).cost == 0


def test_a_change_that_saves_less_is_not_made_and_the_bound_is_still_on_cost(crew):
    crew.settings(change_cost=1100)
    with (crew.folder / "lpdc.toml").open("a") as settings:
        settings.write('\n[report]\ncurrency = "$"')
    add_rush_order(crew, **SUPPLIER)
    seen = crew.plan(2)
    assert (seen.cost, seen.run.solved.cost_bound) == (1000, 0)
    assert "A plan that costs $1,000 less was found" in seen.warnings
    assert crew.plan(2, afresh=True).cost == 0


def test_a_freeze_holds_even_where_a_change_would_pay(crew):
    crew.settings(freeze_periods=1, change_cost=0)
    add_rush_order(crew, **SUPPLIER)
    seen = crew.plan(2)
    assert (seen.cost, seen.schedule["Ana", 1], seen.schedule["Ben", 1]) == (1000, "A", "B")


def test_a_freeze_gives_way_to_an_absence_for_the_absent_worker_only(crew):
    crew.settings(freeze_periods=2)
    crew.write(absences="worker,first,last\nAna,2,2")
    seen = crew.plan(2)
    assert len(seen.problem.pins) == 3
    assert (
        "freeze_periods could not be kept for Ana: Ana is away in the week of 11 Jan 2027"
        in seen.warnings
    )


def test_a_freeze_gives_way_to_a_firm_date_by_as_little_as_it_can(crew):
    crew.settings(freeze_periods=2)
    add_rush_order(crew)
    seen = crew.plan(2)
    assert (seen.finish["Rush"], len(seen.problem.pins)) == (1, 3)
    assert "freeze_periods could not be kept" in seen.warnings


def test_a_freeze_does_not_hold_anyone_on_a_task_that_is_held_up(desk):
    desk.settings(freeze_periods=2)
    desk.write(workers="worker\nAna\nBen", precedence="predecessor,successor\nA,B")
    desk.tasks(A={"volume": 40}, B={"volume": 40}, C={"volume": 120, "due": 3})
    before = desk.plan(1).schedule
    for (worker, period), task in before.items():
        if period == 1:
            desk.log(1, task, 20 if task == "A" else 40, worker)
    problem = desk.plan(2).problem
    assert {problem.tasks.names[pin.task] for pin in problem.pins} == {"C"}
