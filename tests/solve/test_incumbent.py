import math
from dataclasses import replace

import numpy as np
import pytest

from lpdc.domain import IDLE, Plan
from lpdc.solve import Status
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.result import Result, WrongBound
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


@pytest.mark.parametrize("wrong", [41.0, math.inf])
@pytest.mark.parametrize("bound_first", [False, True])
def test_a_bound_above_a_checked_plan_is_dropped_and_proves_nothing(wrong, bound_first):
    incumbent = Incumbent(PROBLEM)
    if bound_first:
        incumbent.raise_bound(wrong, "milp")
    incumbent.offer(plan([[40, 0], [0, 0]], 0.5), "search")
    incumbent.raise_bound(wrong, "milp")
    incumbent.raise_bound(40.0, "relaxation")
    assert not incumbent.proven
    with pytest.warns(WrongBound):
        result = incumbent.result()
    assert (result.status, result.lower_bound, result.dropped_bound) == (Status.FEASIBLE, 0, wrong)
    assert {step.lower_bound for step in result.trace} == {0}


def test_the_search_goes_on_when_it_announces_a_cost_below_the_bound():
    incumbent = Incumbent(PROBLEM)
    incumbent.raise_bound(50.0, "milp")
    incumbent.announce(40.0, "search")
    assert not incumbent.proven


def test_a_bound_above_the_cost_by_rounding_is_a_proof():
    incumbent = Incumbent(PROBLEM)
    incumbent.offer(plan([[40, 0], [0, 0]], 0.5), "search")
    incumbent.raise_bound(40.00001, "milp")
    assert incumbent.proven and incumbent.result().status is Status.OPTIMAL


def test_a_wrong_bound_fails_a_test():
    with pytest.raises(WrongBound):
        Result(plan([[40, 0], [0, 0]], 0.5), 40.0, 50.0)


def test_a_copy_of_a_result_is_judged_again_and_remembers_a_dropped_bound():
    optimal = Result(plan([[40, 0], [0, 0]], 0.5), 40.0, 40.0)
    assert replace(optimal, objective=60.0).status is Status.FEASIBLE
    with pytest.warns(WrongBound):
        dropped = replace(optimal, objective=30.0)
    for copy in (replace(dropped, seconds=1.0), replace(dropped, lower_bound=30.0)):
        assert (copy.status, copy.lower_bound, copy.dropped_bound) == (Status.FEASIBLE, 0, 40)
