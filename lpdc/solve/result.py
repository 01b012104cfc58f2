"""What a solve is asked and what it answers."""

import math
import warnings
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

from lpdc.domain import Plan

OPTIMALITY_GAP = 1e-4

Method = Literal["auto", "milp", "search"]


class WrongBound(RuntimeWarning):
    """A defect in lpdc. The tests turn this warning into an error."""


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven to within OPTIMALITY_GAP
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"  # proven
    UNKNOWN = "unknown"  # no plan and no proof


@dataclass(frozen=True)
class SolveOptions:
    time_limit: float = 60.0  # seconds, building included
    seed: int = 0
    iterations: int | None = None  # search moves; replaces the clock, so that a run repeats
    threads: int | None = None  # default: every core
    solver: str = "SCIP"  # of the MILP
    method: Method = "auto"


class Progress(NamedTuple):
    seconds: float
    objective: float | None  # of the best plan so far
    lower_bound: float
    source: str  # the part of the engine that made this step


@dataclass(frozen=True)
class Result:
    """`plan` has passed the rule checker. `objective` and `lower_bound` include change costs."""

    plan: Plan | None
    objective: float | None
    lower_bound: float  # infinite when infeasible
    seconds: float = 0.0
    nearest: Plan | None = None  # without a plan: the attempt that misses least
    trace: tuple[Progress, ...] = ()
    dropped_bound: float | None = None  # a wrong bound that stood in place of `lower_bound`
    plan_source: str | None = None  # the part of the engine that first reached `objective`
    bound_source: str | None = None  # the part that proved `lower_bound`; none for a bound of 0

    def __post_init__(self) -> None:
        """A bound above a checked plan's cost is a defect, and proves nothing."""
        bound = max(self.lower_bound, 0.0)
        if self.objective is not None and bound > self.objective:
            if contradicts(bound, self.objective):
                message = f"The bound {bound:g} is above a valid plan's cost, {self.objective:g}."
                warnings.warn(WrongBound(message), stacklevel=3)
                object.__setattr__(self, "dropped_bound", bound)
                object.__setattr__(self, "bound_source", None)
            bound = self.objective
        object.__setattr__(self, "lower_bound", bound if self.dropped_bound is None else 0.0)

    @property
    def status(self) -> Status:
        if self.objective is None:
            return Status.INFEASIBLE if math.isinf(self.lower_bound) else Status.UNKNOWN
        closed = relative_gap(self.objective, self.lower_bound) <= OPTIMALITY_GAP
        return Status.OPTIMAL if closed else Status.FEASIBLE

    @property
    def gap(self) -> float | None:
        return None if self.objective is None else relative_gap(self.objective, self.lower_bound)


def relative_gap(objective: float, lower_bound: float) -> float:
    """How much of the objective a better plan could at most save."""
    slack = objective - lower_bound
    return slack / objective if slack > 1e-9 else 0.0


def contradicts(bound: float, objective: float) -> bool:
    """Whether a bound is above a valid plan's objective by more than the solvers' rounding."""
    return bound - objective > OPTIMALITY_GAP * max(objective, 1.0)
