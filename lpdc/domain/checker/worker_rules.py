"""The rules on what a worker does."""

from collections import Counter
from collections.abc import Iterator

from lpdc.domain.arrays import TOLERANCE
from lpdc.domain.checker.walkthrough import Breach, Walkthrough


def one_task_at_a_time(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 1; equation 1."""
    for (worker, step), count in Counter((row.worker, row.step) for row in walk.rows).items():
        if count > 1:
            message = f"{walk.worker_names[worker]} has {count} tasks in {walk.when(step)}"
            yield Breach(1, message, worker=worker, step=step)
    for row in walk.stray_rows:
        name = walk.worker_names[row.worker]
        yield row.breach(1, f"{name} works in {walk.when(row.step)}, outside the horizon")


def work_within_capacity(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 4, at the efficiency of rules 2, 3, 19 and 20; equations 4 to 8, 25 and 30."""
    problem = walk.problem
    rounding = TOLERANCE * problem.hours_per_period / problem.slots
    for row, efficiency in zip(walk.rows, walk.efficiencies, strict=True):
        hours = problem.hours.item(row.worker, row.step - 1)
        capacity = (hours + row.overtime) * efficiency
        if hours == 0:
            fault = " but is absent"
        elif not row.work > 0:
            fault = "; work must be above 0"
        elif row.work > capacity + rounding:
            fault = f" but can do only {capacity:g}"
        else:
            continue
        worker, task = walk.worker_names[row.worker], walk.task_names[row.task]
        yield row.breach(4, f"{worker} does {row.work:g} of {task} in {walk.when(row.step)}{fault}")


def work_within_contracts(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 8; equations 15 to 17."""
    workers, slots = walk.problem.workers, walk.problem.slots
    hired: dict[int, range] = {}  # steps
    for worker, first, last in walk.plan.contracts:
        name = workers.names[worker]
        if worker in hired:
            yield Breach(8, f"{name} has more than one contract", worker=worker)
        if not workers.temporary[worker]:
            yield Breach(8, f"{name} has a contract but is not temporary", worker=worker)
        if not 1 <= first <= last <= walk.problem.periods:
            message = f"{name}'s contract, periods {first} to {last}, is not within the horizon"
            yield Breach(8, message, worker=worker)
        if workers.under_contract[worker] and first != 1:
            message = f"{name}'s running contract is broken off until period {first}"
            yield Breach(8, message, worker=worker)
        hired[worker] = range((first - 1) * slots + 1, last * slots + 1)
    for row in walk.rows:
        if workers.temporary[row.worker] and row.step not in hired.get(row.worker, ()):
            name = workers.names[row.worker]
            yield row.breach(8, f"{name} has no contract in {walk.when(row.step)}")


def goals_are_reached(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 9; equations 19 and 35."""
    for worker, skill, goal, due in walk.problem.goals:
        reached = walk.efficiency_at_end(worker, skill, due)
        if reached < goal - TOLERANCE:
            message = (
                f"{walk.worker_names[worker]} reaches {reached:.4g} in "
                f"{walk.problem.skills.names[skill]}, short of the goal of {goal:g}"
            )
            yield Breach(9, message, worker=worker, skill=skill)


def workers_are_qualified(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 10, first half."""
    for row in {(row.worker, row.task): row for row in reversed(walk.rows)}.values():
        if not walk.problem.qualified[row.worker, walk.skill_of[row.task]]:
            worker, task = walk.worker_names[row.worker], walk.task_names[row.task]
            yield row.breach(10, f"{worker} is not qualified for {task}")


def pins_are_kept(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 10, second half. With slots, a pin passes over time off (rule 12)."""
    problem = walk.problem
    for worker, task, first, last in problem.pins:
        away = {n + 1 for n, hours in enumerate(problem.hours[worker].tolist()) if not hours}
        for step in range(first, min(last, int(walk.plan.finish[task])) + 1):
            if worker in walk.crews.get((task, step), ()) or (problem.slots > 1 and step in away):
                continue
            message = (
                f"{walk.worker_names[worker]} is pinned to {walk.task_names[task]} "
                f"in {walk.when(step)} but is not on it"
            )
            yield Breach(10, message, worker=worker, task=task, step=step)


def overtime_is_all_or_none(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 18."""
    problem = walk.problem
    for row in walk.rows:
        allowed = problem.workers.overtime_hours.item(row.worker) / problem.slots
        if row.overtime != 0 and not abs(row.overtime - allowed) <= TOLERANCE * allowed:
            choice = f"{allowed:g} or none" if allowed else "none"
            message = (
                f"{walk.worker_names[row.worker]} works {row.overtime:g} hours of overtime in "
                f"{walk.when(row.step)} but may work {choice}"
            )
            yield row.breach(18, message)


def team_goals_are_reached(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 21."""
    problem = walk.problem
    for skill, goal, wanted, due in problem.team_goals:
        reached = sum(
            walk.efficiency_at_end(worker, skill, due) >= goal - TOLERANCE
            for worker in range(len(problem.workers))
            if problem.qualified[worker, skill] and not problem.workers.temporary[worker]
        )
        if reached < wanted:
            name = problem.skills.names[skill]
            message = f"{reached} of the staff reach {goal:g} in {name}, short of {wanted}"
            yield Breach(21, message, skill=skill)
