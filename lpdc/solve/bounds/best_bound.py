"""The highest bound so far."""

from collections.abc import Callable

_WORTH_REPORTING = 1e-3  # relative rise


class BestBound:
    def __init__(self, on_bound: Callable[[float], None] | None) -> None:
        self.value = self._reported = 0.0
        self._on_bound = on_bound

    def raise_to(self, bound: float) -> None:
        self.value = max(self.value, bound)
        if self._on_bound is not None and self.value > self._reported * (1 + _WORTH_REPORTING):
            self._reported = self.value
            self._on_bound(self.value)
