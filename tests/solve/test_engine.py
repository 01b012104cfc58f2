import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.domain import InputError, check_plan
from lpdc.solve import SolveOptions, Status, solve
from lpdc.solve.result import WrongBound
from tests.problems import LEARNING, make_problem
from tests.random_problems import random_problem, rules_for
from tests.solve.test_idling import free_earlier_starts

BRIEF = SolveOptions(iterations=20_000)
ENDLESS = SolveOptions(time_limit=3600)


def test_with_a_seed_and_an_iteration_limit_a_run_repeats():
    problem = generate("mixed", "m", 1).problem
    first, again, other = (
        solve(problem, SolveOptions(iterations=100_000, seed=seed)).plan for seed in (1, 1, 2)
    )
    assert np.array_equal(first.work_grid(problem), again.work_grid(problem))
    assert np.array_equal(first.task_grid(problem), again.task_grid(problem))
    assert not np.array_equal(first.task_grid(problem), other.task_grid(problem))


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_proof_ends_the_solve(threads):
    # A novice does at most 20 + 30 + 40, so 10 of 100 are bought.
    task = {"volume": 100, "outsourcing": "partial", "outsource_cost": 1000}
    problem = make_problem(3, {"ann": {}}, {"a": task}, curves={"weld": LEARNING})
    result = solve(problem, replace(ENDLESS, threads=threads))
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(100))


def test_a_case_without_a_plan_is_proven_so_and_has_a_nearest_attempt():
    problem = make_problem(1, {"ann": {}}, {"a": {"volume": 30}, "b": {"volume": 30}})
    result = solve(problem, ENDLESS)
    assert (result.status, result.plan) == (Status.INFEASIBLE, None)
    assert [breach.rule for breach in check_plan(problem, result.nearest)] == [5]


def test_stopping_returns_the_best_plan_so_far():
    problem, stop = generate("mixed", "m", 2).problem, threading.Event()
    result = solve(
        problem, ENDLESS, stop=stop, on_progress=lambda step: step.objective and stop.set()
    )
    assert result.status is Status.FEASIBLE and check_plan(problem, result.plan) == []


def test_a_valid_start_is_never_lost():
    case = generate("mixed", "m", 3)
    result = solve(case.problem, SolveOptions(iterations=1), start=case.planted)
    assert result.objective <= case.planted.cost(case.problem).objective


def test_progress_only_ever_improves():
    trace = solve(generate("paper", "xs", 1).problem, BRIEF).trace
    objectives = [step.objective for step in trace if step.objective is not None]
    bounds = [step.lower_bound for step in trace]
    assert objectives and objectives == sorted(objectives, reverse=True)
    assert bounds == sorted(bounds)


def test_a_wrong_bound_leaves_a_feasible_plan(monkeypatch):
    monkeypatch.setattr(
        "lpdc.solve.exact_methods.prove", lambda best, *_, **__: best.raise_bound(1e9, "milp")
    )
    task = {"volume": 40, "outsourcing": "whole", "outsource_cost": 70}
    with pytest.warns(WrongBound):
        result = solve(make_problem(2, {}, {"a": task}), BRIEF)
    assert (result.status, result.objective, result.dropped_bound) == (Status.FEASIBLE, 70, 1e9)


def test_the_milp_alone_finds_and_proves_the_plan():
    task = {"volume": 100, "outsourcing": "partial", "outsource_cost": 1000}
    problem = make_problem(3, {"ann": {}}, {"a": task}, curves={"weld": LEARNING})
    result = solve(problem, replace(ENDLESS, method="milp"))
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(100))
    assert (result.plan_source, result.bound_source) == ("milp", "milp")
    assert {step.source for step in result.trace} == {"milp"}

    searched = solve(problem, replace(BRIEF, method="search"))
    assert (searched.status, searched.objective) == (Status.FEASIBLE, pytest.approx(100))
    assert (searched.plan_source, searched.bound_source) == ("search", None)


def test_the_milp_alone_refuses_a_huge_case():
    tasks = {f"task{number}": {"volume": 1} for number in range(300)}
    with pytest.raises(InputError, match="too large"):
        solve(make_problem(1000, {"ann": {}}, tasks), replace(ENDLESS, method="milp"))


def test_the_milps_plan_starts_at_once_and_keeps_one_worker_on_a_task():
    result = solve(
        make_problem(9, {"ann": {}, "bob": {}}, {"a": {"volume": 100}}),
        replace(ENDLESS, method="milp"),
    )
    assert result.plan.step.tolist() == [1, 2, 3] and len(set(result.plan.worker)) == 1


@pytest.mark.parametrize("seed", range(200, 216))
def test_nobody_idles_in_the_milps_plan(seed):
    problem = random_problem(seed, periods=6, rules={*rules_for(seed), "slots"})
    result = solve(problem, SolveOptions(iterations=10**6, method="milp", solver="HIGHS"))
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert result.plan is None or not free_earlier_starts(problem, result.plan)


def test_nothing_to_do_costs_nothing():
    result = solve(make_problem(2, {"ann": {}}, {}), ENDLESS)
    assert (result.status, result.objective) == (Status.OPTIMAL, 0)


def test_without_staff_all_is_bought():
    task = {"volume": 40, "outsourcing": "whole", "outsource_cost": 70}
    result = solve(make_problem(2, {}, {"a": task}), BRIEF)
    assert (result.status, result.objective) == (Status.OPTIMAL, 70)
