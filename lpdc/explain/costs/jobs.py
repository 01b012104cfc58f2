"""Re-solves as jobs that can be pickled and sent to another machine."""

import math
import threading
from dataclasses import dataclass
from typing import NamedTuple

from lpdc.domain import Plan, Problem, check_plan
from lpdc.explain.constraints import DueDate, Easing, SkillGoal, ease
from lpdc.solve import Result, SolveOptions, improve, solve
from lpdc.solve.bounds import lower_bound

_MOVES_A_BOUND_ROUND = 10_000  # where moves replace the clock
_COLD = 0.05
_LIFT_SHARE = 0.6  # of a search job's effort; putting the constraint back takes the rest


class JobResult(NamedTuple):
    plans: tuple[Plan, ...] = ()
    lower_bound: float = 0.0  # for the problem that the job was about
    result: Result | None = None
    failure: str = ""  # the error with which the job ended


@dataclass(frozen=True)
class SearchJob:
    """Look around the eased constraints, then put them back and see what the saving survives."""

    problem: Problem
    easing: Easing
    start: Plan
    base_objective: float
    heat: float
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        eased = ease(self.problem, self.easing)
        plan = self._improve(eased, self.start, _LIFT_SHARE, self.heat, stop)
        if plan is None or plan.cost(eased).objective >= self.base_objective:
            return JobResult()
        if not check_plan(self.problem, plan) and not plan.cost(self.problem).lateness:
            return JobResult((plan,))
        # A cold repair keeps whatever else the search has gained; a warm one can rearrange more.
        repairs = (
            self._improve(self.problem, plan, (1 - _LIFT_SHARE) / 2, heat, stop)
            for heat in (_COLD, self.heat)
        )
        return JobResult((*filter(None, repairs), plan))

    def _improve(
        self, problem: Problem, start: Plan, share: float, heat: float, stop: threading.Event | None
    ) -> Plan | None:
        iterations = self.options.iterations
        goals = (self.problem.goals[c.index] for c in self.easing if isinstance(c, SkillGoal))
        return improve(
            problem,
            start,
            seconds=share * self.options.time_limit if iterations is None else None,
            iterations=None if iterations is None else round(share * iterations),
            seed=self.options.seed,
            tasks=tuple(c.index for c in self.easing if isinstance(c, DueDate)),
            workers=tuple(goal.worker for goal in goals),
            heat=heat,
            stop=stop,
        )


@dataclass(frozen=True)
class SolveJob:
    """The whole engine, which ends early once it has a proof."""

    problem: Problem
    start: Plan
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        result = solve(self.problem, self.options, start=self.start, stop=stop)
        return JobResult(() if result.plan is None else (result.plan,), result.lower_bound, result)


@dataclass(frozen=True)
class BoundJob:
    problem: Problem
    best_objective: float
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        moves = self.options.iterations
        bound = lower_bound(
            self.problem,
            seconds=self.options.time_limit if moves is None else math.inf,
            rounds=None if moves is None else 1 + moves // _MOVES_A_BOUND_ROUND,
            incumbent=self.best_objective,
            stop=stop,
        )
        return JobResult(lower_bound=bound)
