"""The ways to search around a constraint, and the choice among them."""

import random
from collections import Counter

from lpdc.domain import Problem
from lpdc.explain.costs.changes import Change
from lpdc.explain.costs.jobs import Method

_MOST_WORKERS = 8  # in a neighbourhood
_METHODS = (
    Method(3, heat=0.8),
    Method(3, heat=0.4),
    Method(5, heat=0.5),
    Method(_MOST_WORKERS, heat=0.3),
    Method(None, heat=0.5),
    Method(None, heat=0.25),
    Method(None, heat=0.08),
)
_REPAIR_HEATS = (0.08, 0.25, 0.4)
_SECONDS_A_CELL = 0.002  # of a search, for each worker and period
_SECONDS_A_TASK = 0.006  # of a search of the whole plan
_LEAST_SECONDS = 0.02
_PRIOR_SECONDS = 3.0  # a method starts as if it had found one saving in this time


class MethodChoice:
    """Favours the methods that have found most savings for their time on this case."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._random = problem, random.Random(seed)
        everybody = len(problem.workers)
        self._methods = list(
            dict.fromkeys(
                m._replace(workers=None) if (m.workers or 0) >= everybody else m for m in _METHODS
            )
        )
        self._seconds, self._finds = Counter[Method](), Counter[Method]()

    def usual_seconds(self, method: Method) -> float:
        problem = self._problem
        if method.workers is None:
            return max(_SECONDS_A_TASK * len(problem.tasks), _LEAST_SECONDS)
        tasks = len(problem.tasks) / len(problem.workers)
        cells = method.workers * max(problem.periods, 2 * tasks)
        return max(_SECONDS_A_CELL * cells, _LEAST_SECONDS)

    @property
    def wide_seconds(self) -> float:
        return self.usual_seconds(Method(None, 0.0))

    def for_repair(self, changes: list[Change]) -> tuple[Change, Method]:
        """One of the changes, and a search that is wide enough to undo it."""
        change = self._random.choice(changes)
        workers = max(len(change.workers), 3)
        fits = workers <= _MOST_WORKERS and workers < len(self._problem.workers)
        return change, Method(workers if fits else None, self._random.choice(_REPAIR_HEATS))

    def choose(self, seconds: float, wide: bool = False) -> Method:
        """One that needs no more than this time, or the quickest. `wide` prefers all workers."""
        limit = max(seconds, min(map(self.usual_seconds, self._methods)))
        methods = [method for method in self._methods if self.usual_seconds(method) <= limit]
        methods = [method for method in methods if wide and method.workers is None] or methods
        rates = [(self._finds[m] + 1) / (self._seconds[m] + _PRIOR_SECONDS) for m in methods]
        shares = [rate**2 / self.usual_seconds(m) for rate, m in zip(rates, methods, strict=True)]
        return self._random.choices(methods, shares)[0]

    def record(self, method: Method, seconds: float, found: float) -> None:
        """`found` is from 0 to 1."""
        self._seconds[method] += seconds  # type: ignore[assignment]
        self._finds[method] += found  # type: ignore[assignment]
