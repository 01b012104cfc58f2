"""The previous plan, in the indices and steps of the present problem."""

import numpy as np

from lpdc.domain import IDLE, UNPLANNED, Contract, Outsourcing, Plan, Problem
from lpdc.domain.arrays import Floats, Ints
from lpdc.replan.ledger import FINISHED_SHARE
from lpdc.replan.state import Assignment, State

SCRAP_PERIODS = 0.4  # two days of a week
CHANGE_SHARE = 0.05  # of the price of a period's work; chosen with benchmarks/replanning.py


def _index(names: tuple[str, ...]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _cells(problem: Problem, state: State) -> dict[tuple[int, int], tuple[int, Assignment]]:
    """By worker and column, the task that was planned, or UNPLANNED if it cannot be done now."""
    workers, tasks, cells = _index(problem.workers.names), _index(problem.tasks.names), {}
    # Where shorter steps have been merged, the largest piece of work stands for them all.
    for assignment in sorted(state.assignments, key=lambda assignment: assignment.work):
        if assignment.worker in workers and 1 <= assignment.step <= problem.steps:
            worker, column = workers[assignment.worker], assignment.step - 1
            task = tasks.get(assignment.task)
            possible = (
                task is not None
                and problem.hours[worker, column] > 0
                and problem.qualified[worker, problem.tasks.skill[task]]
                and not problem.tasks.must_outsource[task]
            )
            cells[worker, column] = (tasks[assignment.task] if possible else UNPLANNED, assignment)
    return cells


def previous_grid(problem: Problem, state: State) -> Ints:
    """What `Problem.previous` holds. A change that cannot be avoided is given no price."""
    grid = np.full(problem.hours.shape, UNPLANNED, dtype=np.int64)
    # With slots, taking up free time is no change, or new work would wait for the horizon's end.
    if problem.slots == 1 and not state.rescaled:
        known = np.isin(problem.workers.names, state.workers)
        grid[known, max(state.first - 1, 0) : max(state.last, 0)] = IDLE
    for cell, (task, _) in _cells(problem, state).items():
        grid[cell] = task
    return grid


def with_play(grid: Ints) -> Ints:
    """Only the middle half of each stretch, so that it can slide to make room for other work."""
    loose = np.full(grid.shape, UNPLANNED)
    for worker, row in enumerate(grid):
        columns = np.flatnonzero(row != UNPLANNED)
        for stretch in np.split(columns, np.flatnonzero(np.diff(row[columns])) + 1):
            play = (len(stretch) + 1) // 4
            middle = stretch[play : len(stretch) - play]
            loose[worker, middle] = row[middle]
    return loose


def without_scraps(problem: Problem, plan: Plan) -> Ints:
    """The plan as a reference, less the short stretches of tasks that are cut into many."""
    stretch, grid = plan.stretches(problem), np.full(problem.hours.shape, UNPLANNED)
    pieces = np.bincount(
        plan.task[np.unique(stretch, return_index=True)[1]], None, len(plan.finish)
    )
    is_short = np.bincount(stretch)[stretch] <= SCRAP_PERIODS * problem.slots
    kept = ~(is_short & (pieces > problem.tasks.min_workers)[plan.task])
    grid[plan.worker[kept], plan.step[kept] - 1] = plan.task[kept]
    return with_play(grid)


def planned_shares(problem: Problem, state: State) -> Floats:
    """By task: the share of what is left that the previous plan was still to buy."""
    tasks = problem.tasks
    ordered = {order.task: order.hours for order in state.orders if not order.placed}
    share = np.array([ordered.get(name, 0.0) for name in tasks.names]) / tasks.volume
    whole = (share > FINISHED_SHARE) | ((share > 0) & (tasks.outsourcing == Outsourcing.WHOLE))
    share[whole | tasks.must_outsource] = 1.0
    share[tasks.outsourcing == Outsourcing.NO] = 0.0
    return share


def previous_plan(problem: Problem, state: State) -> Plan:
    """A start for the search. It is valid only as far as things have gone as planned."""
    workers, tasks = problem.workers, problem.tasks
    grid, (work, overtime) = np.full(problem.hours.shape, IDLE), np.zeros((2, *problem.hours.shape))
    for cell, (task, assignment) in _cells(problem, state).items():
        grid[cell], work[cell] = task, assignment.work
        overtime[cell] = problem.overtime[cell] * (assignment.overtime > 0)

    share = planned_shares(problem, state)
    planned = {name: task.finish for name, task in state.tasks.items() if task.finish is not None}
    finish = np.array([planned.get(name, problem.steps) for name in tasks.names], dtype=np.int64)
    temporary = {name: n for n, name in enumerate(workers.names) if workers.temporary[n]}
    contracts = {
        c.worker: Contract(temporary[c.worker], max(c.first, 1), min(c.last, problem.periods))
        for c in state.contracts
        if c.worker in temporary and c.last >= 1 and c.first <= problem.periods
    }
    return Plan.from_grid(
        grid, work, share, finish.clip(1, problem.steps), tuple(contracts.values()), overtime
    )


def period_price(problem: Problem) -> float:
    """What a period's work usually costs from suppliers and temporary workers, or else staff."""
    tasks, workers, hours = problem.tasks, problem.workers, problem.hours_per_period
    bought = np.append(
        tasks.outsource_cost / tasks.volume * hours, workers.period_cost[workers.temporary]
    )
    paid = np.append(workers.hourly_cost, workers.overtime_cost) * hours
    for prices in (bought, tasks.late_cost, paid):
        if len(known := prices[(prices > 0) & np.isfinite(prices)]):
            return float(np.median(known))
    return 0.0


def usual_change_cost(problem: Problem) -> float:
    return float(f"{CHANGE_SHARE * period_price(problem):.2g}")
