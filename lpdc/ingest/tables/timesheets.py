"""A timesheet has hours and no output, so its entries share the estimates of finished tasks."""

import polars as pl

from lpdc.ingest.findings import Findings

_FASTEST = 3.0  # a task done this many times faster than its estimate lacks some of its entries
_ROUNDING = 0.02  # hours

_NO_OUTPUT = pl.col("output").is_null()


def with_outputs(
    history: pl.DataFrame,
    tasks: pl.DataFrame,
    staff: list[str],
    timesheets: list[str],
    findings: Findings,
) -> pl.DataFrame:
    """`timesheets` are the files that have no column for the output."""
    history = _without_empty_records(history, findings)
    if not history["output"].has_nulls():
        return history
    columns = history.columns
    in_timesheet = pl.col("file").cast(pl.String).is_in(timesheets) & pl.col("task").is_not_null()
    history = history.join(_sizes(tasks), on="task", how="left", maintain_order="left")
    history = _without_entries_seen_before(history, staff, findings)
    history = _leave_out(
        history,
        in_timesheet & pl.col("abandoned"),
        "Left out of the history, since the task was given up: {rows}, of {names}.",
        "",
        findings,
    )
    listed = pl.col("hours").sum().over("task")
    history = _leave_out(
        history,
        in_timesheet & pl.col("logged").is_null() & (pl.col("size") > _FASTEST * listed),
        "Left out of the history, since the hours are under a third of the estimate, so that "
        "earlier entries seem to be missing: {rows}, of {names}.",
        "Export a longer time, or give each task's whole time under `hours_logged` in tasks.",
        findings,
    )
    left = (pl.col("size") - pl.col("output").sum().over("task")).clip(lower_bound=0)
    hours = pl.when(_NO_OUTPUT).then("hours")
    elsewhere = pl.when(pl.col("logged") > listed + _ROUNDING).then(pl.col("logged") - listed)
    share = hours / (hours.sum().over("task") + elsewhere.fill_null(0))
    history = _leave_out(
        history.with_columns(pl.coalesce("output", left * share)),
        in_timesheet & _NO_OUTPUT & ~pl.col("flawed"),
        "Left out of the history, since hours show no output until their task is finished and "
        "has an estimate: {rows}, of {names}.",
        "Mark finished tasks under `finished` in tasks, or add a column `output`.",
        findings,
    )
    remedy = "Give the standard hours that were done, or name a finished task."
    unknown = history.filter(_NO_OUTPUT, ~pl.col("flawed"))
    findings.errors.each(unknown, "output", "There is no output.", remedy)
    return history.select(columns).drop_nulls("output")


def _sizes(tasks: pl.DataFrame) -> pl.DataFrame:
    """Only a finished task has a `size`. One that is not planned was given up."""
    abandoned = ~pl.col("planned").fill_null(True) & pl.col("imported")
    size = pl.coalesce("original_estimate", "volume").replace(0, None)
    return tasks.drop_nulls("task").select(
        "task",
        size=pl.when(pl.col("finished") & ~abandoned).then(size),
        logged=pl.col("hours_logged").replace(0, None),
        abandoned=abandoned,
    )


def _leave_out(
    history: pl.DataFrame, unwanted: pl.Expr, message: str, remedy: str, findings: Findings
) -> pl.DataFrame:
    mask = history.select(unwanted.fill_null(False)).to_series()
    findings.warnings.once(history.filter(mask), "task", message, remedy)
    return history.filter(~mask) if mask.any() else history


def _without_empty_records(history: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    timeless = history["hours"].eq_missing(0)
    if not timeless.any():
        return history
    rows, has_output = history.filter(timeless), pl.col("output").fill_null(0) > 0
    message = "An output of {output:g} cannot have taken 0 hours."
    findings.errors.each(rows.filter(has_output), "hours", message, "Give the time it took.")
    findings.warnings.once(rows.filter(~has_output), "hours", "Left out, with 0 hours: {rows}.")
    return history.filter(~timeless)


def _without_entries_seen_before(
    history: pl.DataFrame, staff: list[str], findings: Findings
) -> pl.DataFrame:
    """Tempo keeps its entries as Jira's work logs, so that two exports may hold the same ones."""
    if history["file"].n_unique() == 1:
        return history
    message = "Counted once, since another file has the same entries: {rows}."
    file, day = pl.col("file"), ["worker", "task", "date"]
    # One file may add up a day's entries, and another list them.
    daily = pl.col("hours").sum().over("file", *day).round(2)
    for hours in (pl.col("hours").round(2), daily):
        history = history.with_columns(amount=hours)
        again = _NO_OUTPUT & (file != file.first().over(*day, "amount"))
        history = _leave_out(history, again, message, "", findings)
    # Jira may give an entry to an account that no file names, such as Tempo's own.
    is_staff = pl.col("worker").is_in(staff)
    too_many = (pl.col("hours").sum().over("task") > pl.col("logged") + _ROUNDING).fill_null(True)
    best_named = file.sort_by(~is_staff, maintain_order=True).first().over("task", "date", "amount")
    again = _NO_OUTPUT & ~is_staff & too_many & (file != best_named)
    return _leave_out(history, again, message, "", findings)
