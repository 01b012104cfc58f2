"""When tasks are released, start and finish, in steps (rules 6 and 17).

`push_forward` and `pull_back` walk the links. A caller says only how long a task takes.
"""

from collections.abc import Callable, Iterable
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.plan import Plan
from lpdc.domain.problem import LinkKind, Precedence, Problem, whole_steps

Times = Any  # an integer, or an array with one value for each replay of a plan

ANY_TIME = -(2**40)  # as an earliest step: no limit


class Timing(NamedTuple):
    """By task."""

    release: Ints
    start: Ints  # its first work, or its release if any of it is bought
    finish: Ints


def supplier_time(problem: Problem, share: Floats) -> Ints:
    """By task: the steps from its release to the delivery of this share, both counted."""
    return np.maximum(whole_steps(share * problem.supplier_steps), 1)


def allowed_by(link: Precedence, start: Times, finish: Times) -> tuple[Times, Times]:
    """The successor's earliest release and finish, given when the predecessor starts and ends."""
    if link.kind == LinkKind.FF:
        return ANY_TIME, finish + link.lag
    release = link.lag + (start if link.kind == LinkKind.SS else finish + 1)
    return release, release


def limits(problem: Problem, task: int, start: Times, finish: Times) -> tuple[Times, Times]:
    """A task's release and its earliest finish, given the starts and finishes of all tasks."""
    release, soonest = problem.tasks.ready[task], problem.tasks.earliest_finish[task]
    for link in problem.links_to[task]:
        released, finished = allowed_by(link, start[link.predecessor], finish[link.predecessor])
        release, soonest = np.maximum(release, released), np.maximum(soonest, finished)
    return release, np.maximum(soonest, release)


def push_forward(
    problem: Problem,
    place: Callable[[int, int, int], tuple[int, int]],
    only: Iterable[int] | None = None,
) -> Timing:
    """Place the tasks, predecessors first; or `only` some and what they wait for, the rest at 0.

    `place(task, release, earliest finish)` returns the task's start and finish.
    """
    release, start, finish = np.zeros((3, len(problem.tasks)), dtype=np.int64)
    for task in problem.task_order if only is None else _after_predecessors(problem, only):
        release[task], soonest = limits(problem, task, start, finish)
        start[task], finish[task] = place(task, int(release[task]), int(soonest))
    return Timing(release, start, finish)


def _after_predecessors(problem: Problem, tasks: Iterable[int]) -> Iterable[int]:
    graph, waiting = dict[int, list[int]](), list(tasks)
    while waiting:
        if (task := waiting.pop()) not in graph:
            graph[task] = [link.predecessor for link in problem.links_to[task]]
            waiting += graph[task]
    return TopologicalSorter(graph).static_order()


def pull_back(
    problem: Problem, deadline: Ints, latest_release: Callable[[int, int], int]
) -> tuple[Ints, Ints]:
    """The latest start and finish of each task that let its successors meet their deadlines.

    `latest_release(task, finish)` is the last release from which a task can end by `finish`.
    """
    start, finish = deadline.copy(), deadline.copy()
    for task in reversed(problem.task_order):
        start_by = finish[task]
        for link in problem.links_from[task]:
            if link.kind == LinkKind.SS:
                start_by = min(start_by, start[link.successor] - link.lag)
            elif link.kind == LinkKind.FF:
                finish[task] = min(finish[task], finish[link.successor] - link.lag)
            else:
                finish[task] = min(finish[task], start[link.successor] - 1 - link.lag)
        start[task] = min(start_by, latest_release(task, int(finish[task])))
    return start, finish


def earliest_timing(
    problem: Problem, task: Ints, step: Ints, share: Floats, only: Iterable[int] | None = None
) -> Timing:
    """Each task ends as soon as these rows of a schedule and its supplier allow."""
    first, last = _work_spans(problem, task, step)
    delivery = supplier_time(problem, share) - 1

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        start = release if share[task] > 0 or not last[task] else first[task]
        return start, max(soonest, last[task], release + delivery[task], 1)

    return push_forward(problem, place, only)


def plan_timing(problem: Problem, plan: Plan) -> Timing:
    """With the finishes that the plan states, even where it breaks a rule."""
    first, last = _work_spans(problem, plan.task, plan.step)

    def place(task: int, release: int, _: int) -> tuple[int, int]:
        bought = plan.outsourced_share[task] > 0 or not last[task]
        return (min(release, first[task]) if bought else first[task]), plan.finish[task]

    return push_forward(problem, place)


def _work_spans(problem: Problem, task: Ints, step: Ints) -> tuple[Ints, Ints]:
    """By task: the first and the last step of work. The last is 0 where there is none."""
    first = np.full(len(problem.tasks), np.iinfo(np.int64).max)
    last = np.zeros_like(first)
    np.minimum.at(first, task, step)
    np.maximum.at(last, task, step)
    return first, last
