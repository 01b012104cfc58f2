"""The time that a series of solves may take."""

import threading
import time
from dataclasses import replace

from lpdc.domain import Plan, Problem
from lpdc.solve import Result, SolveOptions, Status, solve

_FEWEST_ITERATIONS = 2000


class Budget:
    """Runs on the clock, or on the seconds handed out where iterations replace the clock."""

    def __init__(self, seconds: float, options: SolveOptions, stop: threading.Event | None) -> None:
        self.seconds, self.stop = seconds, stop
        self.repeatable = options.iterations is not None
        self._options = options
        self._began = time.monotonic()
        self._handed_out = 0.0
        self._solves = 0

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def elapsed(self) -> float:
        return self._handed_out if self.repeatable else time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopped else max(self.seconds - self.elapsed, 0.0)

    def take(self, seconds: float, slots: int | None = None) -> SolveOptions:
        """Options for the next solve: on one thread if it is one of `slots` that run at once."""
        options, seconds = self._options, min(seconds, self.remaining)
        self._handed_out += seconds / (slots or 1)
        self._solves += 1
        iterations = options.iterations
        if iterations is not None:
            share = round(iterations * seconds / options.time_limit)
            iterations = max(share, min(iterations, _FEWEST_ITERATIONS))
        return replace(
            options,
            time_limit=seconds,
            iterations=iterations,
            seed=(options.seed * 7919 + self._solves) % 2**31,
            threads=1 if slots else options.threads,
        )

    def give_back(self, options: SolveOptions, result: Result, slots: int = 1) -> None:
        """A solve that ends with a proof did not need the seconds that it was given."""
        if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
            self._handed_out -= options.time_limit / slots

    def solve(self, problem: Problem, seconds: float, start: Plan | None) -> Result:
        if not self.remaining:
            return Result(None, None, 0.0)
        options = self.take(seconds)
        result = solve(problem, options, start=start, stop=self.stop)
        self.give_back(options, result)
        return result
