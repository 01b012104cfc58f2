"""What the Python API returns for a plan."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import polars as pl

from lpdc import replan, report
from lpdc.domain import Fault

Place = str | PathLike[str]

_MOST_WARNINGS = 8


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of `plan`. A notebook shows its summary.

    Attributes:
        status: `optimal` and `infeasible` are proven. `feasible` is a valid plan that may not be
            the cheapest, and `unknown` means that no plan was found in time.
        cost: The plan's cost, or None if there is no plan.
        lower_bound: It is proven that no plan costs less.
        tables: The tables of a published run, as Polars frames without `run_id`.
        text: The summary that `lpdc plan` prints.
        warnings: What was assumed or left out.
    """

    status: str
    cost: float | None
    lower_bound: float | None
    tables: Mapping[str, pl.DataFrame] = field(repr=False)
    text: str = field(repr=False)
    warnings: tuple[Fault, ...] = field(repr=False)
    _documents: report.Run | None = field(default=None, repr=False)
    _record: replan.Record | None = field(default=None, repr=False)  # for the next plan

    def write_report(self, path: Place) -> Path:
        """Write the report, which is one HTML file, and return its path."""
        from lpdc.report.page import write_page  # its libraries are slow to load

        write_page(path := _ready(path), self._run)
        return path

    def write_workbook(self, path: Place) -> Path:
        """Write the Excel workbook, which `check` reads back, and return its path."""
        from lpdc.report.workbook import write_workbook

        write_workbook(path := _ready(path), self._run)
        return path

    @property
    def _run(self) -> report.Run:
        if self._documents is None:
            raise ValueError("Only a Solution that lpdc.plan returned has documents and charts.")
        return self._documents

    def _repr_html_(self) -> str:
        """For notebooks."""
        shown = [f"Warning: {warning}" for warning in self.warnings[:_MOST_WARNINGS]]
        if more := len(self.warnings) - len(shown):
            shown.append(f"{more:,} more are in .warnings.")
        text = "\n".join([self.text, "", *shown]).strip()
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'


def _ready(place: Place) -> Path:
    path = Path(place).expanduser()
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
