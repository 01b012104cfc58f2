import math
import threading
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.solve.bounds import bounding, lower_bound
from lpdc.solve.milp import solve_model
from lpdc.solve.result import contradicts
from lpdc.solve.time_windows import time_windows
from tests.problems import FLAT, LEARNING, make_problem
from tests.random_problems import random_problem, rules_for
from tests.solve.test_searching import search

ANN = {"ann": {}}
TEMP = {"temporary": True, "hire_cost": 50, "period_cost": 100}


def bound_of(problem, rounds=400, **options):
    return lower_bound(problem, seconds=math.inf, rounds=rounds, **options)


def least_cost(problem):
    answer = solve_model(replace(problem, previous=None), seconds=math.inf, solver="HIGHS")
    return math.inf if answer.infeasible else answer.plan.cost(problem).total


@pytest.fixture
def two_tasks():
    """ann does 90 hours in her three periods, so a task of 60 is bought, not just 30 hours."""
    whole = {"volume": 60, "outsourcing": "whole", "outsource_cost": 600}
    return make_problem(3, ANN, {"a": whole, "b": whole}, curves={"cut": LEARNING})


def large_bound(problem, monkeypatch, *, networks=False, branching=True, **options):
    with monkeypatch.context() as patch:
        patch.setattr(bounding, "FEW_CANDIDATES", -1)
        if not networks:
            patch.setattr(bounding, "MOST_CANDIDATES_FOR_NETWORKS", -1)
        if not branching:
            patch.setattr(bounding, "MOST_TASK_STEPS_TO_BRANCH", -1)
        return bound_of(problem, **options)


def both_bounds(problem, monkeypatch, **options):
    """As a small problem gets it, and as a large one does."""
    pooled = large_bound(problem, monkeypatch, **options)
    return bound_of(problem, **options), pooled


@pytest.mark.parametrize("seed", range(100, 140))
def test_no_bound_exceeds_the_optimum(seed, monkeypatch):
    # With as many skills as tasks, most skills have one task, as in the paper.
    sizes = {"skills": 4, "workers": 3} if seed % 2 else {}
    rules = () if seed < 108 else {*rules_for(seed), *["slots"] * (seed > 124)}
    problem, reported = random_problem(seed, rules=rules, **sizes), [0]
    options = {"rounds": 60, "on_bound": reported.append, "cores": lambda: 1 + seed % 3}
    highest = max(both_bounds(problem, monkeypatch, **options))
    assert max(reported) <= highest <= least_cost(problem) + 1e-6


@pytest.mark.parametrize(
    "sizes", [(3, 6, 8, 6), (4, 9, 10, 3), (6, 14, 12, 4)], ids="{0[0]}x{0[1]}x{0[2]}".format
)
def test_no_bound_exceeds_a_checked_plan_of_a_larger_problem(sizes, monkeypatch):
    sizes = dict(zip(("workers", "tasks", "periods", "skills"), sizes, strict=True))
    drawn = (random_problem(seed, rules=rules_for(seed), **sizes) for seed in range(300))
    possible = (problem for problem in drawn if not time_windows(problem).impossible.any())
    searched = (search(replace(problem, previous=None), 10_000) for problem in possible)
    found = list(islice((best for best in searched if best.plan is not None), 3))
    assert len(found) == 3
    shares = []
    for best in found:
        bounds = both_bounds(best.problem, monkeypatch, rounds=80)
        root = solve_model(best.problem, seconds=math.inf, start=best.plan, nodes=1).bound
        assert not contradicts(max(*bounds, root), best.objective)
        shares.append(min(bounds) / max(best.objective, 1))
    assert max(shares) > 0.8  # or a bound of 0 would pass


@pytest.mark.parametrize("family", ["office", "crews", "people"])
def test_a_case_that_the_staff_can_just_do_has_a_bound_of_nothing(family, monkeypatch):
    problem = generate(family, "xs", 1).problem
    assert max(both_bounds(problem, monkeypatch, rounds=60)) < 1e-3


@pytest.mark.parametrize("cores", [1, 3])
def test_branching_finds_that_a_task_is_bought_whole(two_tasks, cores):
    assert bound_of(two_tasks, cores=lambda: cores) == pytest.approx(600, rel=5e-3)


def test_a_large_problem_gets_the_bound_without_time(two_tasks, monkeypatch):
    # Learning at once, the first 40 hours of work take 80 ln 2 = 55.5 hours; with the other 80,
    # ann averages 0.886 and does 106 of the 120.
    monkeypatch.setattr(bounding, "MOST_CELLS", 0)
    assert 120 < bound_of(two_tasks) <= 137


def test_half_a_worker_does_not_learn_like_a_whole_one(monkeypatch):
    # One skill for three periods gives 90 hours; sharing them between two gives 70 at best.
    partial = {"volume": 100, "outsourcing": "partial", "outsource_cost": 100}
    tasks = {skill: partial | {"skill": skill} for skill in ("cut", "weld")}
    problem = make_problem(3, ANN, tasks, curves=dict.fromkeys(tasks, LEARNING))
    assert large_bound(problem, monkeypatch) == pytest.approx(110, rel=5e-3)


