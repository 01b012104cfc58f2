"""What gives way, and in which order, when events have overtaken the previous plan.

The solver is given a relaxed problem. Its plan is then published against a firm one, restated so
that each date that slipped is the one that the plan meets. That problem allows no plan that the
relaxed one does not, so bounds carry over, and no invented price reaches the published cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from lpdc.domain import Contract, Goal, Pin, Plan, Problem
from lpdc.domain.arrays import Bools, Ints
from lpdc.ingest import Case
from lpdc.replan.goals import period_reached
from lpdc.replan.horizon import NEVER, cut_at
from lpdc.replan.state import SetGoal, State


@dataclass(frozen=True)
class SoftConstraints:
    """The problem with everything firm, over a horizon with room to spare, and what may slip."""

    extended: Problem
    overdue: Bools  # by task; their dates are lost already
    dates: Bools  # by task
    goals: frozenset[tuple[int, int]] = frozenset()  # worker and skill
    pins: frozenset[Pin] = frozenset()


def find_soft_constraints(
    case: Case, problem: Problem, due: Ints, goals: tuple[SetGoal, ...], state: State
) -> SoftConstraints:
    """What stood before events overtook it may give way; what is newly asked may not.

    `due` holds the tasks' own dates, of which the problem has only those within its horizon.
    """
    tasks, workers, skills = problem.tasks, problem.workers.names, problem.skills.names
    if case.as_of is None:
        return SoftConstraints(problem, *np.zeros((2, len(tasks)), dtype=bool))
    firm, start = np.isinf(tasks.late_cost), case.settings.horizon.start
    under_way = (due < 1).any() or (isinstance(start, date) and start < case.as_of)
    all_stood = bool(under_way) and not state.has_plan

    before = {name: task.due for name, task in state.tasks.items() if task.due is not None}
    stood = due >= np.array([before.get(name, NEVER) for name in tasks.names])
    stood |= (due < 1) | tasks.must_outsource | all_stood
    stood |= tasks.due < due  # a date that the horizon set, and not the planner
    old_goals = {(g.worker, g.skill) for g in goals if g in state.goals or g.due < 1 or all_stood}
    return SoftConstraints(
        problem,
        overdue=firm & (due < 1),
        dates=firm & stood,
        goals=frozenset(
            (goal.worker, goal.skill)
            for goal in problem.goals
            if (workers[goal.worker], skills[goal.skill]) in old_goals
        ),
        pins=frozenset(
            pin
            for pin in problem.pins
            if (workers[pin.worker], tasks.names[pin.task]) in state.pins or all_stood
        ),
    )


class Relaxation(NamedTuple):
    late_tasks: bool = False
    goal_delay: int = 0
    longer: bool = False
    set_aside: bool = False  # goals and pins


def _steps(soft: SoftConstraints, periods: int) -> Iterator[Relaxation]:
    """From none to most, without the steps that would change nothing."""
    goals, dates = bool(soft.goals), bool(soft.dates.any())
    yield Relaxation()
    if goals:
        yield Relaxation(goal_delay=1)
    if dates:
        yield Relaxation(late_tasks=True)
    if goals:
        yield Relaxation(late_tasks=True, goal_delay=3)
    has_room = soft.extended.periods > periods
    if dates or goals or (has_room and np.isfinite(soft.extended.tasks.late_cost).any()):
        yield Relaxation(late_tasks=True, goal_delay=NEVER, longer=True)
    if goals or soft.pins:
        yield Relaxation(late_tasks=True, longer=True, set_aside=True)


def relaxed_problems(soft: SoftConstraints, periods: int, late_cost: float | None) -> list[Problem]:
    """The problems to try, in order. The first relaxes only the dates of overdue tasks."""
    price = late_cost or penalty(cut_at(soft.extended, periods))
    return [_relaxed(soft, periods, price, step) for step in _steps(soft, periods)]


def penalty(problem: Problem) -> float:
    """A price so high that any one order or contract is worth its cost to avoid it."""
    longest = (Contract(worker, 1, problem.periods) for worker in range(len(problem.workers)))
    contracts = [each.hiring_cost(problem) + each.wage_cost(problem) for each in longest]
    return 2 * float(np.concatenate([problem.tasks.outsource_cost, contracts, [1.0]]).max())


def _relaxed(soft: SoftConstraints, periods: int, price: float, step: Relaxation) -> Problem:
    problem = soft.extended
    if step.set_aside:
        problem = replace(problem, pins=tuple(p for p in problem.pins if p not in soft.pins))
    problem = problem if step.longer else cut_at(problem, periods)
    tasks, goals = problem.tasks, []
    for goal in problem.goals:
        may_slip = (goal.worker, goal.skill) in soft.goals
        if not (may_slip and step.set_aside):
            due = (goal.due or periods) + may_slip * step.goal_delay
            goals.append(_due_in(goal, due, problem.periods))
    may_be_late = soft.dates if step.late_tasks else soft.overdue
    tasks = replace(
        tasks,
        due=np.where(may_be_late, tasks.due.clip(min=1), tasks.due),
        late_cost=np.where(may_be_late, price, tasks.late_cost),
    )
    return replace(problem, tasks=tasks, goals=tuple(goals))


def _due_in(goal: Goal, period: int, last_period: int) -> Goal:
    return goal._replace(due=period if period < last_period else None)


def restated(soft: SoftConstraints, periods: int, plan: Plan, frozen: tuple[Pin, ...]) -> Problem:
    """The firm problem that is nearest to what was asked, and that the plan meets."""
    periods = int(max([periods, *plan.finish, *(contract.last for contract in plan.contracts)]))
    problem = cut_at(soft.extended, periods)
    tasks = problem.tasks
    due = np.where(np.isinf(tasks.late_cost), np.maximum(tasks.due, plan.finish), tasks.due)
    goals = list[Goal]()
    for goal in problem.goals:
        if (reached := period_reached(problem, plan, goal)) is not None:
            goals.append(_due_in(goal, max(goal.due or periods, reached), periods))
    pins = kept_pins(problem, plan, problem.pins) + frozen
    return replace(problem, tasks=replace(tasks, due=due), goals=tuple(goals), pins=pins)


def kept_pins(problem: Problem, plan: Plan, pins: tuple[Pin, ...]) -> tuple[Pin, ...]:
    grid = plan.task_grid(problem)

    def is_kept(pin: Pin) -> bool:
        last = min(pin.last, plan.finish[pin.task])
        return bool((grid[pin.worker, pin.first - 1 : last] == pin.task).all())

    return tuple(filter(is_kept, pins))
