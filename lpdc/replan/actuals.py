"""Planned against logged output, and curves that no longer foretell it."""

import math

import polars as pl

from lpdc.domain import Fault
from lpdc.ingest import Case
from lpdc.replan.state import OLDEST_PERIOD, State
from lpdc.replan.steps import period_of
from lpdc.schemas.replan_outputs import Actuals, Drift
from lpdc.wording import percent

DRIFT_PERIODS = 4
STEADY_RECORDS = 4  # fewer are noisier, so they must be further off to count as drift


def actuals_table(case: Case, state: State) -> pl.DataFrame:
    """The periods that are over and had a plan."""
    empty, calendar = Actuals.empty(), case.calendar
    past = [(period_of(calendar, a.step), a) for a in state.assignments]
    past = [(period, a) for period, a in past if OLDEST_PERIOD <= period <= 0]
    if case.as_of is None or not past:
        return empty
    days = {period: calendar.first_day(period) for period in range(min(p for p, _ in past), 2)}
    steps = pl.DataFrame(
        [(days[p], a.worker, a.task, a.skill, a.work, a.work / a.efficiency) for p, a in past],
        schema=["date", "worker", "task", "skill", "planned_work", "planned_hours"],
        orient="row",
    )
    openings = pl.Series(list(days.values()))
    records = case.history.filter(pl.col("date") >= openings[0], pl.col("date") < openings[-1])
    logged = (
        records.with_columns(date=openings[openings.search_sorted(records["date"], "right") - 1])
        .group_by("date", "worker", "task", "skill")
        .agg(pl.col("hours").sum(), actual_work=pl.col("output").sum())
    )
    practice = ["date", "worker", "skill"]  # a record need not name its task to test the curve
    efficiency = pl.sum("planned_work") / pl.sum("planned_hours")
    return (
        steps.group_by(*practice, "task")
        .agg(pl.sum("planned_work"))
        .join(logged, on=[*practice, "task"], how="full", coalesce=True)
        .join(steps.group_by(practice).agg(planned_efficiency=efficiency), on=practice, how="left")
        .with_columns(actual_efficiency=pl.col("actual_work") / pl.col("hours"))
        .with_columns(pl.col("planned_work", "actual_work", "hours").fill_null(0.0))
        .select(empty.columns)
        .sort("date", "worker", "task", "skill")
    )


def drift_table(actuals: pl.DataFrame, tolerance: float) -> pl.DataFrame:
    """Compares efficiencies, not output, so that illness or idle time is not taken for drift."""
    by_skill = (
        actuals.drop_nulls(["planned_efficiency", "actual_efficiency"])
        .filter(pl.col("date").rank("dense", descending=True).over("skill") <= DRIFT_PERIODS)
        .group_by("skill")
        .agg(
            pl.len(),
            pl.col("actual_work").sum() / (pl.col("hours") * pl.col("planned_efficiency")).sum(),
        )
    )
    rows = []
    for skill, records, ratio in by_skill.sort("skill").iter_rows():
        drifted = abs(ratio - 1) > tolerance * max(math.sqrt(STEADY_RECORDS / records), 1)
        finding = "has drifted" if drifted else "holds"
        share = percent(ratio)
        message = f"The curve of {skill} {finding}: efficiency was {share} of that planned."
        rows.append((skill, records, ratio, drifted, message))
    return pl.DataFrame(rows, schema=Drift.empty().schema, orient="row")


def actuals_warnings(case: Case, actuals: pl.DataFrame, drift: pl.DataFrame) -> list[Fault]:
    given = set(case.curves["skill"]) | set(case.settings.learning.curves)
    warnings = [
        Fault(
            message,
            "Revise the curve, or leave it out to have it fitted."
            if skill in given
            else "It is refitted with these records; check whether the work has changed.",
        )
        for skill, message in drift.filter("drifted").select("skill", "message").iter_rows()
    ]
    silent = (
        actuals.drop_nulls("task")
        .group_by("date")
        .agg(pl.col("planned_work", "hours").sum())
        .filter(pl.col("planned_work") > 0, pl.col("hours") == 0)
    )
    if case.settings.replan.volumes == "whole" and actuals["date"].max() in silent["date"]:
        message = (
            f"No output is logged against any task in the period from {actuals['date'].max()!s}, "
            "so the work planned for it is planned again."
        )
        warnings.append(Fault(message, "Add the records, each with its task.", "history"))
    return warnings
