"""The least change to the members of each clash that allows a plan."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.explain.conflicts.clashes import Clash
from lpdc.explain.conflicts.feasibility import FeasibilityCheck
from lpdc.explain.constraints import (
    Constraint,
    CrewLimit,
    DueDate,
    Easing,
    Level,
    SkillGoal,
    ease,
    goal_levels,
)

_LATENESS_SHARE = 0.2


class Relaxation(NamedTuple):
    easing: Easing
    plan: Plan  # keeps all rules once the easing is applied


class Relaxer:
    def __init__(self, problem: Problem, check: FeasibilityCheck, horizon: int) -> None:
        self.problem, self.check, self.horizon = problem, check, horizon

    def least(self, lifted: Relaxation, clashes: Sequence[Clash]) -> Relaxation:
        """Put back what can be put back, absences first and due dates last; tighten the rest."""
        members = list(dict.fromkeys(member for clash in clashes for member in clash.members))
        dates = [member for member in members if isinstance(member, DueDate)]
        current = self._tighten_each(lifted, (m for m in members if not isinstance(m, DueDate)))
        if len(dates) > 1:
            current = self._least_late(current, dates)
        return self._tighten_each(current, dates)

    def alternative(self, chosen: Easing, clash: Clash, member: Constraint) -> Level | None:
        """The least change to this member that works in place of the one chosen for its clash."""
        easing = {other: level for other, level in chosen.items() if other not in clash.members}
        easing[member] = member.lifted(self.problem, self.horizon)
        plan = self.check.ask(easing).plan
        return self._tighten(Relaxation(easing, plan), member).easing.get(member) if plan else None

    def larger_crew(self, chosen: Easing, clash: Clash) -> dict[Constraint, Level]:
        """The least `max_workers` for the clash's task that works in place of any other change."""
        if not (clash.cause and clash.cause.larger_crew_helps) or clash.cause.task is None:
            return {}
        limit = CrewLimit(clash.cause.task)
        level = self.alternative(chosen, clash, limit)
        return {} if level is None else {limit: level}

    def _least_late(self, current: Relaxation, dates: Sequence[DueDate]) -> Relaxation:
        """One solve that prices each period of delay at 1 tightens all the dates together."""
        free, moved = self.check.problem, [date.index for date in dates]
        late_cost = np.full(len(free.tasks), np.inf)
        late_cost[moved] = 1.0
        eased = ease(free, current.easing)
        problem = replace(eased, tasks=replace(free.tasks, late_cost=late_cost))
        seconds = _LATENESS_SHARE * self.check.budget.left
        plan = self.check.solve(problem, seconds).plan
        return current._replace(plan=plan or current.plan)

    def _tighten_each(self, current: Relaxation, members: Iterable[Constraint]) -> Relaxation:
        members = list(members)
        current = self._snug(current, members)
        for member in members:
            if member in current.easing:
                current = self._tighten(current, member)
        return current

    def _snug(self, current: Relaxation, members: Sequence[Constraint]) -> Relaxation:
        """Give due dates and goals no more than the plan at hand needs, which takes no solve."""
        problem, easing = self.problem, dict(current.easing)
        reached = goal_levels(problem, current.plan)
        for member in members:
            if isinstance(member, DueDate):
                easing[member] = int(current.plan.finish[member.index])
                if easing[member] <= problem.deadline[member.index]:
                    del easing[member]
            elif isinstance(member, SkillGoal):
                (levels,) = member.easier_levels(problem, self.horizon)
                easing[member] = next((x for x in levels if x <= reached[member.index]), 0.0)
        return current._replace(easing=easing)

    def _tighten(self, current: Relaxation, member: Constraint) -> Relaxation:
        others = {other: level for other, level in current.easing.items() if other != member}
        if plan := self.check.ask(others).plan:
            return Relaxation(others, plan)
        best, level = current, current.easing[member]
        fewest_steps = None
        for levels in member.easier_levels(self.problem, self.horizon):
            low = 0
            high = levels.index(level) if level in levels else len(levels)
            high = high if fewest_steps is None else min(high, fewest_steps)
            while low < high:
                middle = (low + high) // 2
                easing = others | {member: levels[middle]}
                if plan := self.check.ask(easing).plan:
                    best, high, fewest_steps = Relaxation(easing, plan), middle, middle
                else:
                    low = middle + 1
        return best
