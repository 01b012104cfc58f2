"""What a solve is asked and what it answers."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from lpdc.domain import Plan

OPTIMALITY_GAP = 1e-4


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
    solver: str = "SCIP"  # a CVXPY back end


class Progress(NamedTuple):
    seconds: float
    objective: float | None  # of the best plan so far
    lower_bound: float
    source: str  # the part of the engine that made this step


@dataclass(frozen=True)
class Result:
    """`plan` has passed the rule checker. `objective` and `lower_bound` include change costs."""

    status: Status
    plan: Plan | None
    objective: float | None
    lower_bound: float  # infinite when infeasible
    seconds: float = 0.0
    nearest: Plan | None = None  # without a plan: the attempt that misses least
    trace: tuple[Progress, ...] = ()

    @property
    def gap(self) -> float | None:
        return None if self.objective is None else relative_gap(self.objective, self.lower_bound)


def relative_gap(objective: float, lower_bound: float) -> float:
    """How much of the objective a better plan could at most save."""
    slack = objective - lower_bound
    return slack / objective if slack > 1e-9 else 0.0
