"""The ways to search around a constraint, and the choice among them."""

import math
import random
from collections import Counter

from lpdc.domain import Problem
from lpdc.explain.costs.changes import Change
from lpdc.explain.costs.jobs import Method
from lpdc.solve.local.departments import department_size

_FEWEST_WORKERS, _MOST_WORKERS = 3, 8  # in a neighbourhood that is less than a department
_COLD_HEATS, _WARM_HEATS = (0.03, 0.08), (0.3, 0.45, 0.8)
_OTHER_METHODS = (
    Method(_FEWEST_WORKERS, heat=0.12),
    Method(_FEWEST_WORKERS, heat=0.5),
    Method(_MOST_WORKERS, heat=0.06),
)
_REPAIR_HEATS = (0.03, 0.08, 0.25, 0.5)
_SMALL_DEPARTMENT = 80  # workers x periods: a short, warm search can plan so much anew

# In a large case a search of the whole plan gains everywhere, which hides one constraint's cost.
_LARGE, _WIDEST = 60, 20  # workers: in the case, and then in a neighbourhood

_SECONDS_A_CELL = 0.0015  # of a warm search, for each worker and period
_SECONDS_A_TASK = 0.006  # of a warm search of the whole plan
_COLD_SHARE = 0.3  # of the time that a warm search needs
_LEAST_SECONDS, _LEAST_WARM_SECONDS = 0.02, 0.07  # in less, most goes to setting a search up
_LONGEST_LOCAL = 3.0  # times the usual: a few workers gain most from many short searches
_QUICK = 2.0  # times the seconds of the quickest method

# A method starts as if it had found so many savings in so many seconds.
_PRIOR_FINDS, _FAVOURED_FINDS, _PRIOR_SECONDS = 0.3, 10.0, 3.0


class MethodChoice:
    """Favours the methods that have found most savings for their time on this case.

    It expects most from planning a whole department again: anew if that is small, and otherwise
    with few changes. Where anybody can do anything, the whole staff is one department.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._random = problem, random.Random(seed)
        size = max(department_size(problem), _FEWEST_WORKERS)
        self.is_large = len(problem.workers) > _LARGE
        size = min(size, _WIDEST) if self.is_large else size
        self._department = size if 2 * size <= len(problem.workers) else None
        cells = (self._department or len(problem.workers)) * problem.periods
        self.has_small_departments = cells <= _SMALL_DEPARTMENT
        heats = _WARM_HEATS if self.has_small_departments else _COLD_HEATS
        others = [Method(self._department, _WARM_HEATS[0])]
        others += [] if self.is_large else [Method(None, _COLD_HEATS[-1])]
        others += [method for method in _OTHER_METHODS if (method.workers or 0) < size]
        self._finds = dict.fromkeys(others, _PRIOR_FINDS)
        self._finds |= {Method(self._department, heat): _FAVOURED_FINDS for heat in heats}
        self._seconds = Counter[Method]()

    def choose(self, allowance: float) -> Method:
        """One that needs no more than this time, or a quick one."""
        usual = {method: self._usual_seconds(method) for method in self._finds}
        limit = max(allowance, _QUICK * min(usual.values()))
        methods = [method for method in usual if usual[method] <= limit]
        rates = [self._finds[m] / (self._seconds[m] + _PRIOR_SECONDS) for m in methods]
        shares = [rate**2 / usual[m] for rate, m in zip(rates, methods, strict=True)]
        return self._random.choices(methods, shares)[0]

    def for_repair(self, change: Change, allowance: float) -> Method | None:
        """A search that is wide enough to undo the change, if there is time for one."""
        few = max(len(change.workers), _FEWEST_WORKERS)
        methods = [Method(self._department, heat) for heat in _REPAIR_HEATS]
        if self._department and few > self._department:
            methods = [] if self.is_large else [m._replace(workers=None) for m in methods]
        methods = [method for method in methods if self._usual_seconds(method) <= allowance]
        if not methods and few <= _MOST_WORKERS:
            methods = [Method(few, heat) for heat in _REPAIR_HEATS]
        if self.has_small_departments:
            methods = [method for method in methods if not method.is_cold] or methods
        return self._random.choice(methods) if methods else None

    def seconds(self, method: Method, spent: float, allowance: float) -> float:
        """For one search. The more a question has had and can expect, the longer it may be."""
        usual = self._usual_seconds(method)
        local = method.workers or self.has_small_departments
        most = min(spent / 2, allowance / 2, _LONGEST_LOCAL * usual if local else math.inf)
        return usual * max(most / usual, 1.0) ** self._random.random()

    def record(self, method: Method, seconds: float, found: float) -> None:
        """`found` is from 0 to 1."""
        self._seconds[method] += seconds  # type: ignore[assignment]
        self._finds[method] += found

    def _usual_seconds(self, method: Method) -> float:
        problem = self._problem
        if method.workers is None:
            seconds = _SECONDS_A_TASK * len(problem.tasks)
        else:
            tasks = len(problem.tasks) / len(problem.workers)
            seconds = _SECONDS_A_CELL * method.workers * max(problem.periods, 2 * tasks)
        if method.is_cold:
            return max(_COLD_SHARE * seconds, _LEAST_SECONDS)
        return max(seconds, _LEAST_WARM_SECONDS if method.workers else _LEAST_SECONDS)