@pytest.mark.parametrize("networks", [False, True])
def test_the_rest_of_a_last_step_is_not_given_to_another_task(networks, monkeypatch):
    # ann's 120 hours would cover both tasks, but each needs two of her three steps.
    partial = {"volume": 50, "outsourcing": "partial", "outsource_cost": 500}
    problem = make_problem(3, ANN, {"a": partial, "b": partial})
    bound = large_bound(problem, monkeypatch, networks=networks, branching=False)
    assert bound == pytest.approx(least_cost(problem), rel=1e-2)
    assert least_cost(problem) == pytest.approx(100)


def test_a_slower_worker_needs_whole_steps_too(monkeypatch):
    # The 160 hours would cover all four tasks, but bob and cy need two steps for each.
    whole = {"volume": 39, "outsourcing": "whole", "outsource_cost": 500}
    tasks = {skill: whole | {"skill": skill} for skill in "abcd"}
    pace = {(worker, skill): 0.75 for worker in ("bob", "cy") for skill in tasks}
    options = {"curves": dict.fromkeys(tasks, FLAT), "pace": pace, "absences": [("ann", 2, 2)]}
    problem = make_problem(2, {"ann": {}, "bob": {}, "cy": {}}, tasks, **options)
    assert least_cost(problem) == 500
    assert 400 < large_bound(problem, monkeypatch, branching=False) <= 500


@pytest.mark.parametrize(
    ("worker", "options", "bought"),
    [
        ({}, {}, 110),  # ann does 20 + 30 + 40
        ({}, {"slots": 2}, 200 - (10 + 12.5 + 15.625 + 19.53125 + 20 + 20)),
        ({}, {"pace": {("ann", "cut"): 1.5}}, 200 - (30 + 52.5 + 60)),
        ({}, {"half_lives": {"cut": 1}}, 200 - (20 + 25 + 28.75)),
        ({"overtime_hours": 20}, {}, 200 - (30 + 52.5 + 60)),
        ({"hourly_cost": 0.25}, {}, 110 + 30),
    ],
)
def test_the_schedules_follow_the_optional_rules(worker, options, bought, monkeypatch):
    task = {"volume": 200, "outsourcing": "partial", "outsource_cost": 200, "outsource_periods": 1}
    problem = make_problem(3, {"ann": worker}, {"a": task}, curves={"cut": LEARNING}, **options)
    assert both_bounds(problem, monkeypatch) == pytest.approx((bought, bought), rel=1e-2)


def test_a_task_that_fits_the_usual_hours_is_not_charged_overtime(monkeypatch):
    worker = {"hourly_cost": 1, "overtime_hours": 20, "overtime_cost": 5}
    problem = make_problem(1, {"ann": worker}, {"a": {"volume": 35}})
    assert max(both_bounds(problem, monkeypatch)) == pytest.approx(40, rel=1e-2)


def test_transfer_is_not_granted_for_an_idle_period():
    # Cutting in period 1 would make ann an expert welder, but she is needed for the painting.
    tasks = {
        "cut": {"volume": 40, "skill": "cut", "ready": 1, "outsourcing": "whole"},
        "paint": {"volume": 40, "skill": "paint", "due": 1},
        "weld": {"volume": 40, "skill": "weld", "outsourcing": "partial", "outsource_cost": 400},
    }
    curves = {"cut": [(0, 1)], "paint": [(0, 1)], "weld": LEARNING}
    problem = make_problem(2, ANN, tasks, curves=curves, transfers=[("cut", "weld", 1)])
    assert bound_of(problem) == pytest.approx(200, rel=5e-3)


def test_identical_temporary_workers_may_both_be_hired():
    # Two tasks in period 1 and a third in period 2: contracts of two periods and of one.
    tasks = {"a": {"volume": 40, "due": 1}, "b": {"volume": 40, "due": 1}, "c": {"volume": 40}}
    problem = make_problem(2, {"tim": TEMP, "tom": TEMP}, tasks)
    assert bound_of(problem) == pytest.approx(400, rel=5e-3)


def test_too_much_work_is_proven_infeasible():
    problem = make_problem(2, ANN, {"a": {"volume": 50}, "b": {"volume": 50}})
    assert bound_of(problem) == math.inf


def test_a_problem_that_leaves_the_staff_nothing_costs_what_was_sent():
    sent = {"volume": 40, "outsourcing": "whole", "outsource_cost": 70, "must_outsource": True}
    assert bound_of(make_problem(2, ANN, {"a": sent})) == pytest.approx(70)


def test_change_costs_are_left_out():
    problem = make_problem(2, ANN, {"a": {"volume": 40, "ready": 2}})
    assert bound_of(replace(problem, previous=np.array([[0, -1]]), change_cost=7.0)) == 0


def test_it_stops_on_reaching_the_incumbent(two_tasks):
    assert 100 <= bound_of(two_tasks, incumbent=lambda: 100.0) < 300


def test_it_stops_when_told(two_tasks):
    stop = threading.Event()
    assert bound_of(two_tasks, stop=stop, on_bound=lambda _: stop.set()) < 300


def test_a_number_of_rounds_repeats_exactly(two_tasks):
    assert 0 < bound_of(two_tasks, rounds=25) == bound_of(two_tasks, rounds=25)
