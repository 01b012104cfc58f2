"""Whether an eased problem has any plan at all."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.plan import shortest_contracts
from lpdc.explain.conflicts.causes import plain_causes
from lpdc.explain.constraints import Easing, ease
from lpdc.explain.solving import Solves
from lpdc.solve import Status

_SHARE = 0.15  # of the remaining time, for one question
_LEAST_SECONDS = 0.5
_PLANS_TRIED = 6
_WAGES = ("hire_cost", "period_cost", "hourly_cost", "overtime_cost")


class Feasibility(NamedTuple):
    """With no plan and no proof, the question stays open."""

    plan: Plan | None = None
    infeasible: bool = False


class FeasibilityCheck:
    """Answers from the plans that it has seen, then from plain causes, then by solving."""

    def __init__(self, problem: Problem, solves: Solves) -> None:
        self.problem, self.budget, self._solves = _without_prices(problem), solves.budget, solves
        self._plans: list[Plan] = []
        self._answers: dict[frozenset, Feasibility] = {}

    def ask(self, easing: Easing, share: float = _SHARE) -> Feasibility:
        key = frozenset(easing.items())
        if key not in self._answers:
            self._answers[key] = self._decide(ease(self.problem, easing), share)
        return self._answers[key]

    def _decide(self, problem: Problem, share: float) -> Feasibility:
        if self.budget.left == 0:
            return Feasibility()
        for plan in self._plans[-_PLANS_TRIED:]:
            if not check_plan(problem, plan):
                return Feasibility(plan)
        if plain_causes(problem):
            return Feasibility(infeasible=True)
        return self.solve(problem, max(share * self.budget.left, _LEAST_SECONDS))

    def solve(self, problem: Problem, seconds: float) -> Feasibility:
        fitting = (plan for plan in reversed(self._plans) if (plan.finish <= problem.steps).all())
        result = self._solves.solve(problem, seconds, next(fitting, None))
        if result.plan is None:
            return Feasibility(infeasible=result.status == Status.INFEASIBLE)
        contracts = shortest_contracts(problem, result.plan.worker, result.plan.step)
        self._plans.append(replace(result.plan, contracts=contracts))
        return Feasibility(self._plans[-1])


def _without_prices(problem: Problem) -> Problem:
    """Any plan of this problem is optimal, so a solve ends at the first that it finds."""
    free_tasks, free_workers = np.zeros(len(problem.tasks)), np.zeros(len(problem.workers))
    wages: dict[str, Any] = dict.fromkeys(_WAGES, free_workers)
    return replace(
        problem,
        tasks=replace(
            problem.tasks,
            due=problem.deadline,
            late_cost=np.full(len(problem.tasks), np.inf),
            outsource_cost=free_tasks,
        ),
        workers=replace(problem.workers, **wages),
        previous=None,
        change_cost=0.0,
    )
