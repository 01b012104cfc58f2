"""Which tasks a rolling horizon takes in, and how far the plan must run to hold them."""

from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import LinkKind, Outsourcing, Problem, Tasks
from lpdc.domain.arrays import Bools, Ints
from lpdc.domain.timing import pull_back, push_forward, supplier_time
from lpdc.schemas.settings.horizon import MOST_PERIODS

NEVER = 10**6  # stands for the due date of a task that has none


class Extent(NamedTuple):
    periods: int
    most_periods: int  # room enough for the backlog, should `periods` prove too few
    planned: Bools  # by task
    due: Ints  # by task: a step


def is_dated(due: Ints) -> Bools:
    return due < NEVER // 2


def _durations(problem: Problem) -> Ints:
    """The steps that each task takes the fastest crew, who learn nothing meanwhile."""
    tasks, workers = problem.tasks, problem.workers
    rates = problem.efficiency(problem.experience) * workers.hours_per_period[:, None]
    fastest_first = -np.sort(-rates * problem.qualified / problem.slots, axis=0)
    crew_rates = np.vstack([np.zeros(len(problem.skills)), fastest_first.cumsum(axis=0)])
    rate = crew_rates[np.minimum(tasks.max_workers, len(workers)), tasks.skill]
    by_staff = np.ceil(tasks.volume / np.maximum(rate, 1e-9) - 1e-9)
    by_supplier = supplier_time(problem, np.ones(len(tasks)))
    steps = np.where(tasks.must_outsource | (rate == 0), by_supplier, by_staff)
    # Without a date, a task that is ready is due at the horizon's end even if it must be bought.
    bought = ~is_dated(tasks.due) & (tasks.ready <= problem.slots)
    bought &= tasks.outsourcing != Outsourcing.NO
    steps = np.where(bought, np.minimum(steps, by_supplier), steps)
    return np.clip(steps, 1, problem.last_step(MOST_PERIODS)).astype(np.int64)


def choose_extent(problem: Problem, open_tasks: Bools, look_ahead: int, now: int) -> Extent:
    """Take in each task that is due, must begin, or can begin and is due soon after the horizon.

    The plan runs on until the last of them is due, and then takes in whatever else is due by then.
    """
    tasks, horizon, duration = problem.tasks, problem.steps, _durations(problem)

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        start = max(release, 1)
        return start, max(start + duration[task] - 1, soonest)

    earliest = push_forward(problem, place)
    release, finish = earliest.start, earliest.finish
    start_by, latest = pull_back(problem, tasks.due, lambda task, end: end - duration[task] + 1)

    wanted = np.maximum(np.where(is_dated(latest), latest, horizon), finish)
    aim = np.where(tasks.due >= now, np.minimum(tasks.due, wanted), wanted)
    soon = aim <= problem.last_step(problem.periods + look_ahead)
    needed = (release <= horizon) & (soon | ~is_dated(latest))
    needed |= (tasks.due <= horizon) | (start_by <= horizon)
    needed[[pin.task for pin in problem.pins]] = True
    last_aim = int(aim.max(where=needed & open_tasks, initial=horizon))
    periods = min(problem.period_of(last_aim), MOST_PERIODS)
    end = problem.last_step(periods)

    planned, holds_up = (needed | (aim <= end)) & open_tasks, np.zeros(len(tasks), dtype=bool)
    dated = is_dated(latest)
    for task in reversed(problem.task_order):
        links = problem.links_from[task]
        planned[task] |= any(planned[link.successor] for link in links)
        waiting = [link.successor for link in links if link.kind != LinkKind.SS]
        holds_up[task] = (dated[waiting] & ~planned[waiting]).any()
    # A task must end in time for successors that the plan leaves out.
    due = np.where(holds_up & np.isinf(tasks.late_cost), np.minimum(tasks.due, aim), tasks.due)
    backlog = max(end, finish.max(where=planned, initial=0), _backlog(problem, duration * planned))
    most_periods = min(2 * problem.period_of(int(backlog)), MOST_PERIODS)
    return Extent(periods, most_periods, planned, np.minimum(due, end))


def _backlog(problem: Problem, duration: Ints) -> int:
    """The steps for which these tasks would keep the staff, or any one equipment, busy."""
    staff = max(int(np.count_nonzero(~problem.workers.temporary)), 1)
    held = np.zeros(len(problem.equipment))
    for task, equipment, units in problem.needs:
        held[equipment] += units * duration[task] / max(problem.equipment.count[equipment], 1)
    return int(held.max(initial=duration @ problem.tasks.max_workers.clip(max=staff) // staff))


def only_tasks(problem: Problem, kept: Bools) -> Problem:
    """The problem without the other tasks, and without all that refers to them."""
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
        needs=tuple(n._replace(task=index[n.task]) for n in problem.needs if kept[n.task]),
        owners=tuple(o._replace(task=index[o.task]) for o in problem.owners if kept[o.task]),
    )


def cut_at(problem: Problem, periods: int) -> Problem:
    """The first periods of the problem."""
    end = problem.last_step(periods)
    return replace(
        problem,
        periods=periods,
        absences=tuple(
            a._replace(last=min(a.last, end)) for a in problem.absences if a.first <= end
        ),
        pins=tuple(p._replace(last=min(p.last, end)) for p in problem.pins if p.first <= end),
        previous=None if problem.previous is None else problem.previous[:, :end],
    )
