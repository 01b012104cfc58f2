"""Pins that cannot be kept."""

import numpy as np
import polars as pl

from lpdc.calendar import Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings


def check_pins(tables: Tables, calendar: Calendar, findings: Findings) -> None:
    tasks = tables["tasks"].select("task", "skill", "volume", "ready")
    pins = (
        tables["pins"]
        .with_columns(pl.col("first").clip(1), pl.col("last").clip(None, calendar.periods))
        .filter(pl.col("first") <= pl.col("last"))
        .join(tasks, on="task", maintain_order="left")
    )
    if pins.is_empty():
        return
    findings.errors.each(
        pins.filter(pl.col("volume") == 0),
        "task",
        "{worker} is pinned to {task}, which takes no work.",
        "Remove the pin, or give the task a volume.",
    )
    findings.errors.each(
        pins.filter(pl.col("first") < pl.col("ready")),
        "first",
        "{worker} is pinned to {task} in period {first}, before it is ready in period {ready}.",
        "Move the pin or the ready date.",
    )
    qualified = tables["qualifications"].select("worker", "skill")
    findings.errors.each(
        pins.join(qualified, on="skill", how="semi", maintain_order="left").join(
            qualified, on=["worker", "skill"], how="anti", maintain_order="left"
        ),
        "worker",
        "{worker} is pinned to {task}, but is not qualified in {skill}.",
        "Add the qualification, or pin someone else.",
    )
    findings.errors.each(
        _overlaps(pins, "worker", "task"),
        "first",
        "The pins clash: {worker} is pinned to both {task} and {other} (row {other_row}) in "
        "period {first}.",
        "A worker does one task in a period; move one of the pins.",
    )
    findings.errors.each(
        _overlaps(pins, "task", "worker"),
        "first",
        "The pins clash: both {worker} and {other} (row {other_row}) are pinned to {task} in "
        "period {first}.",
        "A task has one worker in a period; move one of the pins.",
    )
    findings.errors.each(
        _during_absence(pins, tables, calendar),
        "first",
        "{worker} is pinned to {task} in period {period}, but is absent then.",
        "Move the pin or the absence.",
    )


def _overlaps(pins: pl.DataFrame, shared: str, differing: str) -> pl.DataFrame:
    """Each pin that begins while an earlier one, of the same worker or task, still holds."""
    last, ordered = pl.col("last"), pins.sort("first", maintain_order=True)

    def of_longest_so_far(column: str) -> pl.Expr:
        return pl.when(last == last.cum_max()).then(column).forward_fill().shift(1).over(shared)

    return ordered.with_columns(
        other=of_longest_so_far(differing),
        other_row=of_longest_so_far("row"),
        other_last=of_longest_so_far("last"),
    ).filter(pl.col("first") <= pl.col("other_last"), pl.col("other") != pl.col(differing))


def _during_absence(pins: pl.DataFrame, tables: Tables, calendar: Calendar) -> pl.DataFrame:
    """A period that is all holiday does not count: pins pass over it."""
    open_share = np.ones(calendar.periods + 1)
    for period, share in calendar.shares_off().items():
        open_share[period] -= share
    usual = tables["workers"].select("worker", "hours_per_period").iter_rows()
    hours = {worker: open_share * hours for worker, hours in usual}
    absences = tables["absences"].select("worker", "first", "last", "hours")
    for worker, first, last, lost in absences.iter_rows():
        if worker in hours:
            hours[worker][max(first, 0) : max(last + 1, 0)] -= np.inf if lost is None else lost

    def first_absence(worker: str, first: int, last: int) -> int | None:
        periods = range(first, last + 1) if worker in hours else ()
        return next((p for p in periods if open_share[p] > 0 and hours[worker][p] < 1e-9), None)

    periods = [first_absence(*pin) for pin in pins.select("worker", "first", "last").iter_rows()]
    return pins.with_columns(period=pl.Series(periods, dtype=pl.Int64)).drop_nulls("period")
