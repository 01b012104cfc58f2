"""The plan that an edited grid implies: output, outsourcing, finishes and contracts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lpdc.domain import IDLE, Contract, Outsourcing, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.experience import Experience
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.timing import earliest_timing, push_forward, supplier_time
from lpdc.wording import percent

# Rounds in which work that a trainee can no longer do goes back to the expert.
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Edit:
    """`plan` may break rules: checking it is the rule checker's job."""

    plan: Plan
    published_cost: float | None
    notes: tuple[str, ...]


def apply_grid(
    problem: Problem, grid: Ints, published: Plan | None = None, published_cost: float | None = None
) -> Edit:
    """Everybody works at capacity, but for what the published plan left for someone later."""
    compared = published is not None
    published = published or _no_plan(problem)
    work, capacity = _output(problem, grid, published)
    surplus = (grid != IDLE) & (work == 0) & (capacity > 0) & ~_shared(grid)
    plan = complete_plan(problem, np.where(surplus, IDLE, grid), work, published)
    notes = tuple(_surplus_notes(problem, grid, surplus))
    if compared:
        notes += tuple(_consequences(problem, published, plan))
    return Edit(plan, published_cost, notes)


def complete_plan(
    problem: Problem, grid: Ints, work: Floats, published: Plan | None = None
) -> Plan:
    """Adds the outsourcing, finishes and contracts that this work implies."""
    published = published or _no_plan(problem)
    shares = _shares(problem, grid, work, published)
    finishes = _finishes(problem, grid, shares, published)
    contracts = _contracts(problem, grid, published)
    return Plan.from_grid(grid, work, shares, finishes, contracts)


def _no_plan(problem: Problem) -> Plan:
    nothing, tasks = np.zeros(0, dtype=np.int64), len(problem.tasks)
    return Plan(nothing, nothing, nothing, np.zeros(0), np.zeros(tasks), np.zeros(tasks, np.int64))


def _touched(problem: Problem, grid: Ints, published: Plan) -> Bools:
    """The tasks that the edit puts into a cell or takes out of one."""
    before = published.task_grid(problem)
    changed = grid != before
    return np.isin(np.arange(len(problem.tasks)), [grid[changed], before[changed]])


def _output(problem: Problem, grid: Ints, published: Plan) -> tuple[Floats, Floats]:
    """The work and the capacity of each cell."""
    reserved, held_back = _left_for_later(problem, grid, published)
    left_for_supplier = held_back & ~_touched(problem, grid, published)
    volume = problem.tasks.volume * (1 - left_for_supplier * published.outsourced_share)
    for _ in range(_ROUNDS):
        work, capacity = _simulate(problem, grid, volume, reserved, published.work_grid(problem))
        if (reserved <= work).all():
            break
        reserved = np.minimum(reserved, work)
    return work, capacity


def _left_for_later(problem: Problem, grid: Ints, published: Plan) -> tuple[Floats, Bools]:
    """The work that the published plan saves for each cell, and the tasks where someone holds back.

    Saved work belongs to a worker and a task, so it follows a trainee to another period.
    """
    tasks, work = published.task_grid(problem), published.work_grid(problem)
    experience = Experience(problem)
    held_back = np.zeros(len(problem.tasks), dtype=bool)
    saved = defaultdict(list)
    for column, worker, task in _cells(tasks):
        if held_back[task]:
            saved[worker, task].append(work[worker, column])
        slack = _capacity(problem, experience, (worker, column), task) - work[worker, column]
        held_back[task] |= slack > TOLERANCE * problem.hours_per_period
        experience.gain(worker, problem.tasks.skill[task], work[worker, column])

    reserved = np.zeros(grid.shape)
    for (worker, task), amounts in saved.items():
        columns = np.flatnonzero(grid[worker] == task)
        for column, amount in zip(reversed(columns), reversed(amounts), strict=False):
            reserved[worker, column] = amount
    return reserved, held_back


def _simulate(
    problem: Problem, grid: Ints, volume: Floats, reserved: Floats, published: Floats
) -> tuple[Floats, Floats]:
    work, capacity = np.zeros(grid.shape), np.zeros(grid.shape)
    free = volume - _by_task(problem, grid, reserved)
    experience = Experience(problem)
    rounding = TOLERANCE * problem.hours_per_period
    for column, worker, task in _cells(grid):
        cell = worker, column
        capacity[cell] = _capacity(problem, experience, cell, task)
        free[task] += reserved[cell]
        amount = min(capacity[cell], free[task])
        if published[cell] > 0 and abs(amount - published[cell]) <= rounding:
            amount = published[cell]
        elif amount <= TOLERANCE * problem.tasks.volume[task]:
            amount = 0.0
        work[cell] = amount
        free[task] -= amount
        experience.gain(worker, problem.tasks.skill[task], amount)
    return work, capacity


