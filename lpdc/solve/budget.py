"""How much effort is left: seconds, or, where a run must repeat exactly, moves."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from lpdc.solve.result import SolveOptions

USUAL_SPEED = 300_000  # moves a second
REPEATABLE_THREADS = 2  # not the number of cores, or a run would not repeat on another machine

_STEP_SECONDS = 0.02  # short enough to stop promptly, long enough not to wait on the GIL
_LEAST_STEPS = 50  # so that the temperature falls smoothly
_MOST_MOVES = 20_000
_ITERATIONS_SECONDS = 60.0  # what a run's iterations stand for, whatever its time limit
_FEWEST_MOVES = 2000  # of a granted solve
_GRANT_OVERHEAD = 0.002  # seconds, so that ever smaller grants still use a budget up


def nominal_seconds(options: SolveOptions) -> float:
    """The time limit, or the seconds that the iterations stand for."""
    return options.time_limit if options.iterations is None else _ITERATIONS_SECONDS


def _moves_a_second(options: SolveOptions) -> float:
    return max(options.iterations or 0, 1) / _ITERATIONS_SECONDS


@dataclass
class Budget:
    """Ends at `deadline` (of time.monotonic) or after `moves`, and whenever `is_over` says so."""

    deadline: float = float("inf")
    moves: float = float("inf")
    is_over: Callable[[], bool] = bool
    parent: "Budget | None" = field(default=None, repr=False)
    options: SolveOptions = field(default_factory=SolveOptions)  # what `grant` hands out
    _grants: int = 0

    @classmethod
    def of(
        cls, seconds: float | None, moves: int | None = None, stop: threading.Event | None = None
    ) -> "Budget":
        """Moves replace the clock. Setting `stop` ends the budget at once."""
        is_over = stop.is_set if stop else bool
        if moves is not None:
            return cls(moves=moves, is_over=is_over)
        return cls(deadline=time.monotonic() + (seconds or 0.0), is_over=is_over)

    @classmethod
    def for_solves(
        cls, seconds: float, options: SolveOptions, stop: threading.Event | None = None
    ) -> "Budget":
        """For a series of solves. With iterations, seconds are only a measure of moves."""
        budget = replace(cls.of(seconds, options.iterations, stop), options=options)
        if budget.repeatable:
            budget.moves = seconds * _moves_a_second(options)
        return budget

    @property
    def repeatable(self) -> bool:
        return self.options.iterations is not None

    @property
    def left(self) -> float:
        """The seconds that can still be granted."""
        moves_left = max(self.moves, 0.0) / _moves_a_second(self.options)
        return min(self.seconds, moves_left)

    def grant(self, seconds: float, parallel_jobs: int | None = None) -> SolveOptions:
        """Options for the next solve, with a new seed; on one thread if others run beside it."""
        options, pace = self.options, _moves_a_second(self.options)
        seconds, iterations = min(seconds, self.left), options.iterations
        self._grants += 1
        if iterations is not None:
            self._charge(pace * (seconds / (parallel_jobs or 1) + _GRANT_OVERHEAD))
            iterations = max(round(pace * seconds), min(iterations, _FEWEST_MOVES))
        return replace(
            options,
            time_limit=seconds,
            iterations=iterations,
            seed=(options.seed * 7919 + self._grants) % 2**31,
            threads=1 if parallel_jobs else options.threads,
        )

    def refund(self, granted: SolveOptions, parallel_jobs: int = 1) -> None:
        """For a solve that ended early, such as with a proof."""
        self._charge(-_moves_a_second(self.options) * granted.time_limit / parallel_jobs)

    @property
    def seconds(self) -> float:
        """That are left."""
        return 0.0 if self.is_over() else max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.moves < 1 or self.seconds == 0

    def take(self, share: float, options: SolveOptions) -> SolveOptions:
        """The options, with a share of what is left as their limit. Moves are paid for now."""
        if options.iterations is None:
            return replace(options, time_limit=share * self.seconds)
        moves = max(round(share * self.moves), 1)
        self._charge(moves)
        return replace(options, iterations=moves)

    def part(self, share: float, most_moves: float = float("inf")) -> "Budget":
        """A share of what is left. The moves made in it count here too."""
        deadline = time.monotonic() + share * self.seconds
        return Budget(deadline, min(share * self.moves, most_moves), self.is_over, self)

    def steps(self, most: float = float("inf")) -> Iterator[tuple[float, int]]:
        """Spend it all: yields how far along it is, from 0 to 1, and the moves to make now."""
        seconds, moves = self.seconds, self.moves
        timed, counted = seconds < float("inf"), moves < float("inf")
        size = 100.0 if timed else _MOST_MOVES
        while not self.spent:
            by_clock = 1 - self.seconds / seconds if timed else 0.0
            by_moves = 1 - self.moves / moves if counted else 0.0
            step = int(max(1, min(size, most, moves / _LEAST_STEPS, self.moves)))
            began = time.monotonic()
            yield max(by_clock, by_moves), step
            self._charge(step)
            if timed:
                wanted = min(_STEP_SECONDS, seconds / _LEAST_STEPS)
                size = max(100, step * min(2, wanted / max(time.monotonic() - began, 1e-6)))

    def _charge(self, moves: float) -> None:
        self.moves -= moves
        if self.parent:
            self.parent._charge(moves)
