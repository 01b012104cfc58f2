"""Which decisions a model leaves open: all of them, a neighbourhood's, or only the amounts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.solve.time_windows import (
    CurveTable,
    Windows,
    best_efficiencies,
    open_steps,
    skills_with_work,
    time_windows,
)


class Candidates(NamedTuple):
    """The assignments that a model may make."""

    worker: Ints
    task: Ints
    period: Ints
    efficiency: Floats  # the best that can be reached by then


@dataclass(frozen=True, eq=False)
class Scope:
    candidates: Candidates
    windows: Windows
    kept: Bools  # by candidate: the assignment is given
    given_work: Floats  # by candidate; NaN where the model decides it


def model_size(problem: Problem) -> int:
    """At most this many assignment variables are in the whole model. Takes milliseconds."""
    tasks = problem.tasks
    periods = np.maximum(problem.deadline - np.maximum(tasks.ready, 1) + 1, 0)
    return int((periods * ~tasks.must_outsource) @ problem.qualified.sum(axis=0)[tasks.skill])


def whole_scope(problem: Problem) -> Scope:
    windows = time_windows(problem)
    is_open = open_steps(problem, windows.release, windows.latest_finish)
    everyone = np.ones(problem.hours.shape, dtype=bool)
    candidates = _open_candidates(problem, windows, everyone, is_open)
    count = len(candidates.task)
    return Scope(
        candidates, _late_if_free(problem, windows), np.zeros(count, bool), np.full(count, np.nan)
    )


def neighbourhood_scope(problem: Problem, plan: Plan, free: Bools) -> Scope:
    """The free worker-periods may take any task that they hold now, or that is outsourced.

    Other tasks keep their finish, and workers without a free period their amounts of work.
    """
    windows = time_windows(problem)
    released = free[plan.worker, plan.step - 1]
    movable = plan.outsourced_share > 0
    movable[plan.task[released]] = True
    is_open = open_steps(problem, windows.release, windows.latest_finish)
    on_offer = is_open & movable[:, None]
    on_offer[plan.task[~released], plan.step[~released] - 1] = False
    new, old = (
        _open_candidates(problem, windows, free, on_offer),
        _plan_candidates(problem, plan, ~released),
    )
    work = np.where(free[plan.worker].any(axis=1), np.nan, plan.work)[~released]
    candidates = Candidates(*(np.concatenate(pair) for pair in zip(new, old, strict=True)))
    windows = windows._replace(
        earliest_finish=np.where(movable, windows.earliest_finish, plan.finish),
        latest_finish=np.where(movable, windows.latest_finish, plan.finish),
    )
    kept = np.arange(len(candidates.task)) >= len(new.task)
    given_work = np.concatenate([np.full(len(new.task), np.nan), work])
    return Scope(candidates, _late_if_free(problem, windows), kept, given_work)


def amounts_scope(problem: Problem, plan: Plan) -> Scope:
    """Every assignment and finish is the plan's; work and outsourced shares are open."""
    kept, one = np.ones(len(plan.task), dtype=bool), np.ones_like(plan.finish)
    windows = Windows(problem.tasks.ready, plan.finish, plan.finish, one, one, one)
    return Scope(_plan_candidates(problem, plan, kept), windows, kept, np.full(len(kept), np.nan))


def _open_candidates(
    problem: Problem, windows: Windows, free: Bools, on_offer: Bools
) -> Candidates:
    workers, skill = np.flatnonzero(free.any(axis=1)), problem.tasks.skill
    present = (free & (problem.hours > 0))[workers]
    qualified = problem.qualified[workers][:, skill]
    parts = []
    has_work = skills_with_work(problem, windows.release, windows.latest_finish)
    efficiencies = best_efficiencies(problem, has_work, workers)
    for column, efficiency in zip(range(problem.periods), efficiencies, strict=False):
        row, task = np.nonzero(qualified & present[:, column, None] & on_offer[:, column])
        period = np.full(len(task), column + 1)
        parts.append((workers[row], task, period, efficiency[row, skill[task]]))
    return Candidates(*map(np.concatenate, zip(*parts, strict=True)))


def _plan_candidates(problem: Problem, plan: Plan, rows: Bools) -> Candidates:
    ceiling = CurveTable(problem).ceiling[problem.tasks.skill[plan.task[rows]]]
    return Candidates(plan.worker[rows], plan.task[rows], plan.step[rows], ceiling)


def _late_if_free(problem: Problem, windows: Windows) -> Windows:
    """A task that nothing waits for may as well be said to finish when it is due."""
    watched = np.zeros(len(problem.tasks), dtype=bool)
    watched[[link.predecessor for link in problem.precedences]] = True
    watched[[pin.task for pin in problem.pins]] = True
    on_time = np.maximum(
        np.minimum(problem.tasks.due, windows.latest_finish), windows.earliest_finish
    )
    return windows._replace(earliest_finish=np.where(watched, windows.earliest_finish, on_time))
