"""Turns the dates in tables into periods and slots, and settles the length of the horizon."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time
from functools import cache

import polars as pl

from lpdc.calendar import Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings
from lpdc.ingest.steps import period_and_slot, step
from lpdc.ingest.tables.leave import MIDNIGHT
from lpdc.schemas.columns import WHENS, Kind, column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.settings.horizon import MOST_PERIODS

_LEAST = {"ready": 0, "first": 1, "last": 1}  # ready at 0 plainly means at once
_SLACK = 2  # overdue work is given this many times the periods that experts would need


def when_columns() -> Iterator[tuple[str, str, Kind]]:
    for table, model in INPUTS.items():
        yield from ((table, n, s.kind) for n, s in column_specs(model).items() if s.kind in WHENS)


def require_start(tables: Tables, findings: Findings) -> bool:
    """Reports dates that cannot be placed, for want of a start; says whether there are any."""
    dated = False
    for table, column, _ in when_columns():
        rows = tables[table].drop_nulls(f"{column}_date")
        remedy = 'Set `start` under [horizon] in lpdc.toml to the first day, or to "today".'
        message = "Dates need a start for the horizon, and there is none ({rows})."
        findings.errors.once(rows, column, message, remedy)
        dated |= not rows.is_empty()
    return dated


def number_periods(tables: Tables, calendar: Calendar, passed: int, findings: Findings) -> None:
    """`passed` periods lie between the start that numbers count from and the calendar's."""
    for table, column, kind in when_columns():
        frame, number, slot = tables[table], pl.col(column), f"{column}_slot"
        if column in _LEAST:
            message = f"There is no period {{{column}}}."
            early = frame.filter(number < _LEAST[column])
            findings.errors.each(early, column, message, "Periods count from 1.")
        grid = calendar if slot in frame.columns else replace(calendar, slots=1)
        steps = pl.lit(dated_steps(frame, table, column, kind, grid))
        period, dated_slot = period_and_slot(column, steps, grid.slots)
        tables[table] = frame.with_columns(
            pl.coalesce(number - passed, period),
            number.is_not_null().alias(f"{column}_is_number"),
            *([pl.coalesce(slot, dated_slot)] if slot in frame.columns else []),
        )
    # A milestone that waits for nothing was reached at the start, not anew in each run.
    at_start = pl.when(pl.col("volume") == 0).then(1 - passed)
    tables["tasks"] = tables["tasks"].with_columns(pl.coalesce("ready", at_start))
    for table in ("absences", "pins"):
        tables[table] = _without_reversed_spans(tables[table], calendar.slots, findings)


def dated_steps(
    frame: pl.DataFrame, table: str, column: str, kind: Kind, calendar: Calendar
) -> pl.Series:
    """The step of each date in the column. Times of day count for leave, and else with slots."""
    timed = calendar.slots > 1 or table == "absences"

    @cache
    def step_of(day: date, clock: time | None) -> int:
        clock = clock if timed and clock != MIDNIGHT else None
        if kind is not Kind.WITHIN:
            return (calendar.ready_step if kind is Kind.READY else calendar.due_step)(day, clock)
        if column == "first":
            return calendar.step_from(calendar.position(day, clock))
        return calendar.step_until(calendar.position(day, clock, end=True))

    moments = frame.select(f"{column}_date", f"{column}_time").iter_rows()
    return pl.Series([day and step_of(day, clock) for day, clock in moments], dtype=pl.Int64)


def check_slot_numbers(tables: Tables, slots: int | str, findings: Findings) -> None:
    for table, column, _ in when_columns():
        name = f"{column}_slot"
        if name not in tables[table].columns:
            continue
        rows = tables[table].drop_nulls(name)
        dated = pl.col(f"{column}_date").is_not_null()
        message = f"A slot goes with a period's number, but {column} is a date."
        findings.errors.each(rows.filter(dated), name, message, "Give the date a time instead.")
        remedy = "Set `slots` under [horizon] to the number that these count in."
        if slots == "auto":
            message = 'Slot numbers have no fixed meaning with slots = "auto" ({rows}).'
            findings.errors.once(rows, name, message, remedy)
        else:
            message = f"There is no slot {{{name}}}, since a period has {slots}."
            findings.errors.each(rows.filter(pl.col(name) > slots), name, message, remedy)


def _without_reversed_spans(spans: pl.DataFrame, slots: int, findings: Findings) -> pl.DataFrame:
    spans = spans.drop_nulls(["worker", "first", "last"])
    no_period = step("first", slots) > step("last", slots)
    begins = pl.col("first_date").dt.combine(pl.col("first_time").fill_null(MIDNIGHT))
    clock = pl.when(pl.col("last_time") > MIDNIGHT).then("last_time").otherwise(time.max)
    reversed_ = pl.coalesce(begins > pl.col("last_date").dt.combine(clock), no_period)
    message = "The last day or period comes before the first."
    findings.errors.each(spans.filter(reversed_), "last", message, "Swap or correct them.")
    message = "It falls on no working day or hour, and so changes nothing."
    findings.warnings.each(spans.filter(no_period, ~reversed_), "first", message)
    return spans.filter(~reversed_, ~no_period)


def default_horizon(tables: Tables, calendar: Calendar, findings: Findings) -> int | None:
    """Up to the last due date; None if there is none."""
    tasks = tables["tasks"]
    dues = tasks["due"].drop_nulls().to_list()
    if not dues:
        if tasks.is_empty():
            return 1
        if not tasks["flawed"].any():
            remedy = "Set `periods` under [horizon], or give tasks a due date."
            findings.errors.add("The length of the horizon is not known.", remedy, "lpdc.toml")
        return None
    if max(dues) > MOST_PERIODS:
        message = f"{{task}} is due in period {{due}}, but a horizon has at most {MOST_PERIODS}."
        remedy = "Correct the date, or set `periods` under [horizon]."
        findings.errors.each(tasks.filter(pl.col("due") > MOST_PERIODS), "due", message, remedy)
        return None
    if calendar.as_of is None or min(dues) >= 1:
        return max(1, *dues)
    volumes = tasks["volume"].fill_null(0).to_list()
    hours = max(*volumes, sum(volumes) / max(1, tables["workers"].height))
    return max(1, *dues, math.ceil(_SLACK * hours / calendar.hours_per_period))


def warn_outside_horizon(tables: Tables, calendar: Calendar, findings: Findings) -> None:
    is_past = (pl.col("last") < 1) & (calendar.as_of is None)  # no mistake in a run that picks up
    outside = is_past | (pl.col("first") > calendar.periods)
    for table in ("absences", "pins"):
        message = "Outside the horizon, and so of no effect: {rows}."
        findings.warnings.once(tables[table].filter(outside), "first", message)
