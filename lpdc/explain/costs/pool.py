"""The best plan that pricing has seen, and the changes to it that would save money.

Each constraint is priced against all of those changes, whichever search found them.
"""

import logging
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

_log = logging.getLogger(__name__)
_ROUNDING = 1e-7  # of the plan's cost; a smaller difference is no difference
_CONFIRMED = 3  # times; the saving is then tested no more
_ROWS_A_PLAN = 500  # of the schedule: what the checker may go through for each plan that is added


class Priced(NamedTuple):
    plan: Plan
    objective: float


@dataclass(eq=False)
class _Saving:
    change: Change
    amount: float  # late costs aside
    was_late: dict[Constraint, float]  # the base plan's finishes, where they are late
    needs: dict[Constraint, float]  # the level that it reaches, for each constraint that it misses
    firm_needs: int  # how many of those no late cost can buy
    origin: int  # changes that came in one plan are known to go together
    checked: bool = False
    tests: int = 0  # searches that have begun from it
    confirmations: int = 0  # of those: how many came back to the base plan's cost

    @property
    def key(self) -> Hashable:
        return frozenset(self.needs.items())


def _independent(savings: Iterable[_Saving]) -> list[_Saving]:
    """The first, and each that does not clash with those chosen before it."""
    chosen, taken = [], set[Hashable]()
    for saving in savings:
        if taken.isdisjoint(saving.change.footprint):
            chosen.append(saving)
            taken |= saving.change.footprint
    return chosen


def _is_allowed(constraint: Constraint, level: float, easing: Easing) -> bool:
    """A due date is left to its late cost, which is infinite if it is firm."""
    if isinstance(constraint, EquipmentCount):
        return bool(level <= easing.get(constraint, 0))
    return isinstance(constraint, DueDate) or level >= easing.get(constraint, math.inf) - TOLERANCE


class PlanPool:
    def __init__(self, problem: Problem, base: Plan) -> None:
        self.problem = problem
        self._set_base(base)
        self._checked_base, self._unchecked = base, 0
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
        self._unchecked += bool(found)
        while found:
            free = self._compatible(sorted(found, key=lambda s: -self._gain(s, {})), {})
            for saving in found:
                if saving.needs and saving not in free:
                    self._keep(saving)
            found = self._adopt(free) if free else []
        if self._unchecked * _ROWS_A_PLAN >= len(plan.work):
            self.check()

    def check(self) -> None:
        """Forget whatever the rule checker refuses. Call it before publishing a figure.

        The checker reads a whole plan, so on a large one it gets many changes at once.
        """
        if self.base.plan is not self._checked_base and check_plan(self.problem, self.base.plan):
            _log.debug("A cheaper plan broke a rule and is left out.")
            self._set_base(self._checked_base)
            self._forget([saving for saving in self._savings.values() if not saving.checked])
        self._checked_base, self._unchecked = self.base.plan, 0
        while waiting := [saving for saving in self._savings.values() if not saving.checked]:
            together = _independent(waiting)
            if self._breaks_a_rule(together):
                self._forget([saving for saving in together if self._breaks_a_rule([saving])])
            for saving in together:
                saving.checked = True

    def best(self, easing: Easing) -> Priced:
        """The cheapest plan that the easing allows: the base plan, unless another saves money."""
        changes = self.changes(easing)
        plan = with_changes(self.base.plan, changes) if changes else self.base.plan
        return Priced(plan, self.base.objective - self.saving(easing))

    def changes(self, easing: Easing) -> list[Change]:
        """From the base plan to the best one under the easing."""
        return [saving.change for saving in self._choose(easing)]

    def saving(self, easing: Easing) -> float:
        late = {date: self._late_now[date] for date in easing if date in self._late_now}
        waived = self._late_costs(late, {}) - self._late_costs(late, easing) if late else 0.0
        return waived + sum(self._gain(saving, easing) for saving in self._choose(easing))

    def is_in_the_way(self, constraint: Constraint) -> bool:
        """Whether some cheaper plan misses it, be that with others."""
        return bool(self._needing.get(constraint))

    def tasks_in_savings(self) -> set[int]:
        """Those that some cheaper plan does differently."""
        return {task for saving in self._savings.values() for task in saving.change.tasks.tolist()}

    def next_to_test(self, easing: Easing) -> Change | None:
        """Of the changes that make up the easing's saving, or with no easing of all."""
        savings = self._choose(easing) if easing else self._savings.values()
        return self._least_tested([s for s in savings if s.confirmations < _CONFIRMED])

    def confirm(self, change: Change) -> None:
        """A search from it, with all constraints in force, ended at the base plan's cost."""
        for saving in self._savings.values():
            saving.confirmations += saving.change is change

    def next_to_share(self, constraint: Constraint) -> Change | None:
        """Of the changes that miss this constraint and others too."""
        savings = (self._savings[key] for key in self._needing.get(constraint, ()))
        return self._least_tested([saving for saving in savings if len(saving.needs) > 1])

    def _least_tested(self, savings: list[_Saving]) -> Change | None:
        """For the money that it saves."""
        if not savings:
            return None
        saving = max(savings, key=lambda s: self._gain(s, s.needs) / (1 + s.tests) ** 2)
        saving.tests += 1
        return saving.change

    def _set_base(self, plan: Plan) -> None:
        self.base = Priced(plan, plan.cost(self.problem).objective)
        self._late_now = self._late(np.arange(len(self.problem.tasks)), plan)

    def _breaks_a_rule(self, savings: list[_Saving]) -> bool:
        plan = with_changes(self.base.plan, [saving.change for saving in savings])
        return bool(check_plan(self._unconstrained, plan))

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
                yield _Saving(change, amount, was_late, needs, self._count_firm(needs), origin)

    def _count_firm(self, constraints: Iterable[Constraint]) -> int:
        late_cost = self.problem.tasks.late_cost
        return sum(
            not isinstance(c, DueDate) or math.isinf(late_cost[c.index]) for c in constraints
        )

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
        key = saving.key
        known = self._savings.get(key)
        to_beat = self._gain(known, known.needs) + self.tolerance if known else -math.inf
        if self._gain(saving, saving.needs) > to_beat:
            self._savings[key] = saving
            for constraint in saving.needs:
                self._needing[constraint][key] = None

    def _forget(self, savings: list[_Saving]) -> None:
        for saving in savings:
            key = saving.key
            del self._savings[key]
            for constraint in saving.needs:
                del self._needing[constraint][key]

    def _adopt(self, free: list[_Saving]) -> list[_Saving]:
        """Improve the base plan. Returns the savings that it touches, restated against it."""
        old = self.base.plan
        self._set_base(with_changes(old, [saving.change for saving in free]))
        touched = frozenset().union(*(saving.change.footprint for saving in free))
        stale = [s for s in self._savings.values() if not touched.isdisjoint(s.change.footprint)]
        self._forget(stale)
        return [new for s in stale for new in self._split(with_changes(old, [s.change]), s.origin)]

    def _choose(self, easing: Easing) -> list[_Saving]:
        """The largest first, or the best plan's first, whichever saves more in all."""
        keys = {key: None for constraint in easing for key in self._needing.get(constraint, ())}
        if not keys:
            return []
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
        return _independent(s for s in savings if self._gain(s, easing) > self.tolerance)

    def _gain(self, saving: _Saving, easing: Easing) -> float:
        """Minus infinity if it breaks a constraint that is still in force."""
        if saving.firm_needs > len(easing):  # saves going through hundreds for each single row
            return -math.inf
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
