"""Which decisions a model leaves open: all of them, or only the amounts of work."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpdc.domain import Fault, InputError, LinkKind, Plan, Problem
from lpdc.domain.arrays import Floats, Ints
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
    kept: bool = False  # every candidate is assigned, and only the amounts are open

    @classmethod
    def all_open(cls, problem: Problem, candidates: Candidates, windows: Windows) -> "Scope":
        return cls(candidates, _late_if_free(problem, windows))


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
    return Scope.all_open(problem, _open_candidates(problem, windows), windows)


def amounts_scope(problem: Problem, plan: Plan) -> Scope:
    """Every assignment and finish is the plan's; work and outsourced shares are open."""
    one = np.ones_like(plan.finish)
    windows = Windows(problem.tasks.ready, plan.finish, plan.finish, one, one, one)
    return Scope(_plan_candidates(problem, plan), windows, kept=True)


def _open_candidates(problem: Problem, windows: Windows) -> Candidates:
    workers, tasks, present = np.arange(len(problem.workers)), problem.tasks, problem.hours > 0
    alone_and_supervised = problem.supervised[:, tasks.skill] & (tasks.max_workers == 1)
    may_do = problem.qualified[:, tasks.skill] & ~alone_and_supervised
    is_open = open_steps(problem, windows.release, windows.latest_finish)
    has_work = skills_with_work(problem, windows.release, windows.latest_finish)
    efficiencies, parts = best_efficiencies(problem, has_work, workers), []
    for column, efficiency in zip(range(problem.steps), efficiencies, strict=False):
        worker, task = np.nonzero(may_do & present[:, column, None] & is_open[:, column])
        step = np.full(len(task), column + 1)
        parts.append((worker, task, step, efficiency[worker, tasks.skill[task]]))
    worker, task, step, best = map(np.concatenate, zip(*parts, strict=True))
    overtime = problem.overtime[worker, step - 1]
    longer = np.flatnonzero(overtime)
    return Candidates.joined(
        Candidates.of(problem, worker, task, step, best, np.zeros(len(task))),
        Candidates.of(
            problem, worker[longer], task[longer], step[longer], best[longer], overtime[longer]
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
