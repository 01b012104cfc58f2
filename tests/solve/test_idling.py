"""Nobody idles without a reason. The checker judges each earlier start, not the search."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.cases import generate
from lpdc.domain import IDLE, check_plan
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.timing import earliest_timing
from lpdc.solve import SolveOptions, solve
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.search.chain import Chain
from lpdc.solve.searching import first_plan, tidy
from tests.problems import make_problem
from tests.random_problems import random_problem, rules_for


def earlier_starts(problem, plan):
    """Each plan in which one stretch moves to earlier steps in which its worker is free."""
    stretch, grid = plan.stretches(problem), plan.task_grid(problem)
    for number in np.unique(stretch):
        rows = np.flatnonzero(stretch == number)
        rows = rows[np.argsort(plan.step[rows])]
        worker = plan.worker[rows[0]]
        free = (grid[worker] == IDLE) & (problem.hours[worker] > 0)
        free[plan.step[rows] - 1] = True
        steps = np.flatnonzero(free) + 1
        for index in np.flatnonzero(steps < plan.step[rows[0]]):
            step = plan.step.copy()
            step[rows] = steps[index : index + len(rows)]
            finish = earliest_timing(problem, plan.task, step, plan.outsourced_share).finish
            contracts = shortest_contracts(problem, plan.worker, step)
            moved = replace(plan, step=step, finish=finish, contracts=contracts)
            # Splitting it around other work adds a switch, which only an earlier finish outranks.
            if moved.stretches(problem).max() <= stretch.max() or (finish < plan.finish).any():
                yield moved


def free_earlier_starts(problem, plan):
    cost, changes = plan.cost(problem).objective, plan.changes(problem)
    return [
        moved
        for moved in earlier_starts(problem, plan)
        if moved.cost(problem).objective <= cost and moved.changes(problem) <= changes
        if not check_plan(problem, moved)
    ]


def hurried_plan(problem):
    chain, incumbent = Chain(problem, [0]), Incumbent(problem)
    first_plan(chain, None, Budget(moves=40_000), incumbent)
    tidy(chain, Budget(moves=200), incumbent)  # so few that only the last passes can do it
    return incumbent.plan


def test_no_stretch_of_a_random_plan_could_start_earlier_at_no_cost():
    planned = 0
    for seed in range(120):
        rules = rules_for(seed)
        problem = random_problem(seed, workers=4, tasks=5, periods=9, skills=3, rules=rules)
        if (plan := hurried_plan(problem)) is not None:
            planned += 1
            assert not free_earlier_starts(problem, plan), seed
    assert planned > 60


@pytest.mark.parametrize("family", ["crews", "people", "busy"])
def test_no_stretch_of_a_whole_solve_could_start_earlier_at_no_cost(family):
    problem = generate(family, "xs", 1).problem
    plan = solve(problem, SolveOptions(iterations=20_000, threads=1)).plan
    assert not free_earlier_starts(problem, plan)


def test_nobody_waits_to_avoid_a_day_off():
    frame = {"frame": {"volume": 40}}
    problem = make_problem(20, {"ida": {}}, frame, hours=8, absences=[("ida", 5, 5)])
    plan = solve(problem, SolveOptions(iterations=20_000, threads=1)).plan
    assert sorted(plan.step) == [1, 2, 3, 4, 6]


@pytest.mark.parametrize("seed", range(3))
def test_one_holiday_delays_a_project_by_one_day(seed):
    # The long branch takes 3 + 4 + 3 + 3 + 14 + 10 + 3 + 2 = 42 days.
    days = {"survey": 3, "design": 4, "base": 3, "right": 3, "wing": 14, "roof": 10, "check": 3}
    side = {"left": 4, "porch": 9, "paint": 3}
    chains = [*days, "hand over"], ["base", *side, "hand over"]
    workers = {name: {} for name in ("ida", "jon", "kim", "lev")}
    problem = make_problem(
        80,
        workers,
        {name: {"volume": 8 * n} for name, n in (days | side | {"hand over": 2}).items()},
        hours=8,
        precedences=[link for chain in chains for link in pairwise(chain)],
        absences=[(worker, 2, 2) for worker in workers],
    )
    plan = solve(problem, SolveOptions(iterations=100_000, threads=1, seed=seed)).plan
    assert plan.finish.max() == 43
