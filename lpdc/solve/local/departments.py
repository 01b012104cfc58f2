"""Searching one department at a time, in a case where each task is open to few of the workers.

A run on the whole case settles all departments at once, and seldom gets each of them right. The
departments may share workers.
"""

import math

import numpy as np

from lpdc.domain import Problem
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.local.neighbourhoods import Draw
from lpdc.solve.local.subproblem import Subproblem
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.steering import reheated
from lpdc.solve.searching import keep_searching, run_length, run_once

_FEWEST_DEPARTMENTS = 3
_FEWEST_RUNS = 3  # of each department; with time for fewer, one run on the whole case does better
_WHOLE_SHARE = 0.25  # of the budget, for a start
_HEAT = 0.4, 0.9


def search_by_department(chain: Chain, budget: Budget, incumbent: Incumbent) -> None:
    """Spends the budget where that pays, and otherwise returns early."""
    problem, rng = chain.problem, chain.rng
    size = department_size(problem)
    departments = len(problem.workers) / size
    if departments < _FEWEST_DEPARTMENTS:
        return
    moves = min(budget.moves, budget.seconds * chain.speed)
    length = run_length(problem, moves, departments)
    if _FEWEST_RUNS * departments * length > moves:
        return
    keep_searching(chain, budget.part(_WHOLE_SHARE), incumbent)
    while (plan := incumbent.plan) is not None and not budget.spent:
        draw = Draw(problem, plan, rng)
        draw.add_one_task()
        local = Subproblem(problem, plan, draw.grown_to(size))
        found, part = Incumbent(local.problem), Chain(local.problem, [int(rng.integers(2**31))])
        part.restart(local.start)
        run_once(part, reheated(rng.uniform(*_HEAT)), budget.part(1, length), found)
        budget.moves -= 1  # a neighbourhood without workers makes no move
        if found.plan and found.objective < local.start.cost(local.problem).objective:
            incumbent.offer(local.merged(found.plan), "neighbourhood")


def department_size(problem: Problem) -> int:
    """How many workers may do the usual task. Two at least, so that they can trade work."""
    qualified = problem.qualified.sum(axis=0)[problem.tasks.skill]
    return max(math.ceil(np.median(qualified)), 2) if len(qualified) else 2
