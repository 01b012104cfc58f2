"""The plan that an edited grid implies: outsourcing, finishes and contracts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lpdc.checking.breaches import during
from lpdc.checking.output import by_task, output
from lpdc.domain import IDLE, Contract, Outsourcing, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.timing import earliest_timing, push_forward, supplier_time
from lpdc.wording import PLAIN, Wording, percent


@dataclass(frozen=True, eq=False)
class Edit:
    """`plan` may break rules: checking it is the rule checker's job."""

    plan: Plan
    published_cost: float | None
    notes: tuple[str, ...]
    published: Plan | None = None


def apply_grid(
    problem: Problem,
    grid: Ints,
    published: Plan | None = None,
    published_cost: float | None = None,
    *,
    overtime: Floats | None = None,
    say: Wording = PLAIN,
) -> Edit:
    """`grid` holds tasks and `overtime` hours, both worker x step."""
    compared = published is not None
    published = published or _no_plan(problem)
    overtime = np.zeros(grid.shape) if overtime is None else overtime
    touched = _touched(problem, grid, overtime, published)
    work, capacity = output(problem, grid, overtime, published, touched)
    surplus = (grid != IDLE) & (work == 0) & (capacity > 0)
    plan = complete_plan(problem, np.where(surplus, IDLE, grid), work, published, overtime)
    notes = tuple(_surplus_notes(problem, grid, surplus, say))
    if compared:
        notes += tuple(_consequences(problem, published, plan, say))
    return Edit(plan, published_cost, notes, published if compared else None)


def complete_plan(
    problem: Problem,
    grid: Ints,
    work: Floats,
    published: Plan | None = None,
    overtime: Floats | None = None,
) -> Plan:
    """Adds the outsourcing, finishes and contracts that this work implies."""
    published = published or _no_plan(problem)
    overtime = np.zeros(grid.shape) if overtime is None else overtime
    shares = _shares(problem, grid, work, published)
    touched = _touched(problem, grid, overtime, published)
    finishes = _finishes(problem, grid, shares, published, touched)
    contracts = _contracts(problem, grid, published)
    return Plan.from_grid(grid, work, shares, finishes, contracts, overtime)


def _no_plan(problem: Problem) -> Plan:
    nothing, tasks = np.zeros(0, dtype=np.int64), len(problem.tasks)
    return Plan(nothing, nothing, nothing, np.zeros(0), np.zeros(tasks), np.zeros(tasks, np.int64))


def _touched(problem: Problem, grid: Ints, overtime: Floats, published: Plan) -> Bools:
    """The tasks that the edit puts into a cell, takes out of one, or gives other overtime."""
    before = published.task_grid(problem)
    changed = (grid != before) | ((overtime > 0) != (published.overtime_grid(problem) > 0))
    return np.isin(np.arange(len(problem.tasks)), [grid[changed], before[changed]])


def _shares(problem: Problem, grid: Ints, work: Floats, published: Plan) -> Floats:
    """A supplier takes what the staff leave, where the task allows it."""
    tasks = problem.tasks
    undone = np.clip(1 - by_task(problem, grid, work) / tasks.volume, 0, 1)
    undone[undone <= TOLERANCE] = 0
    as_published = np.abs(undone - published.outsourced_share) <= TOLERANCE
    partial = np.where(as_published, published.outsourced_share, undone)
    unstaffed = ~np.isin(np.arange(len(tasks)), grid)
    return np.select(
        [tasks.outsourcing == Outsourcing.PARTIAL, tasks.outsourcing == Outsourcing.WHOLE],
        [partial, unstaffed.astype(float)],
        default=tasks.must_outsource.astype(float),
    )


def _finishes(
    problem: Problem, grid: Ints, shares: Floats, published: Plan, touched: Bools
) -> Ints:
    """As early as the work and the supplier allow, or as published where nothing has moved."""
    unmoved = ~touched & (shares == published.outsourced_share)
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


def _surplus_notes(problem: Problem, grid: Ints, surplus: Bools, say: Wording) -> Iterator[str]:
    worker, column = np.nonzero(surplus)
    steps: dict[tuple[int, int], list[int]] = {}
    for who, task, step in np.column_stack([worker, grid[surplus], column + 1]).tolist():
        steps.setdefault((who, task), []).append(step)
    for (who, task), empty in steps.items():
        cells = "that cell counts" if len(empty) == 1 else f"those {len(empty)} cells count"
        yield (
            f"{problem.workers.names[who]} has nothing left to do on {problem.tasks.names[task]} "
            f"{during(say, empty[0], empty[-1])}, so {cells} as empty"
        )


def _consequences(problem: Problem, published: Plan, plan: Plan, say: Wording) -> Iterator[str]:
    for task, name in enumerate(problem.tasks.names):
        before, after = published.outsourced_share[task], plan.outsourced_share[task]
        if percent(before) != percent(after):
            yield f"{name} is {percent(after)} outsourced, not {percent(before)}"
        was, finish = int(published.finish[task]), int(plan.finish[task])
        if was not in (0, finish) and problem.slots == 1:
            yield f"{name} finishes in period {finish}, not {was}"
        elif was not in (0, finish):
            yield f"{name} finishes by {say.by(finish)}, not by {say.by(was)}"
    for worker in sorted({c.worker for c in set(published.contracts) ^ set(plan.contracts)}):
        spans = [say.span(c.first, c.last) for c in plan.contracts if c.worker == worker]
        outcome = f"is hired for {spans[0]}" if spans else "is no longer hired"
        yield f"{problem.workers.names[worker]} {outcome}"
