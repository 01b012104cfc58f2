"""Turns the dates in tables into periods, and settles the length of the horizon."""

import math
from collections.abc import Callable, Iterator
from datetime import date, timedelta

import polars as pl

from lpdc.calendar import Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings, Row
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
        frame, day = tables[table], pl.col(f"{column}_date")
        if column in _LEAST:
            message = f"There is no period {{{column}}}."
            early = frame.filter(pl.col(column) < _LEAST[column])
            findings.errors.each(early, column, message, "Periods count from 1.")
        rounding = _rounding(calendar, column, kind)
        periods = {each: rounding(each) for each in frame[f"{column}_date"].drop_nulls().unique()}
        dated = (
            day.replace_strict(periods, default=None, return_dtype=pl.Int64) if periods else None
        )
        tables[table] = frame.with_columns(
            pl.coalesce(pl.col(column) - passed, dated),
            pl.col(column).is_not_null().alias(f"{column}_is_number"),
        )
    # A milestone that waits for nothing was reached at the start, not anew in each run.
    at_start = pl.when(pl.col("volume") == 0).then(1 - passed)
    tables["tasks"] = tables["tasks"].with_columns(pl.coalesce("ready", at_start))
    for table in ("absences", "pins"):
        tables[table] = _without_reversed_spans(tables[table], findings)


def _rounding(calendar: Calendar, column: str, kind: Kind) -> Callable[[date], int]:
    if kind is Kind.WITHIN:
        return calendar.period_from if column == "first" else calendar.period_of
    return calendar.ready_period if kind is Kind.READY else calendar.due_period


def _without_reversed_spans(spans: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    spans = spans.drop_nulls(["worker", "first", "last"])
    no_period = pl.col("first") > pl.col("last")
    reversed_ = pl.coalesce(pl.col("first_date") > pl.col("last_date"), no_period)
    message = "The last day or period comes before the first."
    findings.errors.each(spans.filter(reversed_), "last", message, "Swap or correct them.")
    message = "It falls on no working day, and so changes nothing."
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


def leave_in_hours(tables: Tables, calendar: Calendar) -> None:
    """Dated leave takes the hours of its working days out of the periods at its two ends."""
    absences = tables["absences"]
    dated = pl.col("first_date").is_not_null() | pl.col("last_date").is_not_null()
    usual = dict(tables["workers"].select("worker", "hours_per_period").iter_rows())
    pieces = [
        piece
        for leave in _merged(absences.filter(dated), calendar)
        for piece in _pieces(leave, usual.get(leave["worker"], 0.0), calendar)
    ]
    tables["absences"] = pl.concat([absences.filter(~dated), pl.DataFrame(pieces, absences.schema)])


def _merged(absences: pl.DataFrame, calendar: Calendar) -> list[Row]:
    """Cuts whole days of leave so that none is counted twice, as with illness during a holiday."""
    rows = absences.to_dicts()
    for row in rows:
        row["first_date"] = row["first_date"] or calendar.first_day(row["first"])
        row["last_date"] = row["last_date"] or calendar.last_day(row["last"])
    away_until: dict[str, date] = {}
    for row in sorted(rows, key=lambda row: row["first_date"]):
        if row["hours"] is None:
            until = away_until.get(row["worker"], date.min)
            row["first_date"] = max(row["first_date"], until + timedelta(1))
            away_until[row["worker"]] = max(until, row["last_date"])
    return [row for row in rows if row["first_date"] <= row["last_date"]]


def _pieces(leave: Row, usual_hours: float, calendar: Calendar) -> Iterator[Row]:
    begins, ends = leave["first_date"], leave["last_date"]
    first, last = calendar.period_from(begins), calendar.period_of(ends)
    for period in sorted({first, last}):
        working = calendar.working_days(period)
        away = sum(begins <= day <= ends for day in working)
        if away < calendar.days_per_period:
            first, last = first + (period == first), last - (period == last)
            lost = min(usual_hours * away / calendar.days_per_period, leave["hours"] or math.inf)
            if away and leave["hours"] != 0:
                yield leave | {"first": period, "last": period, "hours": lost}
    if first <= last:
        yield leave | {"first": first, "last": last}


def warn_outside_horizon(tables: Tables, calendar: Calendar, findings: Findings) -> None:
    outside = (pl.col("last") < 1) | (pl.col("first") > calendar.periods)
    for table in ("absences", "pins"):
        message = "Outside the horizon, and so of no effect: {rows}."
        findings.warnings.once(tables[table].filter(outside), "first", message)
