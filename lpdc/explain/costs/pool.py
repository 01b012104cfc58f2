"""Every checked plan that pricing has seen. Each constraint is priced against all of them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.arrays import TOLERANCE
from lpdc.explain.constraints import (
    DueDate,
    Easing,
    SkillGoal,
    ease,
    goal_levels,
    no_due_dates,
)

_ROUNDING = 1e-7  # of the plan's cost; a smaller difference is no difference


class Priced(NamedTuple):
    plan: Plan
    objective: float


class _Entry(NamedTuple):
    plan: Plan
    unpenalised: float  # the objective less all late costs
    finishes: dict[DueDate, int]  # of the tasks that end after their due date
    levels: dict[SkillGoal, float]  # of the goals that it misses


class PlanPool:
    def __init__(self, problem: Problem, base: Plan) -> None:
        self.problem = problem
        self.base = Priced(base, base.cost(problem).objective)
        self.tolerance = _ROUNDING * max(self.base.objective, 1.0)
        self._unconstrained = replace(ease(problem, no_due_dates(problem)), goals=())
        self._entries = [self._entry(base)]

    def add(self, plan: Plan) -> None:
        """A plan that keeps every constraint and costs less becomes the base plan."""
        entry = self._entry(plan)
        if not self._of_use(entry) or check_plan(self._unconstrained, plan):
            return
        objective = self._objective(entry, {})
        if objective < self.base.objective - self.tolerance and not check_plan(self.problem, plan):
            self.base = Priced(plan, objective)
        self._entries = [e for e in (*self._entries, entry) if self._of_use(e)]

    def best(self, easing: Easing) -> Priced:
        """The cheapest plan that the easing allows: the base plan, unless another saves money."""
        best = self.base
        for entry in self._entries:
            if (objective := self._objective(entry, easing)) < best.objective - self.tolerance:
                best = Priced(entry.plan, objective)
        return best

    def saving(self, easing: Easing) -> float:
        return self.base.objective - self.best(easing).objective

    def _of_use(self, entry: _Entry) -> bool:
        return entry.unpenalised < self.base.objective - self.tolerance or (
            entry.plan is self.base.plan
        )

    def _entry(self, plan: Plan) -> _Entry:
        problem, cost = self.problem, plan.cost(self.problem)
        late = np.flatnonzero(plan.finish > problem.tasks.due).tolist()
        reached = enumerate(goal_levels(problem, plan))
        return _Entry(
            plan,
            cost.objective - cost.lateness,
            {DueDate(task): int(plan.finish[task]) for task in late},
            {SkillGoal(n): x for n, x in reached if x < problem.goals[n].efficiency - TOLERANCE},
        )

    def _objective(self, entry: _Entry, easing: Easing) -> float:
        """Infinite if the plan breaks a constraint that is still in force."""
        if any(x < easing.get(goal, math.inf) - TOLERANCE for goal, x in entry.levels.items()):
            return math.inf
        tasks, objective = self.problem.tasks, entry.unpenalised
        for date, finish in entry.finishes.items():
            late = finish - easing.get(date, tasks.due[date.index])
            if late > 0:
                objective += float(late * tasks.late_cost[date.index])
            if objective == math.inf:
                break
        return objective
