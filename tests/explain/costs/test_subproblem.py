"""Neighbourhoods and independent changes, held against the rule checker under every rule."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.domain import Plan, check_plan
from lpdc.explain.constraints import DueDate
from lpdc.explain.costs.changes import Splitter, with_changes
from lpdc.explain.costs.neighbourhoods import draw_neighbourhood
from lpdc.solve import improve
from lpdc.solve.local.subproblem import Subproblem
from tests.random_problems import random_problem, rules_for

SEEDS = range(60)


def nothing_done(problem):
    none = np.zeros(0, int)
    return Plan(none, none, none, np.zeros(0), np.zeros(len(problem.tasks)), problem.deadline)


@cache
def planned():
    """Problems with a hurried plan, which leaves something to improve."""
    problems = (random_problem(n, workers=5, tasks=7, periods=8, rules=rules_for(n)) for n in SEEDS)
    pairs = (
        (problem, improve(problem, nothing_done(problem), iterations=1500)) for problem in problems
    )
    generated = [generate(family, "m", 1) for family in ("mixed", "paper", "rules")]
    return [(problem, plan) for problem, plan in (*pairs, *generated) if plan]


def objective(problem, plan):
    return plan.cost(problem).objective


def replanned_locally(problem, plan, seed):
    rng = np.random.default_rng(seed)
    free = draw_neighbourhood(problem, plan, DueDate(seed % len(problem.tasks)), 2, rng)
    local = Subproblem(problem, plan, free)
    assert not check_plan(local.problem, local.start)
    return local, improve(local.problem, local.start, iterations=1000, seed=seed, heat=1.0)


def test_a_plan_of_a_neighbourhood_is_a_plan_of_the_whole_and_saves_as_much():
    savings = 0
    for seed, (problem, plan) in enumerate(planned()):
        local, found = replanned_locally(problem, plan, seed)
        merged = local.merged(found)
        assert not check_plan(problem, merged)
        saving = objective(local.problem, local.start) - objective(local.problem, found)
        if problem.previous is None:
            assert objective(problem, plan) - objective(problem, merged) >= saving - 1e-6
        savings += saving > 1
    assert savings >= 5


def test_a_neighbourhood_keeps_the_work_that_misses_a_firm_date():
    for seed, (problem, plan) in enumerate(planned()):
        too_soon = replace(problem, tasks=replace(problem.tasks, due=plan.finish - 1))
        free = draw_neighbourhood(too_soon, plan, None, 2, np.random.default_rng(seed))
        local = Subproblem(too_soon, plan, free)
        assert local.merged(local.start).work.sum() == pytest.approx(plan.work.sum())


def test_each_change_keeps_the_rules_alone_and_together_they_make_the_new_plan():
    split = 0
    for seed, (problem, plan) in enumerate(planned()):
        other = plan
        for turn in range(3):
            local, found = replanned_locally(problem, other, seed + turn)
            other = local.merged(found)
        changes = Splitter(problem).changes(plan, other)
        alone = [with_changes(plan, [change]) for change in changes]
        assert not any(check_plan(problem, each) for each in alone)
        gains = sum(objective(problem, plan) - objective(problem, each) for each in alone)
        whole = objective(problem, with_changes(plan, changes))
        assert whole == pytest.approx(objective(problem, other))
        assert gains == pytest.approx(objective(problem, plan) - whole, abs=1e-6)
        split += len(changes) > 1
    assert split >= 3
