"""Which tasks a rolling horizon takes in, and how far the plan must run to hold them."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import Outsourcing, Problem, Tasks
from lpdc.domain.arrays import Bools, Ints
from lpdc.domain.timing import pull_back, push_forward
from lpdc.schemas.settings.horizon import MOST_PERIODS

NEVER = 10**6  # stands for the due date of a task that has none


class Extent(NamedTuple):
    periods: int
    most_periods: int  # room enough for the backlog, should `periods` prove too few
    planned: Bools  # by task
    due: Ints  # by task


def is_dated(due: Ints) -> Bools:
    return due < NEVER // 2


def _durations(problem: Problem) -> Ints:
    """How long each task takes the fastest member of staff, who learns nothing meanwhile."""
    tasks, workers = problem.tasks, problem.workers
    rates = problem.efficiency(problem.experience) * workers.hours_per_period[:, None]
    rate = np.max(rates * problem.qualified, axis=0, initial=0.0)[tasks.skill]
    by_staff = np.ceil(tasks.volume / np.maximum(rate, 1e-9) - 1e-9)
    by_supplier = tasks.must_outsource | (rate == 0)
    periods = np.where(by_supplier, tasks.outsource_periods, by_staff)
    # Without a date, a task that is ready is due at the horizon's end even if it must be bought.
    bought = ~is_dated(tasks.due) & (tasks.ready <= 1) & (tasks.outsourcing != Outsourcing.NO)
    periods = np.where(bought, np.minimum(periods, tasks.outsource_periods), periods)
    return np.clip(periods, 1, MOST_PERIODS).astype(np.int64)


def choose_extent(problem: Problem, open_tasks: Bools, look_ahead: int) -> Extent:
    """Take in each task that is due, must begin, or can begin and is due soon after the horizon.

    The plan runs on until the last of them is due, and then takes in whatever else is due by then.
    """
    tasks, horizon, duration = problem.tasks, problem.periods, _durations(problem)

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        start = max(release, 1)
        return start, max(start + duration[task] - 1, soonest)

    earliest = push_forward(problem, place)
    release, finish = earliest.start, earliest.finish
    _, latest = pull_back(problem, tasks.due, lambda task, end: end - duration[task] + 1)

    wanted = np.maximum(np.where(is_dated(latest), latest, horizon), finish)
    aim = np.where(tasks.due >= 1, np.minimum(tasks.due, wanted), wanted)
    needed = (release <= horizon) & ((aim <= horizon + look_ahead) | ~is_dated(latest))
    needed |= (tasks.due <= horizon) | (latest - duration < horizon)
    needed[[pin.task for pin in problem.pins]] = True
    periods = min(int(aim.max(where=needed & open_tasks, initial=horizon)), MOST_PERIODS)

    planned, holds_up = (needed | (aim <= periods)) & open_tasks, np.zeros(len(tasks), dtype=bool)
    dated = is_dated(latest)
    for task in reversed(problem.task_order):
        successors = [link.successor for link in problem.links_from[task]]
        planned[task] |= planned[successors].any()
        holds_up[task] = (dated[successors] & ~planned[successors]).any()
    # A task must end in time for successors that the plan leaves out.
    due = np.where(holds_up & np.isinf(tasks.late_cost), np.minimum(tasks.due, aim), tasks.due)
    staff = max(np.count_nonzero(~problem.workers.temporary), 1)
    backlog = max(periods, finish.max(where=planned, initial=0), duration[planned].sum() // staff)
    return Extent(periods, min(2 * int(backlog), MOST_PERIODS), planned, np.minimum(due, periods))


def only_tasks(problem: Problem, kept: Bools) -> Problem:
    """The problem without the other tasks, their precedences and their pins."""
    columns = {f.name: getattr(problem.tasks, f.name) for f in fields(Tasks)}
    names = tuple(name for name, keep in zip(columns.pop("names"), kept, strict=True) if keep)
    index = (np.cumsum(kept) - 1).tolist()
    return replace(
        problem,
        tasks=Tasks(names, **{name: column[kept] for name, column in columns.items()}),
        precedences=tuple(
            link._replace(predecessor=index[link.predecessor], successor=index[link.successor])
            for link in problem.precedences
            if kept[link.predecessor] and kept[link.successor]
        ),
        pins=tuple(pin._replace(task=index[pin.task]) for pin in problem.pins if kept[pin.task]),
    )


def cut_at(problem: Problem, periods: int) -> Problem:
    """The first periods of the problem."""
    return replace(
        problem,
        periods=periods,
        absences=tuple(
            absence._replace(last=min(absence.last, periods))
            for absence in problem.absences
            if absence.first <= periods
        ),
        pins=tuple(
            pin._replace(last=min(pin.last, periods))
            for pin in problem.pins
            if pin.first <= periods
        ),
        previous=None if problem.previous is None else problem.previous[:, :periods],
    )
