"""The search alone, without the MILP."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.domain import IDLE, check_plan
from lpdc.solve import improve
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.milp import solve_model
from lpdc.solve.search.chain import Chain
from lpdc.solve.searching import first_plan, keep_searching, tidy
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem, rules_for


def search(problem, moves=50_000):
    chain, budget, incumbent = Chain(problem, [0]), Budget(moves=moves), Incumbent(problem)
    first_plan(chain, None, budget, incumbent)
    keep_searching(chain, budget, incumbent)
    tidy(chain, Budget(moves=moves), incumbent)
    return incumbent


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("optional_rules", [False, True])
def test_it_finds_the_optimum_of_tiny_cases(seed, optional_rules):
    problem = random_problem(seed, rules=rules_for(seed) if optional_rules else ())
    exact = solve_model(problem, seconds=math.inf)
    assert search(problem).objective == pytest.approx(exact.bound, rel=2e-4, abs=1e-3)


@pytest.mark.parametrize("family", ["mixed", "paper", "rules"])
def test_it_beats_the_planted_plan(family):
    case = generate(family, "m", 1)
    assert search(case.problem, 400_000).objective < case.planted.cost(case.problem).objective


def test_it_lets_go_of_a_temporary_worker_who_is_too_dear():
    problem = generate("mixed", "m", 1).problem
    hire_cost = problem.workers.hire_cost.copy()
    hire_cost[-1] = 1e7
    dear = replace(problem, workers=replace(problem.workers, hire_cost=hire_cost))
    start = search(problem, 100_000).plan
    assert np.count_nonzero(start.worker == len(hire_cost) - 1) > 5
    assert improve(dear, start, iterations=100_000).cost(dear).total < 1e6


def test_an_expert_leaves_work_for_a_trainee():
    # The expert must start the task, and could do 40 of its 50. The trainee needs 20 of it.
    problem = make_problem(
        2,
        {"expert": {}, "trainee": {}},
        {"a": {"volume": 50}},
        curves={"weld": LEARNING},
        experience={("expert", "weld"): 40},
        goals=[("trainee", "weld", 0.75)],
        absences=[("trainee", 1, 1)],
    )
    assert search(problem).plan.work_grid(problem) == pytest.approx(np.array([[30, 0], [0, 20]]))


def test_at_equal_cost_work_is_unbroken_early_and_at_full_speed():
    problem = make_problem(9, {"ann": {}, "bob": {}}, {"a": {"volume": 100}, "b": {"volume": 130}})
    plan = search(problem).plan
    assert sorted(plan.work_grid(problem).tolist()) == [
        [40, 40, 20, 0, 0, 0, 0, 0, 0],
        [40, 40, 40, 10, 0, 0, 0, 0, 0],
    ]
    assert len(set(zip(plan.worker, plan.task, strict=True))) == 2


def test_at_equal_cost_the_previous_plan_wins_over_a_tidier_one():
    problem = make_problem(4, {"ann": {}, "bob": {}}, {"a": {"volume": 80}})
    previous = np.array([[IDLE, 0, IDLE, IDLE], [IDLE, IDLE, IDLE, 0]])
    problem = replace(problem, previous=previous)
    assert np.array_equal(search(problem).plan.task_grid(problem), previous)


def test_improving_repairs_a_start_that_breaks_a_rule():
    tasks = {"a": {"volume": 40}, "b": {"volume": 40}}
    start = search(make_problem(2, {"ann": {}}, tasks)).plan
    last = "ab"[start.finish.argmax()]
    urgent = make_problem(2, {"ann": {}}, tasks | {last: {"volume": 40, "due": 1}})
    assert check_plan(urgent, start)
    assert check_plan(urgent, improve(urgent, start, iterations=5000)) == []
