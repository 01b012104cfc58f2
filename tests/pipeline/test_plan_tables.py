from datetime import date

import numpy as np
import polars as pl
import pytest

from lpdc.checking.tables import plan_from_tables
from lpdc.domain import IDLE, Contract, Plan
from lpdc.pipeline.plan_tables import plan_tables
from tests.problems import LEARNING, make_problem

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
    days = [date(2027, 1, day) for day in (4, 5, 6, 7)]
    periods = pl.DataFrame({"period": [1, 2, 3, 4], "start_date": days, "end_date": days})
    return plan_tables(PROBLEM, PLAN, periods)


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
