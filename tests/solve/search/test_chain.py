import pytest

from benchmarks.cases import generate
from lpdc.domain import check_plan
from lpdc.solve.budget import Budget
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.steering import HOT, QUENCH
from tests.random_problems import random_problem, rules_for


@pytest.mark.parametrize("seed", range(200))
def test_the_search_and_the_checker_agree_on_validity_and_cost(seed):
    problem = random_problem(seed, workers=4, tasks=7, periods=9, skills=3, rules=rules_for(seed))
    chain = Chain(problem, [seed])
    chain.anneal(HOT, Budget(moves=10_000))
    chain.anneal(QUENCH, Budget(moves=2_000))
    plan = chain.plan()
    assert bool(check_plan(problem, plan)) == (chain.best_objective == float("inf"))
    if not check_plan(problem, plan):
        assert plan.cost(problem).objective == pytest.approx(chain.best_objective, abs=1e-2)


@pytest.mark.parametrize("family", ["mixed", "paper", "planted", "rules"])
def test_a_valid_plan_stays_valid_and_no_dearer_when_loaded(family):
    case = generate(family, "l", 1)
    chain = Chain(case.problem, [0])
    chain.restart(case.planted)
    assert chain.best_objective <= case.planted.cost(case.problem).objective + 1e-6
    assert check_plan(case.problem, chain.plan()) == []
