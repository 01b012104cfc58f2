"""Which decisions a model leaves open: all of them, a neighbourhood's, or only the amounts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpdc.domain import Fault, InputError, LinkKind, Plan, Problem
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
    """The assignments that a model may make. With overtime and without are two (rule 18)."""

    worker: Ints
    task: Ints
    step: Ints
    efficiency: Floats  # the best that can be reached by then
    overtime: Floats
    hours: Floats  # overtime included
    pay: Floats

    @classmethod
    def of(
        cls, problem: Problem, worker: Ints, task: Ints, step: Ints, best: Floats, overtime: Floats
    ) -> "Candidates":
        workers, hours = problem.workers, problem.hours[worker, step - 1]
        pay = hours * workers.hourly_cost[worker] + overtime * workers.overtime_cost[worker]
        return cls(worker, task, step, best, overtime, hours + overtime, pay)

    @classmethod
    def joined(cls, *parts: "Candidates") -> "Candidates":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Scope:
    candidates: Candidates
    windows: Windows
    kept: Bools  # by candidate: the assignment is given
    given_work: Floats  # by candidate; NaN where the model decides it

    @classmethod
    def all_open(cls, problem: Problem, candidates: Candidates, windows: Windows) -> "Scope":
        count, windows = len(candidates.task), _late_if_free(problem, windows)
        return cls(candidates, windows, np.zeros(count, bool), np.full(count, np.nan))


def model_size(problem: Problem) -> int:
    """At most this many assignment variables are in the whole model. Takes milliseconds."""
    tasks = problem.tasks
    steps = np.maximum(problem.deadline - np.maximum(tasks.ready, 1) + 1, 0)
    shifts = (1 + (problem.workers.overtime_hours > 0)) @ problem.qualified
    return int((steps * ~tasks.must_outsource) @ shifts[tasks.skill])


def check_size(problem: Problem, most: int, purpose: str, remedy: str) -> None:
    """Refuse at once a model that would take minutes and gigabytes to build."""
    if (size := model_size(problem)) > most:
        message = (
            f"The MILP of this case is too large to {purpose}. It has up to {size:,} possible "
            f"assignments, and the limit is {most:,}."
        )
        raise InputError([Fault(message, remedy)])


def whole_scope(problem: Problem, windows: Windows | None = None) -> Scope:
    windows = windows or time_windows(problem)
    is_open = open_steps(problem, windows.release, windows.latest_finish)
    everyone = np.ones(problem.hours.shape, dtype=bool)
    return Scope.all_open(problem, _open_candidates(problem, windows, everyone, is_open), windows)


def neighbourhood_scope(
    problem: Problem, plan: Plan, free: Bools, tasks: Bools | None = None
) -> Scope:
    """The free worker-steps may take any task that they hold now, or any of `tasks`.

    By default those are the outsourced ones. Other tasks keep their finish, and workers without a
    free step their amounts of work.
    """
    windows = time_windows(problem)
    released = free[plan.worker, plan.step - 1]
    movable = plan.outsourced_share > 0 if tasks is None else tasks.copy()
    movable[plan.task[released]] = True
    on_offer = open_steps(problem, windows.release, windows.latest_finish) & movable[:, None]
    taken = ~released & (problem.tasks.max_workers[plan.task] == 1)
    on_offer[plan.task[taken], plan.step[taken] - 1] = False
    new = _open_candidates(problem, windows, free, on_offer)
    candidates = Candidates.joined(new, _plan_candidates(problem, plan.with_rows(~released)))
    windows = windows._replace(
        earliest_finish=np.where(movable, windows.earliest_finish, plan.finish),
        latest_finish=np.where(movable, windows.latest_finish, plan.finish),
    )
    kept = np.arange(len(candidates.task)) >= len(new.task)
    work = np.where(free.any(axis=1)[plan.worker], np.nan, plan.work)[~released]
    given_work = np.concatenate([np.full(len(new.task), np.nan), work])
    return Scope(candidates, _late_if_free(problem, windows), kept, given_work)


def amounts_scope(problem: Problem, plan: Plan) -> Scope:
    """Every assignment and finish is the plan's; work and outsourced shares are open."""
    kept, one = np.ones(len(plan.task), dtype=bool), np.ones_like(plan.finish)
    windows = Windows(problem.tasks.ready, plan.finish, plan.finish, one, one, one)
    return Scope(_plan_candidates(problem, plan), windows, kept, np.full(len(kept), np.nan))


def _open_candidates(
    problem: Problem, windows: Windows, free: Bools, on_offer: Bools
) -> Candidates:
    workers, tasks = np.flatnonzero(free.any(axis=1)), problem.tasks
    present = (free & (problem.hours > 0))[workers]
    alone_and_supervised = problem.supervised[workers][:, tasks.skill] & (tasks.max_workers == 1)
    may_do = problem.qualified[workers][:, tasks.skill] & ~alone_and_supervised
    has_work = skills_with_work(problem, windows.release, windows.latest_finish)
    efficiencies, parts = best_efficiencies(problem, has_work, workers), []
    for column, efficiency in zip(range(problem.steps), efficiencies, strict=False):
        row, task = np.nonzero(may_do & present[:, column, None] & on_offer[:, column])
        step = np.full(len(task), column + 1)
        parts.append((workers[row], task, step, efficiency[row, tasks.skill[task]]))
    worker, task, step, best = map(np.concatenate, zip(*parts, strict=True))
    overtime = problem.overtime[worker, step - 1]
    longer = np.flatnonzero(overtime)
    return Candidates.joined(
        Candidates.of(problem, worker, task, step, best, np.zeros(len(task))),
        Candidates.of(
            problem, *(column[longer] for column in (worker, task, step, best, overtime))
        ),
    )


def _plan_candidates(problem: Problem, plan: Plan) -> Candidates:
    skill = problem.tasks.skill[plan.task]
    ceiling = CurveTable(problem).ceiling[skill] * problem.pace[plan.worker, skill]
    return Candidates.of(problem, plan.worker, plan.task, plan.step, ceiling, plan.overtime)


def _late_if_free(problem: Problem, windows: Windows) -> Windows:
    """A task whose finish nothing waits for may as well be said to finish when it is due."""
    watched = np.zeros(len(problem.tasks), dtype=bool)
    watched[[link.predecessor for link in problem.precedences if link.kind != LinkKind.SS]] = True
    watched[[pin.task for pin in problem.pins]] = True
    on_time = np.maximum(
        np.minimum(problem.tasks.due, windows.latest_finish), windows.earliest_finish
    )
    return windows._replace(earliest_finish=np.where(watched, windows.earliest_finish, on_time))
