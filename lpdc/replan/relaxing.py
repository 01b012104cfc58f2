"""Finds the least that must give way for the problem to have a plan.

If no plan keeps everything, the goals are taken out, and dates, the horizon and pins give way in
that order until there is one. Then pins and goals are put back for as long as a plan is found.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from lpdc.domain import Pin, Plan, Problem
from lpdc.replan.goals import period_met
from lpdc.replan.horizon import NEVER
from lpdc.replan.soft_constraints import Relaxation, SoftConstraints
from lpdc.replan.state import GoalKey

FindPlan = Callable[[Problem, Plan | None], Plan | None]
Item = TypeVar("Item")

GOAL_DELAYS = (0, 1, 3, NEVER)  # periods; the last is the end of the horizon


def least_relaxed(
    soft: SoftConstraints, late_cost: float | None, start: Plan | None, find_plan: FindPlan
) -> tuple[Problem, Plan | None]:
    """The problem to solve, and a start for it. Where no plan is found, the loosest problem."""
    levels = list(_levels(soft))
    trials = _Trials(soft, late_cost, find_plan, levels[-1], start)
    if len(levels) > 1 and any(trials.accept(level) for level in levels):
        trials.restore_pins()
        trials.restore_goals()
    return trials.problem, trials.plan


def _levels(soft: SoftConstraints) -> Iterator[Relaxation]:
    """From none to most, without those that would change nothing."""
    yield (level := Relaxation())
    if soft.goals:
        yield (level := replace(level, goal_periods=dict.fromkeys(soft.goals)))
    if (soft.dates & ~soft.overdue).any():
        yield (level := replace(level, late_tasks=True))
    may_end_later = soft.dates.any() or np.isfinite(soft.extended.tasks.late_cost).any()
    if may_end_later and soft.extended.periods > soft.periods:
        yield (level := replace(level, longer=True))
    if soft.pins:
        yield replace(level, pins_aside=frozenset(soft.pins))


@dataclass
class _Trials:
    """The last relaxation for which a plan was found, and that plan."""

    soft: SoftConstraints
    late_cost: float | None
    find_plan: FindPlan
    relaxation: Relaxation
    plan: Plan | None

    @property
    def problem(self) -> Problem:
        return self.soft.relaxed(self.relaxation, self.late_cost)

    def accept(self, relaxation: Relaxation) -> bool:
        plan = self.find_plan(self.soft.relaxed(relaxation, self.late_cost), self.plan)
        if plan is not None:
            self.relaxation, self.plan = relaxation, plan
        return plan is not None

    def restore_pins(self) -> None:
        """Dates and the horizon gave way before the pins did, and perhaps need not have."""

        def restore(pins: Sequence[Pin]) -> bool:
            aside = self.relaxation.pins_aside - set(pins)
            return self.accept(replace(self.relaxation, pins_aside=aside))

        if self.relaxation.pins_aside:
            _in_halves(self.soft.pins, restore, failed=True)
            if self.relaxation.longer:
                self.accept(replace(self.relaxation, longer=False))

    def restore_goals(self) -> None:
        """As many as possible on time, then a little late, and last in a longer horizon."""
        soft = self.soft
        attempts = [(delay, False) for delay in GOAL_DELAYS]
        if soft.extended.periods > soft.periods:
            attempts.append((NEVER, True))
        tried = set()
        for delay, longer in attempts:
            last = soft.extended.periods if longer else soft.periods
            periods = {
                key: min((soft.goals[key].due or soft.periods) + delay, last)
                for key, period in self.relaxation.goal_periods.items()
                if period is None
            }
            wanted = [goal for goal in periods.items() if goal not in tried]
            tried.update(wanted)
            _in_halves(wanted, partial(self._restore_goals, longer=longer))

    def _restore_goals(self, goals: Sequence[tuple[GoalKey, int]], longer: bool) -> bool:
        periods = {**self.relaxation.goal_periods, **dict(goals)}
        longer = longer or self.relaxation.longer
        if not self.accept(replace(self.relaxation, goal_periods=periods, longer=longer)):
            return False
        assert self.plan is not None
        problem = self.problem
        for key, _ in goals:  # no later than this plan needs
            goal = self.soft.goals[key]
            periods[key] = period_met(problem, self.plan, goal, goal.due or self.soft.periods)
        self.relaxation = replace(self.relaxation, goal_periods=periods)
        return True


def _in_halves(
    items: Sequence[Item], restore: Callable[[Sequence[Item]], bool], failed: bool = False
) -> None:
    """Restore all the items at once, or else each half in the same way."""
    if items and (failed or not restore(items)) and len(items) > 1:
        _in_halves(items[: len(items) // 2], restore)
        _in_halves(items[len(items) // 2 :], restore)
