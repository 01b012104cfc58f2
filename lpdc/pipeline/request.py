"""What a job is asked to do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal, get_args

from lpdc.domain import Fault, InputError
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.risk import HIGHEST_CONFIDENCE
from lpdc.solve.result import Method, SolveOptions

_RANGES = {
    "time_limit": (0, 10**7),
    "costs_time_limit": (0, 10**7),
    "seed": (0, 2**31 - 1),
    "iterations": (1, 10**15),
    "threads": (1, 1024),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float = 60.0
    costs: Literal["none", "all"] | None = None  # None: as in lpdc.toml
    costs_time_limit: float | None = None
    costs_of: Sequence[str] | None = None  # the only constraints to price; None: as in lpdc.toml
    seed: int = 0
    afresh: bool = False
    solver: str = "SCIP"
    method: Method | None = None  # None: as in lpdc.toml
    iterations: int | None = None
    threads: int | None = None
    export_mps: Path | None = None
    confidence: float | None = None  # None: as in lpdc.toml

    def __post_init__(self) -> None:
        """A mistake here must not come to light only after the solve."""
        if faults := [Fault(message) for message in self._mistakes()]:
            raise InputError(faults)

    def _mistakes(self) -> Iterator[str]:
        for name, (least, most) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not least <= value <= most:
                yield f"The {name.replace('_', ' ')} is {value}, not from {least} to {most:,}."
        if self.confidence is not None and not 0 <= self.confidence <= HIGHEST_CONFIDENCE:
            yield (
                f"The confidence is {self.confidence:g}, not from 0 to {HIGHEST_CONFIDENCE}. "
                "Write 0.9 for 90%."
            )
        if self.export_mps and (self.export_mps.is_dir() or not self.export_mps.parent.is_dir()):
            yield f"The model cannot go to {self.export_mps}. Name a file in a folder that exists."
        if self.method not in (None, *get_args(Method)):
            yield f"The method is {self.method!r}, not one of {', '.join(get_args(Method))}."
        if self.solver != SolveOptions.solver:
            from lpdc.solve.milp import check_solver  # CVXPY takes a second to import

            try:
                check_solver(self.solver)
            except ValueError as error:
                yield str(error)

    @property
    def solve_options(self) -> SolveOptions:
        return SolveOptions(self.time_limit, self.seed, self.iterations, self.threads, self.solver)

    def plan_options(self, settings: Settings) -> SolveOptions:
        """The method applies to plans only. Their explanations use whatever works best."""
        return replace(self.solve_options, method=self.method or settings.solving.method)


@dataclass(frozen=True)
class Request(Options):
    case: Path
    out: Path
    as_of: date | None = None
