"""What a job is asked to do."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from lpdc.solve.result import SolveOptions


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float = 60.0
    costs: Literal["none", "all"] | None = None  # None: as in lpdc.toml
    costs_time_limit: float | None = None
    seed: int = 0
    afresh: bool = False
    solver: str = "SCIP"
    iterations: int | None = None
    threads: int | None = None
    export_mps: Path | None = None

    @property
    def solve_options(self) -> SolveOptions:
        return SolveOptions(self.time_limit, self.seed, self.iterations, self.threads, self.solver)


@dataclass(frozen=True)
class Request(Options):
    case: Path
    out: Path
    as_of: date | None = None
