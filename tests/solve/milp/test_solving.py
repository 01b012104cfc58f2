import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from lpdc.domain import Contract, Plan, check_plan
from lpdc.solve.milp import check_solver, model_size, optimise_amounts, solve_model
from lpdc.solve.milp.backends import Solution
from lpdc.solve.milp.scope import whole_scope
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem

WHOLE = {"volume": 40, "outsourcing": "whole", "outsource_cost": 100}


def plan_of(grid, share, finish, contracts=()):
    grid = np.array(grid)
    work = np.full(grid.shape, 40.0)
    return Plan.from_grid(grid, work, np.array(share, float), np.array(finish), contracts)


@pytest.fixture
def all_bought():
    """Two idle workers and four tasks of a period each, all with a supplier."""
    problem = make_problem(2, {"ann": {}, "bob": {}}, dict.fromkeys("abcd", WHOLE))
    return problem, plan_of([[-1, -1], [-1, -1]], [1] * 4, [1] * 4)


@pytest.fixture(scope="module")
def hard():
    """Too many ways to share the work for a solver to prove one the best at once."""
    skills = {name: [(0, 0.3), (60, 0.7), (200, 1)] for name in ("cut", "weld", "paint")}
    tasks = {
        f"task{n}": WHOLE
        | {
            "skill": list(skills)[n % 3],
            "volume": 55 + 7 * n,
            "outsource_cost": 900 + 97 * n,
            "outsource_periods": 1,
        }
        for n in range(9)
    }
    return make_problem(6, {"ann": {}, "bob": {}, "cai": {}}, tasks, curves=skills)


@pytest.mark.parametrize("solver", ["SCIP", "highs", "SCIPY"])
def test_every_back_end_improves_on_the_start(all_bought, solver):
    problem, start = all_bought
    answer = solve_model(problem, seconds=math.inf, start=start, solver=solver)
    assert (answer.plan.cost(problem).total, answer.bound) == (0, 0)


def test_an_unknown_back_end_is_refused_with_the_choices():
    with pytest.raises(ValueError, match=r"'ECOS' is not available.*HIGHS, SCIP"):
        check_solver("ECOS")


def test_a_start_that_breaks_a_rule_is_ignored(all_bought):
    problem, start = all_bought
    answer = solve_model(
        problem, seconds=math.inf, start=replace(start, outsourced_share=np.zeros(4))
    )
    assert check_plan(problem, answer.plan) == []


@pytest.mark.parametrize("solver", ["SCIP", "HIGHS"])
def test_a_node_limit_gives_a_bound_and_prints_nothing(hard, solver, capfd):
    bounds = []
    answer = solve_model(hard, seconds=math.inf, nodes=1, solver=solver, on_bound=bounds.append)
    assert 0 < max(bounds) <= answer.bound + 1e-6 < math.inf
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["SCIP", "HIGHS"])
def test_stop_ends_a_solve_that_has_no_other_limit(hard, solver):
    stop = threading.Event()
    start = plan_of(np.full(hard.hours.shape, -1), [1] * 9, [1] * 9)
    answer = solve_model(
        hard, seconds=math.inf, start=start, solver=solver, stop=stop, on_bound=lambda _: stop.set()
    )
    assert stop.is_set() and check_plan(hard, answer.plan) == []
    assert answer.bound < 0.99 * answer.plan.cost(hard).objective


@pytest.mark.parametrize("wrong", [500.0, math.inf])
def test_a_wrong_bound_is_not_hidden(all_bought, monkeypatch, wrong):
    problem, start = all_bought
    monkeypatch.setattr("lpdc.solve.milp.solving.solve_program", lambda *_: Solution(None, wrong))
    answer = solve_model(problem, seconds=math.inf, start=start)
    assert answer == (start, wrong) and not answer.infeasible


def test_no_time_returns_the_start(all_bought):
    problem, start = all_bought
    assert solve_model(problem, seconds=0, start=start) == (start, 0)


def test_a_problem_without_tasks_costs_nothing():
    answer = solve_model(make_problem(2, {"ann": {}}, {}), seconds=math.inf)
    assert (len(answer.plan.task), answer.bound) == (0, 0)


def test_the_lp_leaves_work_for_the_trainee_and_does_the_rest_early():
    # bob needs 10 hours for 0.625, so ann, who could do all 40 at once, does 30.
    problem = make_problem(
        2,
        {"ann": {}, "bob": {}},
        {"a": {"volume": 40}},
        curves={"cut": LEARNING},
        experience={("ann", "cut"): 40},
        goals=[("bob", "cut", 0.625)],
    )
    found = optimise_amounts(problem, plan_of([[0, -1], [-1, 0]], [0], [2]), seconds=math.inf)
    assert found.work == pytest.approx([30, 10])


def test_the_lp_buys_less_and_drops_what_is_not_needed():
    workers = {"tim": {"temporary": True, "period_cost": 10}}
    problem = make_problem(3, workers, {"a": WHOLE | {"outsourcing": "partial"}})
    plan = plan_of([[0, 0, 0]], [0.5], [3], (Contract(0, 1, 3),))
    found = optimise_amounts(problem, plan, seconds=math.inf)
    assert (found.cost(problem).total, found.finish.tolist()) == (10, [1])


def test_the_lp_gives_a_pinned_period_real_work_where_that_is_free():
    # ann could do it all in period 1, but it stays open until bob's pin: he gets a quarter period.
    problem = make_problem(
        2,
        {"ann": {}, "bob": {}},
        {"a": {"volume": 40, "earliest_finish": 2}},
        pins=[("bob", "a", 2, 2)],
    )
    found = optimise_amounts(problem, plan_of([[0, -1], [-1, 0]], [0], [2]), seconds=math.inf)
    assert found.work == pytest.approx([30, 10])


def test_assignments_that_fall_short_have_no_amounts():
    problem = make_problem(2, {"ann": {}}, {"a": {"volume": 41}})
    assert optimise_amounts(problem, plan_of([[0, -1]], [0], [1]), seconds=math.inf) is None


@pytest.mark.parametrize("seed", range(10))
def test_the_size_is_never_underestimated(seed):
    problem = random_problem(seed)
    assert model_size(problem) >= len(whole_scope(problem).candidates.task)
