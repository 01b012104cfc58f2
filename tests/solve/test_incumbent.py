import math

import numpy as np

from lpdc.domain import IDLE, Plan
from lpdc.solve import Status
from lpdc.solve.incumbent import Incumbent
from tests.problems import make_problem

PROBLEM = make_problem(
    2, {"ann": {}, "bob": {}}, {"a": {"volume": 80, "outsourcing": "partial", "outsource_cost": 80}}
)


def plan(work, share=0.0):
    work = np.array(work, float)
    return Plan.from_grid(np.where(work > 0, 0, IDLE), work, np.array([share]), np.array([2]))


def test_a_plan_that_breaks_a_rule_is_only_the_nearest():
    incumbent, too_fast = Incumbent(PROBLEM), plan([[80, 0], [0, 0]])
    incumbent.offer(too_fast, "search")
    result = incumbent.result()
    assert (result.status, result.plan, result.nearest) == (Status.UNKNOWN, None, too_fast)


def test_cost_decides_and_then_hand_overs():
    incumbent, alone = Incumbent(PROBLEM), plan([[40, 40], [0, 0]])
    bought, shared = plan([[0, 0], [0, 0]], 1.0), plan([[40, 0], [0, 40]])
    for offered, best in [(bought, bought), (shared, shared), (alone, alone), (shared, alone)]:
        incumbent.offer(offered, "search")
        assert incumbent.plan is best


def test_only_a_bound_makes_a_plan_optimal():
    incumbent = Incumbent(PROBLEM)
    incumbent.offer(plan([[40, 0], [0, 0]], 0.5), "search")
    incumbent.raise_bound(39.9, "milp")
    assert incumbent.result().status is Status.FEASIBLE
    incumbent.raise_bound(39.999, "milp")
    assert incumbent.proven and incumbent.result().status is Status.OPTIMAL


def test_an_infinite_bound_proves_that_there_is_no_plan():
    incumbent = Incumbent(PROBLEM)
    incumbent.raise_bound(math.inf, "milp")
    assert incumbent.proven and incumbent.result().status is Status.INFEASIBLE
