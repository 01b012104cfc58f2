"""The previous plan, in the indices and periods of the present problem."""

import numpy as np

from lpdc.domain import IDLE, UNPLANNED, Contract, Outsourcing, Pin, Plan, Problem
from lpdc.domain.arrays import Bools, Ints
from lpdc.domain.experience import Experience
from lpdc.domain.timing import push_forward, supplier_time
from lpdc.replan.horizon import NEVER
from lpdc.replan.ledger import FINISHED_SHARE
from lpdc.replan.state import Assignment, State

CHANGE_SHARE = 0.05  # of the price of a period's work; chosen with benchmarks/replanning.py


def _index(names: tuple[str, ...]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _cells(problem: Problem, state: State) -> dict[tuple[int, int], tuple[int, Assignment]]:
    """By worker and column, the task that was planned, or UNPLANNED if it cannot be done now."""
    workers, tasks, cells = _index(problem.workers.names), _index(problem.tasks.names), {}
    for assignment in state.assignments:
        if assignment.worker in workers and 1 <= assignment.period <= problem.periods:
            worker, column = workers[assignment.worker], assignment.period - 1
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
    grid = np.full((len(problem.workers), problem.periods), UNPLANNED, dtype=np.int64)
    known = np.isin(problem.workers.names, state.workers)
    grid[known, max(state.first - 1, 0) : max(state.last, 0)] = IDLE
    for cell, (task, _) in _cells(problem, state).items():
        grid[cell] = task
    return grid


def previous_plan(problem: Problem, state: State) -> Plan:
    """A start for the search. It is valid only as far as things have gone as planned."""
    workers, tasks = problem.workers, problem.tasks
    grid, work = np.full(problem.hours.shape, IDLE), np.zeros(problem.hours.shape)
    for cell, (task, assignment) in _cells(problem, state).items():
        grid[cell], work[cell] = task, assignment.work

    ordered = {order.task: order.hours for order in state.orders if not order.placed}
    share = np.array([ordered.get(name, 0.0) for name in tasks.names]) / tasks.volume
    whole = (share > FINISHED_SHARE) | ((share > 0) & (tasks.outsourcing == Outsourcing.WHOLE))
    share[whole | tasks.must_outsource] = 1.0
    share[tasks.outsourcing == Outsourcing.NO] = 0.0

    planned = {name: task.finish for name, task in state.tasks.items() if task.finish is not None}
    finish = np.array([planned.get(name, problem.periods) for name in tasks.names], dtype=np.int64)
    temporary = {name: n for n, name in enumerate(workers.names) if workers.temporary[n]}
    contracts = {
        c.worker: Contract(temporary[c.worker], max(c.first, 1), min(c.last, problem.periods))
        for c in state.contracts
        if c.worker in temporary and c.last >= 1 and c.first <= problem.periods
    }
    return Plan.from_grid(
        grid, work, share, finish.clip(1, problem.periods), tuple(contracts.values())
    )


def period_price(problem: Problem) -> float:
    """What a period's work usually costs from suppliers and temporary workers."""
    tasks, workers = problem.tasks, problem.workers
    bought = tasks.outsource_cost / tasks.volume * problem.hours_per_period
    for prices in (np.append(bought, workers.period_cost[workers.temporary]), tasks.late_cost):
        if len(known := prices[(prices > 0) & np.isfinite(prices)]):
            return float(np.median(known))
    return 0.0


def usual_change_cost(problem: Problem) -> float:
    return float(f"{CHANGE_SHARE * period_price(problem):.2g}")


def frozen_pins(problem: Problem, start: Plan, periods: int) -> tuple[Pin, ...]:
    """Pins for the assignments of the first periods that still work when played in order."""
    tasks, grid = problem.tasks, start.task_grid(problem)
    experience, left = Experience(problem), tasks.volume * (1 - start.outsourced_share)
    first_worked, last_worked = np.full(len(tasks), NEVER), np.zeros(len(tasks), dtype=np.int64)
    pins: list[Pin] = []
    for period in range(1, min(periods, problem.periods) + 1):
        release = _releases(problem, start, left > 1e-6, first_worked, last_worked)
        taken = [pin for pin in problem.pins if pin.first <= period <= pin.last]
        for worker, task in enumerate(grid[:, period - 1].tolist()):
            if task == IDLE or release[task] > period or left[task] <= 1e-6:
                continue
            if any((pin.worker == worker) != (pin.task == task) for pin in taken):
                continue  # the planner's own pins win
            skill, hours = tasks.skill[task], problem.hours[worker, period - 1]
            work = min(hours * experience.efficiency(worker, skill), left[task])
            experience.gain(worker, skill, work)
            left[task] -= work
            first_worked[task], last_worked[task] = min(first_worked[task], period), period
            if not any(pin.task == task for pin in taken):
                pins.append(Pin(worker, task, period, period))
    return tuple(pins)


def _releases(
    problem: Problem, plan: Plan, unfinished: Bools, first_worked: Ints, last_worked: Ints
) -> Ints:
    """Each task's release, given the staff's work so far and the plan's supplier orders."""
    delivery = supplier_time(problem, plan.outsourced_share) - 1

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        start = release if plan.outsourced_share[task] > 0 else first_worked[task]
        finish = max(release + delivery[task], last_worked[task], soonest)
        return start, NEVER if unfinished[task] else finish

    return push_forward(problem, place).release
