"""Problems with fewer temporary workers to choose from.

A run settles how many to hire while it is hot and packs the work loosely, so it hires too many,
and no small move undoes a contract later.
"""

from dataclasses import replace

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Bools, Ints

_DISMISSED_SHARE = 0.12  # of the hires at a time, and at least one


def optional_hires(problem: Problem) -> Bools:
    """By worker: temporary, allowed to work, and bound by no contract, pin, goal or begun task."""
    optional = problem.workers.temporary & ~problem.workers.under_contract
    for rows in (problem.goals, problem.pins, problem.owners):
        optional[[row.worker for row in rows]] = False
    return np.asarray(optional & problem.qualified.any(axis=1))


def hires_of(problem: Problem, plan: Plan) -> Ints:
    """The optional ones, the least used first."""
    work = np.bincount(plan.worker, plan.work, len(problem.workers))
    hired = np.flatnonzero(optional_hires(problem) & (work > 0))
    return hired[np.argsort(work[hired], kind="stable")]


def fewer(hires: Ints) -> Ints:
    return hires[max(1, round(_DISMISSED_SHARE * len(hires))) :]


def hiring_only(problem: Problem, hires: Ints) -> Problem:
    """Its plans are plans of the given problem, at the same cost."""
    allowed = ~optional_hires(problem)[:, None]
    allowed[hires] = True
    return replace(
        problem, qualified=problem.qualified & allowed, supervised=problem.supervised & allowed
    )


def may_hire_as(problem: Problem, plan: Plan) -> bool:
    return bool(problem.qualified[plan.worker].any(axis=1).all())
