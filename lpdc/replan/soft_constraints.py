"""What may give way when events have overtaken the previous plan.

The solver is given a relaxed problem. Its plan is then published against a firm one, restated so
that each date that slipped is the one that the plan meets. That problem allows no plan that the
relaxed one does not, so bounds carry over, and no invented price reaches the published cost.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from lpdc.domain import Pin, Plan, Problem
from lpdc.domain.arrays import Bools, Ints
from lpdc.ingest import Case
from lpdc.replan.goals import AnyGoal, all_goals, due_in, goal_key, period_met, with_goals
from lpdc.replan.horizon import NEVER, cut_at
from lpdc.replan.pins import kept_pins, pin_names
from lpdc.replan.state import GoalKey, SetGoal, State
from lpdc.replan.steps import present_step


@dataclass(frozen=True)
class Relaxation:
    """By default nothing gives way but the dates of overdue tasks."""

    late_tasks: bool = False
    longer: bool = False  # the horizon
    goal_periods: Mapping[GoalKey, int | None] = field(default_factory=dict)  # None: set aside
    pins_aside: frozenset[Pin] = frozenset()


@dataclass(frozen=True)
class SoftConstraints:
    """The problem with everything firm, over a horizon with room to spare, and what may slip."""

    extended: Problem
    periods: int  # of the horizon that was asked for
    overdue: Bools  # by task; their dates are lost already
    dates: Bools  # by task
    goals: Mapping[GoalKey, AnyGoal] = field(default_factory=dict)
    pins: tuple[Pin, ...] = ()

    def relaxed(self, relaxation: Relaxation, late_cost: float | None) -> Problem:
        """`late_cost` is the price of missing a firm date; by default, more than anything costs."""
        problem, aside = self.extended, relaxation.pins_aside
        problem = replace(problem, pins=tuple(pin for pin in problem.pins if pin not in aside))
        problem = problem if relaxation.longer else cut_at(problem, self.periods)
        goals = []
        for goal in all_goals(problem):
            due = relaxation.goal_periods.get(goal_key(problem, goal), goal.due or self.periods)
            if due is not None:
                goals.append(due_in(goal, due, problem.periods))
        tasks, may_be_late = problem.tasks, self.dates if relaxation.late_tasks else self.overdue
        price = late_cost or penalty(cut_at(problem, self.periods))
        tasks = replace(
            tasks,
            due=np.where(may_be_late, tasks.due.clip(min=int(problem.slots == 1)), tasks.due),
            late_cost=np.where(may_be_late, price, tasks.late_cost),
        )
        return with_goals(replace(problem, tasks=tasks), goals)

    def restated(self, plan: Plan, frozen: tuple[Pin, ...] = ()) -> Problem:
        """The firm problem that is nearest to what was asked, and that the plan meets."""
        ends = (*self.extended.period_of(plan.finish), *(each.last for each in plan.contracts))
        problem = cut_at(self.extended, int(max([self.periods, *ends])))
        tasks = problem.tasks
        due = np.where(np.isinf(tasks.late_cost), np.maximum(tasks.due, plan.finish), tasks.due)
        goals = [
            due_in(goal, met, problem.periods)
            for goal in all_goals(problem)
            if (met := period_met(problem, plan, goal, goal.due or self.periods)) is not None
        ]
        pins = kept_pins(problem, plan, problem.pins) + frozen
        return with_goals(replace(problem, tasks=replace(tasks, due=due), pins=pins), goals)


def find_soft_constraints(
    case: Case, problem: Problem, periods: int, due: Ints, goals: tuple[SetGoal, ...], state: State
) -> SoftConstraints:
    """What stood before events overtook it may give way; what is newly asked may not.

    `due` holds the tasks' own dates, of which the problem has only those within its horizon.
    """
    tasks = problem.tasks
    if case.as_of is None:
        return SoftConstraints(problem, periods, *np.zeros((2, len(tasks)), dtype=bool))
    firm, start = np.isinf(tasks.late_cost), case.settings.horizon.start
    passed = due < present_step(case.calendar)
    under_way = passed.any() or (isinstance(start, date) and start < case.as_of)
    all_stood = bool(under_way) and not state.has_plan

    before = {name: task.due for name, task in state.tasks.items() if task.due is not None}
    margin = problem.slots - 1 if state.rescaled else 0  # the same date rounds to another step
    stood = due + margin >= np.array([before.get(name, NEVER) for name in tasks.names])
    stood |= passed | tasks.must_outsource | all_stood
    stood |= tasks.due < due  # a date that the horizon set, and not the planner
    set_for = {goal.key: goal.due for goal in state.goals}
    old = {g.key for g in goals if g.due >= set_for.get(g.key, NEVER) or g.due < 1 or all_stood}
    return SoftConstraints(
        problem,
        periods,
        overdue=firm & passed,
        dates=firm & stood,
        goals={key: g for g in all_goals(problem) if (key := goal_key(problem, g)) in old},
        pins=tuple(p for p in problem.pins if pin_names(problem, p) in state.pins or all_stood),
    )


def penalty(problem: Problem) -> float:
    """A price so high that any one order, or any one worker's whole pay, is worth avoiding it."""
    workers = problem.workers
    wages = workers.period_cost + workers.hours_per_period * workers.hourly_cost
    wages = wages + workers.overtime_hours * workers.overtime_cost
    pay = workers.hire_cost + problem.periods * wages
    return 2 * float(np.concatenate([problem.tasks.outsource_cost, pay, [1.0]]).max())
