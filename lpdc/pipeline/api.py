"""The Python API: the stages of the commands, with frames out and nothing stored."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path

import polars as pl

from lpdc.checking.verdict import Verdict, check_edited
from lpdc.domain import Fault
from lpdc.ingest import Case, validate
from lpdc.pipeline import comparing, summary
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves, ingest, load
from lpdc.pipeline.planning import make_plan
from lpdc.pipeline.request import Options
from lpdc.pipeline.run_tables import fit_tables, run_tables, with_defects

Place = str | PathLike[str]


@dataclass(frozen=True, eq=False)
class Solution:
    """`tables` are those of a published run, without `run_id`; `text` is its printed summary."""

    status: str
    cost: float | None
    lower_bound: float | None
    tables: Mapping[str, pl.DataFrame] = field(repr=False)
    text: str = field(repr=False)
    warnings: tuple[Fault, ...] = field(repr=False)


def load_case(
    path: Place, *, as_of: date | None = None, tables: Mapping[str, pl.DataFrame] | None = None
) -> Case:
    """Read and validate a case. `tables` supplies input tables as frames, in place of files.

    Raises InputError with every fault.
    """
    return validate(ingest(Path(path), Hooks(), tables), as_of=as_of)


def plan(
    case: Case | Place,
    *,
    time_limit: float = 60.0,
    costs_time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    threads: int | None = None,
    solver: str = "SCIP",
) -> Solution:
    """Find the cheapest plan. Due dates and goals are priced if `costs_time_limit` is given."""
    started = time.monotonic()
    options = Options(
        time_limit=time_limit,
        costs="none" if costs_time_limit is None else "all",
        costs_time_limit=costs_time_limit,
        seed=seed,
        iterations=iterations,
        threads=threads,
        solver=solver,
    )
    case = _loaded(case)
    planned = make_plan(case, options, Hooks())
    tables = run_tables(planned, options, time.monotonic() - started, False, case.settings.report)
    status, cost, bound = tables["summary"].select("status", "cost", "lower_bound").row(0)
    defects: list[Fault] = []
    text = summary.of_plan(planned, tables, case.settings, defects)
    warnings = (*defects, *planned.warnings)
    return Solution(status, cost, bound, with_defects(tables, defects), text, warnings)


def fit(case: Case | Place) -> dict[str, pl.DataFrame]:
    """The tables of `lpdc fit`. Given as a path, the case needs only its history."""
    case = case if isinstance(case, Case) else load(Path(case), purpose="fit")
    fitted = fit_curves(case, "fit")
    return fit_tables(fitted, (*case.warnings, *fitted.warnings))


def check(case: Case | Place, plan: Place | Mapping[str, pl.DataFrame]) -> Verdict:
    """Check and price a plan: a workbook, a run's folder, or tables such as a Solution's."""
    case = _loaded(case)
    return check_edited(case, fit_curves(case), plan if isinstance(plan, Mapping) else Path(plan))


def compare(
    case: Case | Place, *, time_limit: float = 60.0, seed: int = 0, iterations: int | None = None
) -> dict[str, pl.DataFrame]:
    """The tables of `lpdc compare`. The limits hold for each scenario."""
    options = Options(time_limit=time_limit, seed=seed, iterations=iterations)
    return comparing.compare(_loaded(case), options, Hooks()).tables


def _loaded(case: Case | Place) -> Case:
    return case if isinstance(case, Case) else load_case(case)
