"""The best bound so far, and whether it is worth looking for a better one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from lpdc.solve.deadline import Deadline
from lpdc.solve.result import OPTIMALITY_GAP

_WORTH_REPORTING = 1e-3  # relative rise


@dataclass
class Effort:
    deadline: Deadline
    rounds: float  # that are left
    incumbent: Callable[[], float | None]
    on_bound: Callable[[float], None] | None
    cores: Callable[[], int]  # that the bounds may use just now
    bound: float = 0.0
    _reported: float = 0.0

    @property
    def enough(self) -> float:
        """A bound this high proves the best plan optimal."""
        objective = self.incumbent()
        return math.inf if objective is None else objective * (1 - OPTIMALITY_GAP / 10)

    @property
    def over(self) -> bool:
        return self.rounds < 1 or self.deadline.passed or self.bound >= self.enough

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self.on_bound is not None and self.bound > self._reported * (1 + _WORTH_REPORTING):
            self._reported = self.bound
            self.on_bound(self.bound)
