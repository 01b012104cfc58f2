"""How much gets done in each cell of an edited grid.

Everybody works at capacity until the task is done, but for what the published plan left for
someone else: an expert may hold back so that a trainee reaches a goal.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpdc.domain import IDLE, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.experience import Experience

# Rounds in which work that a trainee can no longer do goes back to the expert.
_ROUNDS = 8


class _Crew(NamedTuple):
    """The people on one task in one step."""

    task: int
    column: int
    workers: list[int]
    capacity: Floats  # by worker

    @property
    def cells(self) -> tuple[list[int], int]:
        return self.workers, self.column


def output(
    problem: Problem, grid: Ints, overtime: Floats, published: Plan, touched: Bools
) -> tuple[Floats, Floats]:
    """The work and the capacity of each cell. `touched` marks the tasks that the edit changes."""
    reserved, held_back = _left_for_others(problem, grid, published)
    volume = problem.tasks.volume * (1 - (held_back & ~touched) * published.outsourced_share)
    as_published = published.work_grid(problem) * (published.task_grid(problem) == grid)
    for _ in range(_ROUNDS):
        work, capacity = _simulate(problem, grid, overtime, volume, reserved, as_published)
        if (reserved <= work).all():
            break
        reserved = np.minimum(reserved, work)
    return work, capacity


def by_task(problem: Problem, grid: Ints, values: Floats) -> Floats:
    totals = np.zeros(len(problem.tasks))
    np.add.at(totals, grid[grid != IDLE], values[grid != IDLE])
    return totals


def _crews(problem: Problem, grid: Ints, overtime: Floats, work: Floats) -> Iterator[_Crew]:
    """In order of time. A crew gains the experience of its `work` before the next is given."""
    experience, hours = Experience(problem), (problem.hours + overtime) * (problem.hours > 0)
    for column, tasks in enumerate(grid.T.tolist()):
        experience.move_to(column + 1)
        crews = defaultdict(list)
        for worker, task in enumerate(tasks):
            crews[task].append(worker)
        crews.pop(IDLE, None)
        for task, workers in crews.items():
            skill = problem.tasks.skill.item(task)
            efficiency = [experience.efficiency(worker, skill) for worker in workers]
            yield _Crew(task, column, workers, hours[workers, column] * efficiency)
            for worker in workers:
                experience.gain(worker, skill, work[worker, column])


def _left_for_others(problem: Problem, grid: Ints, published: Plan) -> tuple[Floats, Bools]:
    """The work that the published plan saves for each cell, and the tasks where someone holds back.

    Saved work belongs to a worker and a task, so it follows a trainee to another time.
    """
    work, overtime = published.work_grid(problem), published.overtime_grid(problem)
    learners = {goal.worker for goal in problem.goals}
    learners.update(*(problem.team_of(goal).tolist() for goal in problem.team_goals))
    held_back = np.zeros(len(problem.tasks), dtype=bool)
    saved = defaultdict(list)
    for crew in _crews(problem, published.task_grid(problem), overtime, work):
        holds_back = crew.capacity - work[crew.cells] > TOLERANCE * problem.slot_hours
        for worker, has_slack in zip(crew.workers, holds_back, strict=True):
            given_way_to = worker in learners and holds_back.any() and not has_slack
            if held_back[crew.task] or given_way_to:
                saved[worker, crew.task].append(work[worker, crew.column])
        held_back[crew.task] |= holds_back.any()

    reserved = np.zeros(grid.shape)
    for (worker, task), amounts in saved.items():
        columns = np.flatnonzero(grid[worker] == task)
        for column, amount in zip(reversed(columns), reversed(amounts), strict=False):
            reserved[worker, column] = amount
    return reserved, held_back


def _simulate(
    problem: Problem,
    grid: Ints,
    overtime: Floats,
    volume: Floats,
    reserved: Floats,
    published: Floats,
) -> tuple[Floats, Floats]:
    work, capacity = np.zeros(grid.shape), np.zeros(grid.shape)
    free = volume - by_task(problem, grid, reserved)
    rounding = TOLERANCE * problem.slot_hours
    for crew in _crews(problem, grid, overtime, work):
        cells, before = crew.cells, published[crew.cells]
        free[crew.task] += reserved[cells].sum()
        amount = min(crew.capacity.sum(), free[crew.task])
        still_fits = (before > 0).all() and (before <= crew.capacity + rounding).all()
        if still_fits and abs(amount - before.sum()) <= rounding * len(before):
            work[cells] = before
        elif free[crew.task] > TOLERANCE * problem.tasks.volume[crew.task]:
            work[cells] = _share_out(amount, crew.capacity, reserved[cells])
        capacity[cells] = crew.capacity
        free[crew.task] -= work[cells].sum()
    return work, capacity


def _share_out(amount: float, capacity: Floats, reserved: Floats) -> Floats:
    """Each gets what is saved for them, and the rest goes by capacity. Nobody gets nothing."""
    if amount >= capacity.sum():
        return capacity
    saved = np.minimum(reserved, capacity)
    rest, room = amount - saved.sum(), capacity - saved
    shares = saved + room * rest / room.sum() if rest >= 0 else np.zeros(len(saved))
    return shares if (shares[capacity > 0] > 0).all() else capacity * amount / capacity.sum()
