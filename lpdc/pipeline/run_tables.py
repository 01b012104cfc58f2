"""Every table of a run, gathered and checked."""

import math
import platform
from collections.abc import Iterable
from dataclasses import asdict, replace
from importlib.metadata import version

import polars as pl

from lpdc import __version__
from lpdc.domain import Fault
from lpdc.learning import Fit
from lpdc.pipeline.plan_tables import plan_tables
from lpdc.pipeline.planning import Planned
from lpdc.pipeline.request import Options
from lpdc.report.costs import cost_columns
from lpdc.schemas.outputs import checked_tables, conform
from lpdc.schemas.settings.report import ReportSettings
from lpdc.solve.result import Status

_LIBRARIES = ("numba", "cvxpy", "pyscipopt", "highspy", "numpy", "polars")


def run_tables(
    planned: Planned,
    options: Options,
    seconds: float,
    interrupted: bool,
    settings: ReportSettings | None = None,
) -> dict[str, pl.DataFrame]:
    problem = planned.relaxed or planned.problem
    calendar = replace(planned.calendar, periods=problem.periods, slots=problem.slots)
    periods = calendar.frame().rename({"first_day": "start_date", "last_day": "end_date"})
    costs = cost_columns(planned.plan.cost(problem) if planned.plan else None)
    facts = {
        "start_date": periods["start_date"][0],
        "seed": options.seed,
        "solver": options.solver,
        "interrupted": interrupted,
        "seconds": seconds,
    }
    frames = {
        **planned.tables,
        "summary": pl.DataFrame([_result_columns(planned) | costs | _versions() | facts]),
        "periods": periods,
        "solve_progress": _solve_progress(planned),
        "warnings": warning_table(planned.warnings),
    }
    if planned.plan is not None:
        frames |= plan_tables(problem, planned.plan, calendar, settings, original=planned.problem)
    return checked_tables("plan", frames)


def fit_tables(fit: Fit, warnings: Iterable[Fault]) -> dict[str, pl.DataFrame]:
    return checked_tables("fit", {**fit.tables, "warnings": warning_table(warnings)})


def with_defects(tables: dict[str, pl.DataFrame], defects: list[Fault]) -> dict[str, pl.DataFrame]:
    """The tables, with these first among the warnings."""
    added = conform("warnings", warning_table(defects))
    return tables | {"warnings": pl.concat([added, tables["warnings"]])}


def warning_table(warnings: Iterable[Fault]) -> pl.DataFrame:
    return pl.DataFrame([asdict(warning) for warning in warnings], infer_schema_length=None)


def _result_columns(planned: Planned) -> dict[str, object]:
    problem, result = planned.problem, planned.result
    cost = gap = None
    if planned.plan is None:
        kind = "none"
    elif planned.succeeded:
        kind, cost, gap = "best", result.objective, result.gap
    else:
        kind = "relaxed" if planned.status is Status.INFEASIBLE else "nearest"
    return {
        "status": planned.status.value,
        "cost": cost,
        "lower_bound": None if planned.status is Status.INFEASIBLE else result.lower_bound,
        "gap": gap,
        "plan": kind,
        "plan_source": result.plan_source if kind == "best" else None,
        "bound_source": result.bound_source,
        "tasks": len(problem.tasks),
        "workers": len(problem.workers),
        "periods": problem.periods,
        "slots": problem.slots,
        "solve_seconds": planned.result.seconds,
    }


def _versions() -> dict[str, object]:
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return {
        "lpdc_version": __version__,
        "versions": f"python {platform.python_version()}, {libraries}",
    }


def _solve_progress(planned: Planned) -> pl.DataFrame:
    sound = planned.result.dropped_bound is None
    steps = [
        step._asdict()
        | ({} if sound and math.isfinite(step.lower_bound) else {"lower_bound": None})
        for step in planned.result.trace
    ]
    return pl.DataFrame(steps, infer_schema_length=None)
