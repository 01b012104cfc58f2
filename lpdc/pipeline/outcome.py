"""What a job hands back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

    from lpdc.domain import Fault


class ExitCode(IntEnum):
    OK = 0
    ERROR = 1
    INVALID = 2
    INFEASIBLE = 3
    NO_PLAN = 4


@dataclass(frozen=True)
class Outcome:
    """A run whose folder was written. Only one with exit code 0 became `latest`."""

    run_id: str
    folder: Path
    exit_code: ExitCode
    tables: Mapping[str, "pl.DataFrame"]
    text: str  # the summary for a manager
    warnings: tuple["Fault", ...] = ()
    picture: Callable[[], bytes] | None = None  # draws the schedule as a PNG

    @property
    def headline(self) -> str:
        return self.text.partition("\n")[0]
