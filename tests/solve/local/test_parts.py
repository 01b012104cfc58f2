import math
import threading
from dataclasses import replace
from itertools import count, islice

import pytest

from benchmarks.costs_joined import department, join, with_shared_worker
from lpdc.domain import Precedence
from lpdc.solve import SolveOptions, exact_methods
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.local.departments import search_by_department
from lpdc.solve.local.parts import independent_parts
from lpdc.solve.milp import solve_model
from lpdc.solve.search.chain import Chain
from tests.random_problems import random_problem

RULES = ("crews", "links", "pay", "pace", "forgetting", "team_goals", "supervision")


@pytest.fixture(scope="module")
def joined():
    """Four departments with a shared worker, their least cost, and a plan that may cost more."""
    drawn = (replace(random_problem(seed, rules=RULES), previous=None) for seed in count())
    solved = ((part, solve_model(part, seconds=math.inf).plan) for part in drawn)
    parts, plans = zip(*islice((pair for pair in solved if pair[1]), 4), strict=True)
    problem = with_shared_worker(join([department(part, n) for n, part in enumerate(parts)]))
    free = replace(problem.tasks, outsource_cost=problem.tasks.outsource_cost * 0)
    start = solve_model(replace(problem, tasks=free), seconds=math.inf, solver="HIGHS").plan
    least = sum(plan.cost(part).total for part, plan in zip(parts, plans, strict=True))
    assert start.cost(problem).total > least + 1
    return problem, least, start


def started(problem, start):
    incumbent = Incumbent(problem)
    incumbent.offer(start, "start")
    return incumbent


def test_a_link_or_an_affordable_worker_joins_parts(joined):
    problem, _, start = joined
    apart = len(independent_parts(problem, start))
    linked = replace(problem, precedences=(*problem.precedences, Precedence(0, 11, -9)))
    cheap = replace(problem.workers, hire_cost=problem.workers.hire_cost * 0)
    assert apart >= 4
    assert len(independent_parts(linked, start)) == apart - 1
    assert len(independent_parts(replace(problem, workers=cheap), start)) == 1


def test_the_parts_are_solved_and_proven_one_by_one(joined, monkeypatch):
    problem, least, start = joined
    monkeypatch.setattr(exact_methods, "_PROVABLE", 80)
    monkeypatch.setattr(exact_methods, "lower_bound", lambda *_, **__: 0.0)
    incumbent = started(problem, start)
    exact_methods.prove(incumbent, SolveOptions(), Budget.of(600), threading.Event(), alone=False)
    result = incumbent.result()
    assert (result.objective, result.lower_bound) == pytest.approx((least, least), rel=1e-4)
    assert (result.plan_source, result.bound_source) == ("milp", "parts")


def test_departments_are_searched_one_by_one(joined, monkeypatch):
    problem, least, start = joined
    monkeypatch.setattr("lpdc.solve.local.departments.keep_searching", lambda *_: None)
    incumbent = started(problem, start)
    search_by_department(Chain(problem, [0]), Budget(moves=150_000), incumbent)
    assert incumbent.objective == pytest.approx(least, rel=0.02)
    assert incumbent.result().plan_source == "neighbourhood"
