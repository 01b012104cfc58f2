from datetime import date, datetime

import numpy as np
import pytest

from lpdc.calendar import Calendar
from lpdc.checking.tables import plan_from_tables
from lpdc.domain import IDLE, Contract, Plan
from lpdc.pipeline.plan_tables import plan_tables
from tests.problems import LEARNING, make_problem

MONDAY = date(2027, 1, 4)
# Ana, a novice, does 20 and 30 of A. B is released in period 3; half of it is bought, and Tom,
# hired for period 4, does the rest one period late.
PROBLEM = make_problem(
    4,
    {"Ana": {}, "Tom": {"temporary": True, "hire_cost": 100, "period_cost": 50}},
    {
        "A": {"volume": 50},
        "B": {
            "volume": 40,
            "due": 3,
            "late_cost": 7,
            "outsourcing": "partial",
            "outsource_cost": 600,
        },
    },
    curves={"cut": LEARNING, "weld": LEARNING},
    precedences=[("A", "B")],
    goals=[("Tom", "weld", 0.5)],
)
PLAN = Plan.from_grid(
    np.array([[0, 0, IDLE, IDLE], [IDLE, IDLE, IDLE, 1]]),
    np.array([[20.0, 30, 0, 0], [0, 0, 0, 20]]),
    np.array([0, 0.5]),
    np.array([2, 4]),
    (Contract(1, 4, 4),),
)


@pytest.fixture(scope="module")
def tables():
    return plan_tables(PROBLEM, PLAN, Calendar(4, 40, "day", MONDAY))


def test_the_schedule_has_the_efficiency_at_each_periods_start(tables):
    assert tables["schedule"].select("worker", "period", "efficiency", "hours").rows() == [
        ("Ana", 1, 0.5, 40),
        ("Ana", 2, 0.75, 40),
        ("Tom", 4, 0.5, 40),
    ]


def test_a_task_starts_when_its_supplier_does(tables):
    outcomes = tables["task_outcomes"]
    columns = "start_period", "delivery_period", "periods_late", "cost", "finish_date"
    assert outcomes.select(columns).rows() == [
        (1, None, 0, 0, date(2027, 1, 5)),
        (3, 3, 1, 307, date(2027, 1, 7)),
    ]


def test_the_tables_costs_add_up_to_the_plans(tables):
    total = tables["task_outcomes"]["cost"].sum() + tables["contracts"]["cost"].sum()
    assert total == PLAN.cost(PROBLEM).total == 457


def test_growth_lists_what_was_practised_or_aimed_at(tables):
    assert tables["skill_growth"].select("worker", "skill", "end_efficiency", "goal").rows() == [
        ("Ana", "cut", 1, None),
        ("Tom", "cut", 0.75, None),
        ("Tom", "weld", 0.5, 0.5),
    ]


@pytest.mark.parametrize("left_out", [(), ("task_outcomes", "contracts")])
def test_the_tables_give_the_plan_back(tables, left_out):
    given = {name: table.reverse() for name, table in tables.items() if name not in left_out}
    plan = plan_from_tables(PROBLEM, given)
    assert (plan.work_grid(PROBLEM) == PLAN.work_grid(PROBLEM)).all()
    assert plan.finish.tolist() == [2, 4]
    assert plan.cost(PROBLEM) == PLAN.cost(PROBLEM)


# Half-days. Ana and Ben paint the Gate from Monday afternoon to Wednesday morning, with Tuesday
# off for all. Ana adds an hour of overtime on Monday, and Ben needs half of his last slot.
SHOP = make_problem(
    2,
    {"Ana": {"hourly_cost": 10, "overtime_hours": 10, "overtime_cost": 30}, "Ben": {}, "Cy": {}},
    {"Gate": {"volume": 12.3, "min_workers": 2, "due": 6, "needs": {"booth": 1}}},
    slots=10,
    curves={"paint": LEARNING, "weld": LEARNING},
    experience={("Ana", "paint"): 40, ("Cy", "weld"): 40},
    half_lives={"weld": 2},
    equipment={"booth": 2},
    absences=[(worker, 3, 4) for worker in ("Ana", "Ben", "Cy")],
    team_goals=[("paint", 0.54, 2, 1)],
)
SHOP_PLAN = Plan(
    worker=np.array([0, 0, 1, 1]),
    step=np.array([2, 5, 2, 5]),
    task=np.zeros(4, int),
    work=np.array([5, 4, 2, 1.3]),
    outsourced_share=np.zeros(1),
    finish=np.array([5]),
    overtime=np.array([1.0, 0, 0, 0]),
)


