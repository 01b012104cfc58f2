"""The best plan and the best bound of a solve, shared by its threads."""

import math
import threading
import time
from collections.abc import Callable
from functools import cached_property

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.arrays import Ints
from lpdc.solve.result import OPTIMALITY_GAP, Progress, Result, contradicts, relative_gap
from lpdc.solve.tie_breaks import finish_weights, untidiness

_SAME_COST = 1e-8  # relative


class Incumbent:
    """Takes only plans that the rule checker accepts."""

    def __init__(
        self, problem: Problem, on_progress: Callable[[Progress], object] | None = None
    ) -> None:
        self.problem = problem
        self.plan: Plan | None = None
        self.objective = math.inf
        self._highest_bound = 0.0
        self._nearest: tuple[int, Plan] | None = None
        self._least_seen = math.inf  # the least objective that a chain holds
        self._plan_source: str | None = None
        self._bound_source: str | None = None
        self._on_progress = on_progress
        self._trace: list[Progress] = []
        self._began = time.monotonic()
        self._lock = threading.RLock()

    @property
    def bound(self) -> float:
        """0 once a checked plan has shown a bound to be wrong: then none of them is trusted."""
        return 0.0 if self._refuted else self._highest_bound

    @property
    def _refuted(self) -> bool:
        return self.plan is not None and contradicts(self._highest_bound, self.objective)

    @property
    def proven(self) -> bool:
        """Nothing is left to find: the best plan seen is optimal, or there is none."""
        with self._lock:
            least, bound = self._least_seen, self.bound
        if math.isinf(least):
            return math.isinf(bound)
        return relative_gap(least, bound) <= OPTIMALITY_GAP and not contradicts(bound, least)

    def offer(self, plan: Plan | None, source: str, *, wins_ties: bool = False) -> None:
        if plan is None:
            return
        breaches = len(check_plan(self.problem, plan))
        objective = math.inf if breaches else plan.cost(self.problem).objective
        with self._lock:
            if breaches:
                if self._nearest is None or breaches < self._nearest[0]:
                    self._nearest = breaches, plan
            elif self._is_better(plan, objective, wins_ties):
                self.plan, self.objective = plan, objective
                self.announce(objective, source)

    def _is_better(self, plan: Plan, objective: float, wins_ties: bool) -> bool:
        if self.plan is None or abs(objective - self.objective) > _SAME_COST * max(objective, 1):
            return objective < self.objective
        return wins_ties or self._untidiness(plan) < self._untidiness(self.plan)

    @cached_property
    def _finish_weights(self) -> Ints:
        return finish_weights(self.problem)

    def _untidiness(self, plan: Plan) -> tuple[int, ...]:
        return untidiness(self.problem, plan, self._finish_weights)

    def announce(self, objective: float, source: str) -> None:
        """Report the objective of a plan that will be offered later."""
        with self._lock:
            if objective < self._least_seen * (1 - _SAME_COST):
                self._least_seen, self._plan_source = max(objective, 0.0), source
                self._report(source)

    def raise_bound(self, bound: float, source: str) -> None:
        with self._lock:
            if bound > self._highest_bound:
                self._highest_bound, self._bound_source = bound, source
                self._report(source)

    def _report(self, source: str) -> None:
        objective = None if math.isinf(self._least_seen) else self._least_seen
        self._trace.append(Progress(time.monotonic() - self._began, objective, self.bound, source))
        if self._on_progress:
            self._on_progress(self._trace[-1])

    def result(self) -> Result:
        seconds, trace = time.monotonic() - self._began, tuple(self._trace)
        if self.plan is None:
            nearest = self._nearest[1] if self._nearest else None
            source = self._bound_source
            return Result(None, None, self.bound, seconds, nearest, trace, bound_source=source)
        if self._refuted:  # `Result` drops the bound, and warns
            trace = tuple(step._replace(lower_bound=0.0) for step in trace)
        return Result(
            self.plan,
            self.objective,
            self._highest_bound,
            seconds,
            trace=trace,
            plan_source=self._plan_source,
            bound_source=self._bound_source,
        )