def _capacity(problem: Problem, experience: Experience, cell: tuple[int, int], task: int) -> float:
    return float(problem.hours[cell] * experience.efficiency(cell[0], problem.tasks.skill[task]))


def _cells(grid: Ints) -> Iterator[tuple[int, int, int]]:
    """(column, worker, task) of each filled cell, in order of time."""
    columns, workers = np.nonzero(grid.T != IDLE)
    return zip(columns.tolist(), workers.tolist(), grid[workers, columns].tolist(), strict=True)


def _by_task(problem: Problem, grid: Ints, values: Floats) -> Floats:
    totals = np.zeros(len(problem.tasks))
    np.add.at(totals, grid[grid != IDLE], values[grid != IDLE])
    return totals


def _shared(grid: Ints) -> Bools:
    """Cells whose task somebody else has in the same period."""
    keys = grid * grid.shape[1] + np.arange(grid.shape[1])
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return (counts[which] > 1).reshape(grid.shape)


def _shares(problem: Problem, grid: Ints, work: Floats, published: Plan) -> Floats:
    """A supplier takes what the staff leave, where the task allows it."""
    tasks = problem.tasks
    undone = np.clip(1 - _by_task(problem, grid, work) / tasks.volume, 0, 1)
    undone[undone <= TOLERANCE] = 0
    as_published = np.abs(undone - published.outsourced_share) <= TOLERANCE
    partial = np.where(as_published, published.outsourced_share, undone)
    unstaffed = ~np.isin(np.arange(len(tasks)), grid)
    return np.select(
        [tasks.outsourcing == Outsourcing.PARTIAL, tasks.outsourcing == Outsourcing.WHOLE],
        [partial, unstaffed.astype(float)],
        default=tasks.must_outsource.astype(float),
    )


def _finishes(problem: Problem, grid: Ints, shares: Floats, published: Plan) -> Ints:
    """As early as the work and the supplier allow, or as published where nothing has moved."""
    unmoved = ~_touched(problem, grid, published) & (shares == published.outsourced_share)
    worker, column = np.nonzero(grid != IDLE)
    _, start, finish = earliest_timing(problem, grid[worker, column], column + 1, shares)
    delivery = supplier_time(problem, shares) - 1

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        finish[task] = max(finish[task], soonest, release + delivery[task])
        before = [link.predecessor for link in problem.links_to[task]]
        if unmoved[task] and (finish[before] == published.finish[before]).all():
            finish[task] = max(finish[task], published.finish[task])
        return (release if shares[task] > 0 else start[task]), finish[task]

    return push_forward(problem, place).finish


def _contracts(problem: Problem, grid: Ints, published: Plan) -> tuple[Contract, ...]:
    """As published where a worker's row is; otherwise the shortest that covers the work."""
    worker, column = np.nonzero(grid != IDLE)
    kept = (grid == published.task_grid(problem)).all(axis=1) & problem.workers.temporary
    contracts = {c.worker: c for c in shortest_contracts(problem, worker, column + 1)}
    contracts |= {c.worker: c for c in published.contracts if kept[c.worker]}
    return tuple(sorted(contracts.values()))


def _surplus_notes(problem: Problem, grid: Ints, surplus: Bools) -> Iterator[str]:
    for column, worker, task in _cells(np.where(surplus, grid, IDLE)):
        yield (
            f"{problem.workers.names[worker]} has nothing left to do on "
            f"{problem.tasks.names[task]} in period {column + 1}, so that cell counts as empty"
        )


def _consequences(problem: Problem, published: Plan, plan: Plan) -> Iterator[str]:
    for task, name in enumerate(problem.tasks.names):
        before, after = published.outsourced_share[task], plan.outsourced_share[task]
        if percent(before) != percent(after):
            yield f"{name} is {percent(after)} outsourced, not {percent(before)}"
        if published.finish[task] not in (0, plan.finish[task]):
            yield f"{name} finishes in period {plan.finish[task]}, not {published.finish[task]}"
    for worker in sorted({c.worker for c in set(published.contracts) ^ set(plan.contracts)}):
        spans = [f"periods {c.first} to {c.last}" for c in plan.contracts if c.worker == worker]
        outcome = f"is hired for {spans[0]}" if spans else "is no longer hired"
        yield f"{problem.workers.names[worker]} {outcome}"
