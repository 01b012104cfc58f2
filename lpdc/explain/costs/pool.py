"""The best plan that pricing has seen, and the changes to it that would save money.

Each constraint is priced against all of those changes, whichever search found them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.arrays import TOLERANCE
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Easing,
    EquipmentCount,
    SkillGoal,
    TeamTarget,
    ease,
    goal_levels,
    no_due_dates,
    team_levels,
)
from lpdc.explain.costs.changes import Change, Splitter, with_changes

_ROUNDING = 1e-7  # of the plan's cost; a smaller difference is no difference


class Priced(NamedTuple):
    plan: Plan
    objective: float


@dataclass(eq=False)
class _Saving:
    change: Change
    amount: float  # late costs aside
    was_late: dict[Constraint, float]  # the base plan's finishes, where they are late
    needs: dict[Constraint, float]  # the level that it reaches, for each constraint that it misses
    origin: int  # changes that came in one plan are known to go together


def _is_allowed(constraint: Constraint, level: float, easing: Easing) -> bool:
    """A due date is left to its late cost, which is infinite if it is firm."""
    if isinstance(constraint, EquipmentCount):
        return bool(level <= easing.get(constraint, 0))
    return isinstance(constraint, DueDate) or level >= easing.get(constraint, math.inf) - TOLERANCE


class PlanPool:
    def __init__(self, problem: Problem, base: Plan) -> None:
        self.problem = problem
        self.base = Priced(base, base.cost(problem).objective)
        self.tolerance = _ROUNDING * max(self.base.objective, 1.0)
        equipment = map(EquipmentCount, range(len(problem.equipment)))
        plenty: Easing = {each: each.lifted(problem, problem.periods) for each in equipment}
        unconstrained = ease(problem, {**no_due_dates(problem), **plenty})
        self._unconstrained = replace(unconstrained, goals=(), team_goals=())
        self._splitter, self._origins = Splitter(problem), count()
        self._savings: dict[Hashable, _Saving] = {}  # the best for each set of levels
        self._needing: dict[Constraint, dict[Hashable, None]] = defaultdict(dict)

    def add(self, plan: Plan) -> None:
        """A change that keeps every constraint and costs less is made to the base plan."""
        found = list(self._split(plan, next(self._origins)))
        # A change that needs nothing lifted is checked when it is adopted.
        if any(saving.needs for saving in found) and check_plan(self._unconstrained, plan):
            return
        while found:
            free = self._compatible(sorted(found, key=lambda s: -self._gain(s, {})), {})
            for saving in found:
                if saving.needs and saving not in free:
                    self._keep(saving)
            found = self._adopt(free) if free else []

    def best(self, easing: Easing) -> Priced:
        """The cheapest plan that the easing allows: the base plan, unless another saves money."""
        changes = self.changes(easing)
        plan = with_changes(self.base.plan, changes) if changes else self.base.plan
        return Priced(plan, self.base.objective - self.saving(easing))

    def changes(self, easing: Easing) -> list[Change]:
        """From the base plan to the best one under the easing."""
        return [saving.change for saving in self._choose(easing)]

    def saving(self, easing: Easing) -> float:
        finish = self.base.plan.finish
        dates: dict[Constraint, float] = {
            c: finish[c.index] for c in easing if isinstance(c, DueDate)
        }
        waived = self._late_costs(dates, {}) - self._late_costs(dates, easing)
        return waived + sum(self._gain(saving, easing) for saving in self._choose(easing))

    def is_in_the_way(self, constraint: Constraint) -> bool:
        """Whether some cheaper plan misses it, be that with others."""
        return bool(self._needing.get(constraint))

    def _split(self, plan: Plan, origin: int) -> Iterator[_Saving]:
        problem, base = self.problem, self.base.plan
        before, missed = base.cost(problem), None
        for change in self._splitter.changes(base, plan):
            changed = with_changes(base, [change])
            after = changed.cost(problem)
            amount = before.objective - before.lateness - after.objective + after.lateness
            was_late = self._late(change.tasks, base)
            if amount + self._late_costs(was_late, {}) > self.tolerance:
                missed = self._missed_goals(plan) if missed is None else missed
                needs = {goal: level for goal, level, owner in missed if owner in change.footprint}
                needs |= self._late(change.tasks, plan) | self._overused(changed)
                yield _Saving(change, amount, was_late, needs, origin)

    def _late(self, tasks: np.ndarray, plan: Plan) -> dict[Constraint, float]:
        late = tasks[plan.finish[tasks] > self.problem.tasks.due[tasks]].tolist()
        return {DueDate(task): int(plan.finish[task]) for task in late}

    def _missed_goals(self, plan: Plan) -> list[tuple[Constraint, float, Hashable]]:
        """Each with the level reached, and the mark of the change that is to blame."""
        problem, missed = self.problem, list[tuple[Constraint, float, Hashable]]()
        for n, level in enumerate(goal_levels(problem, plan)):
            if level < problem.goals[n].efficiency - TOLERANCE:
                missed.append((SkillGoal(n), level, ("worker", problem.goals[n].worker)))
        for n, level in enumerate(team_levels(problem, plan)):
            if level < problem.team_goals[n].workers:
                missed.append((TeamTarget(n), level, ("team", n)))
        return missed

    def _overused(self, plan: Plan) -> dict[Constraint, float]:
        peak = plan.equipment_in_use(self.problem).max(axis=1, initial=0)
        over = np.flatnonzero(peak > self.problem.equipment.count).tolist()
        return {EquipmentCount(n): int(peak[n]) for n in over}

    def _keep(self, saving: _Saving) -> None:
        key = frozenset(saving.needs.items())
        known = self._savings.get(key)
        if known is None or self._gain(saving, saving.needs) >= self._gain(known, known.needs):
            self._savings[key] = saving
            for constraint in saving.needs:
                self._needing[constraint][key] = None

    def _adopt(self, free: list[_Saving]) -> list[_Saving]:
        """Improve the base plan. Returns the savings that it touches, restated against it."""
        old = self.base.plan
        plan = with_changes(old, [saving.change for saving in free])
        if check_plan(self.problem, plan):
            return []
        self.base = Priced(plan, plan.cost(self.problem).objective)
        touched = frozenset().union(*(saving.change.footprint for saving in free))
        restated: list[_Saving] = []
        for key, saving in list(self._savings.items()):
            if not touched.isdisjoint(saving.change.footprint):
                del self._savings[key]
                for constraint in saving.needs:
                    del self._needing[constraint][key]
                restated += self._split(with_changes(old, [saving.change]), saving.origin)
        return restated

    def _choose(self, easing: Easing) -> list[_Saving]:
        """The largest first, or the best plan's first, whichever saves more in all."""
        keys = {key: None for constraint in easing for key in self._needing.get(constraint, ())}
        gains = {self._savings[key]: self._gain(self._savings[key], easing) for key in keys}
        gains = {saving: gain for saving, gain in gains.items() if gain > self.tolerance}
        of_origin = Counter[int]()
        for saving, gain in gains.items():
            of_origin[saving.origin] += gain  # type: ignore[assignment]
        by_size = sorted(gains, key=lambda saving: -gains[saving])
        by_origin = sorted(by_size, key=lambda saving: -of_origin[saving.origin])
        choices = (self._compatible(order, easing) for order in (by_size, by_origin))
        return max(choices, key=lambda choice: sum(map(gains.__getitem__, choice)))

    def _compatible(self, savings: Iterable[_Saving], easing: Easing) -> list[_Saving]:
        chosen, taken = [], set[Hashable]()
        for saving in savings:
            footprint = saving.change.footprint
            if taken.isdisjoint(footprint) and self._gain(saving, easing) > self.tolerance:
                chosen.append(saving)
                taken |= footprint
        return chosen

    def _gain(self, saving: _Saving, easing: Easing) -> float:
        """Minus infinity if it breaks a constraint that is still in force."""
        for constraint, level in saving.needs.items():
            if not _is_allowed(constraint, level, easing):
                return -math.inf
        late_before = self._late_costs(saving.was_late, easing)
        return saving.amount + late_before - self._late_costs(saving.needs, easing)

    def _late_costs(self, levels: dict[Constraint, float], easing: Easing) -> float:
        tasks, total = self.problem.tasks, 0.0
        for date, finish in levels.items():
            if isinstance(date, DueDate):
                late = finish - max(easing.get(date, -math.inf), tasks.due.item(date.index))
                if late > 0:
                    total += math.ceil(late / self.problem.slots) * tasks.late_cost.item(date.index)
        return total