@pytest.fixture(scope="module")
def shop():
    calendar = Calendar(2, 40, start=MONDAY, slots=10, days_off=frozenset([date(2027, 1, 5)]))
    tables = plan_tables(SHOP, SHOP_PLAN, calendar)
    assert tables["breaches"].is_empty()
    return tables


def test_slots_are_numbered_within_their_period_and_have_their_own_dates(shop):
    assert shop["schedule"].select("period", "slot", "overtime", "end_date").rows()[:2] == [
        (1, 2, 1, MONDAY),
        (1, 5, 0, date(2027, 1, 6)),
    ]
    columns = "finish_period", "finish_slot", "finish_time", "due_date"
    assert shop["task_outcomes"].select(columns).row(0) == (
        (1, 5, datetime(2027, 1, 6, 13), date(2027, 1, 6))
    )


def test_an_assignment_runs_over_time_off_and_names_the_crew(shop):
    ana, ben = shop["assignments"].to_dicts()
    assert ana["time_span"] == "Mon 4 Jan, afternoon \N{EN DASH} Wed 6 Jan, morning"
    assert ana["start_time"] == datetime(2027, 1, 4, 13)
    assert (ana["hours"], ana["overtime"], ana["together_with"]) == (9, 1, "Ben")
    assert ben["together_with"] == "Ana"


def test_an_assignment_does_not_begin_or_end_on_a_holiday():
    days_off = frozenset([MONDAY, date(2027, 1, 15)])
    tables = plan_tables(PROBLEM, PLAN, Calendar(4, 40, start=MONDAY, days_off=days_off))
    assert tables["assignments"].select("start_time", "end_date").row(0) == (
        (datetime(2027, 1, 5, 9), date(2027, 1, 14))
    )


def test_the_load_splits_the_hours_and_adds_up_to_the_pay(shop, tables):
    load = shop["worker_load"]
    columns = "hours_available", "busy_hours", "idle_hours", "overtime_hours", "pay"
    assert load.select(columns).row(0) == (32, 8, 24, 1, 110)
    assert load["leftover_hours"].sum() == pytest.approx(4 - 1.3 / 0.525)
    assert load["pay"].sum() == SHOP_PLAN.cost(SHOP).total
    assert tables["worker_load"].filter(worker="Tom").select("period", "pay").rows() == [(4, 50)]


def test_a_crew_holds_its_equipment_once(shop):
    columns = "peak", "hours_used", "hours_available", "used_share"
    assert shop["equipment_use"].select(columns).rows() == [(1, 8, 64, 0.125), (0, 0, 80, 0)]


def test_a_team_goal_names_who_is_trained_and_who_was_there_already(shop):
    rows = shop["team_goal_outcomes"].select("worker", "reached", "trained", "due_date").rows()
    assert rows == [("Ana", True, False, date(2027, 1, 8)), ("Ben", True, True, date(2027, 1, 8))]


def test_a_skill_that_is_not_used_fades(shop):
    # Cy's 40 hours are 28 after one week (85%), and 20 after two (75%).
    columns = "worker", "skill", "end_efficiency", "period"
    assert shop["fading_skills"].select(columns).rows() == [("Cy", "weld", pytest.approx(0.75), 2)]


@pytest.mark.parametrize("left_out", [(), ("work",)])
def test_the_tables_give_slots_and_overtime_back(shop, left_out):
    plan = plan_from_tables(SHOP, shop | {"schedule": shop["schedule"].drop(left_out)})
    assert (plan.step.tolist(), plan.finish.tolist()) == ([2, 5, 2, 5], [5])
    assert plan.cost(SHOP) == SHOP_PLAN.cost(SHOP)
