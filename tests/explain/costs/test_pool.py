import numpy as np

from lpdc.domain import Plan
from lpdc.explain.constraints import DueDate
from lpdc.explain.costs.pool import PlanPool
from tests.problems import make_problem

BUYABLE = {"volume": 40, "outsourcing": "whole"}
PROBLEM = make_problem(
    3,
    {"W1": {}},
    {
        "A": BUYABLE | {"due": 1, "outsource_cost": 300},
        "B": BUYABLE | {"due": 1, "outsource_cost": 700},
    },
)


def plan(*periods, work=40.0):
    """The period in which W1 does each task, or 0 where it is bought."""
    period = np.array(periods)
    made = np.flatnonzero(period)
    rows = (np.zeros_like(made), period[made], made, np.full(len(made), work))
    return Plan(*rows, (period == 0).astype(float), np.maximum(period, 1))


def test_a_saving_that_keeps_the_constraint_improves_the_base_and_is_no_cost():
    pool = PlanPool(PROBLEM, plan(1, 0))
    pool.add(plan(2, 1))
    assert pool.saving({DueDate(0): 3}) == 700
    pool.add(plan(0, 1))
    assert pool.base.objective == 300
    assert pool.saving({DueDate(0): 3}) == 300


def test_a_plan_is_a_witness_only_for_easings_that_allow_it():
    pool = PlanPool(PROBLEM, plan(0, 1))
    pool.add(plan(3, 1))
    assert pool.saving({DueDate(0): 2}) == 0
    assert pool.saving({DueDate(1): 3}) == 0
    assert pool.saving({DueDate(0): 3}) == pool.saving({DueDate(0): 3, DueDate(1): 3}) == 300


def test_a_plan_that_breaks_a_rule_is_no_witness():
    pool = PlanPool(PROBLEM, plan(0, 1))
    pool.add(plan(2, 1, work=30.0))
    assert pool.saving({DueDate(0): 3}) == 0


def test_a_late_check_takes_back_a_base_plan_that_breaks_a_rule(monkeypatch):
    monkeypatch.setattr("lpdc.explain.costs.pool._ROWS_A_PLAN", 0)
    pool = PlanPool(PROBLEM, plan(1, 0))
    pool.add(plan(0, 1, work=30.0))
    assert pool.base.objective == 300
    pool.check()
    assert pool.base.objective == 700


def test_a_saving_is_tested_until_searches_from_it_agree_with_the_base_plan():
    pool, easing = PlanPool(PROBLEM, plan(0, 1)), {DueDate(0): 3}
    pool.add(plan(2, 1))
    for _ in range(3):
        change = pool.next_to_test(easing)
        assert change
        pool.confirm(change)
    assert pool.next_to_test(easing) is None


def test_a_late_cost_falls_with_each_period_allowed():
    task = {"volume": 40, "ready": 3, "due": 1, "late_cost": 50}
    pool = PlanPool(make_problem(3, {"W1": {}}, {"A": task}), plan(3))
    assert [pool.saving({DueDate(0): due}) for due in (2, 3)] == [50, 100]
