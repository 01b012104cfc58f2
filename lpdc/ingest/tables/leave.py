"""Turns dated leave into the hours that it takes out of each slot."""

import math
from collections.abc import Iterator
from datetime import time, timedelta
from itertools import groupby

import polars as pl

from lpdc.calendar import Calendar
from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings, Row
from lpdc.ingest.steps import period_and_slot, step
from lpdc.ingest.working_week import WorkingWeek

MIDNIGHT = time(0)


def settle_midnights(tables: Tables, findings: Findings) -> None:
    """Leave until 00:00 ends the day before, unless its file adds 00:00 to every date."""
    absences = tables["absences"]
    first, last = pl.col("first_time"), pl.col("last_time")
    timed = ((first > MIDNIGHT) | (last > MIDNIGHT)).fill_null(False).any().over("file")
    until_midnight = (last == MIDNIGHT) & (pl.col("last_date") > pl.col("first_date"))
    message = "Every time is 00:00, so the last day counts as a whole day away: {rows}."
    remedy = "If people are back on that day, give the day before."
    findings.warnings.once(absences.filter(until_midnight, ~timed), "last", message, remedy)
    day = pl.col("last_date")
    tables["absences"] = absences.with_columns(
        last_date=pl.when(until_midnight & timed).then(day - timedelta(1)).otherwise(day)
    )


def leave_in_hours(tables: Tables, calendar: Calendar, findings: Findings) -> None:
    absences, slots = tables["absences"], calendar.slots
    dated = pl.col("first_date").is_not_null() | pl.col("last_date").is_not_null()
    in_steps = absences.filter(dated).with_columns(step("first", slots), step("last", slots))
    weeks = {row["worker"]: WorkingWeek.of(row, calendar) for row in tables["workers"].to_dicts()}
    _warn_of_hours_outside_the_day(in_steps, calendar, findings)
    pieces = [
        piece
        for leave in _merged(in_steps, calendar)
        if leave["worker"] in weeks
        for piece in _pieces(leave, weeks[leave["worker"]], calendar)
    ]
    resolved = pl.DataFrame(pieces, absences.schema).with_columns(
        *period_and_slot("first", pl.col("first"), slots),
        *period_and_slot("last", pl.col("last"), slots),
    )
    tables["absences"] = pl.concat([absences.filter(~dated), resolved])


def _warn_of_hours_outside_the_day(
    absences: pl.DataFrame, calendar: Calendar, findings: Findings
) -> None:
    early = pl.col("first_time").is_between(MIDNIGHT, calendar.day_starts, closed="none")
    part_of_a_day = pl.col("first_date") == pl.col("last_date")
    message = f"Time before the day starts, at {calendar.day_starts:%H:%M}, is not lost: {{rows}}."
    remedy = "If work begins earlier, set `day_starts` under [horizon]."
    findings.warnings.once(absences.filter(early, part_of_a_day), "first", message, remedy)


def _merged(absences: pl.DataFrame, calendar: Calendar) -> list[Row]:
    """Cuts leave so that no time is counted twice, as with illness during a holiday."""
    rows = absences.to_dicts()
    for row in rows:
        row["begin"], row["end"] = (
            _position(row, "first", calendar),
            _position(row, "last", calendar),
        )
    away_until: dict[str, float] = {}
    for row in sorted(rows, key=lambda row: row["begin"]):
        if row["hours"] is None:
            until = away_until.get(row["worker"], -math.inf)
            row["begin"] = max(row["begin"], until)
            away_until[row["worker"]] = max(until, row["end"])
    return [row for row in rows if row["begin"] < row["end"] and row["hours"] != 0]


def _position(leave: Row, column: str, calendar: Calendar) -> float:
    day, clock, end = leave[f"{column}_date"], leave[f"{column}_time"], column == "last"
    if day is None:
        return (leave[column] - 1 + end) * calendar.days_a_step
    return calendar.position(day, None if clock == MIDNIGHT else clock, end=end)


def _pieces(leave: Row, week: WorkingWeek, calendar: Calendar) -> Iterator[Row]:
    """The periods at the two ends lose what the leave covers; those between are covered whole."""
    days, slots = calendar.days_per_period, calendar.slots
    first, last = math.floor(leave["begin"] / days) + 1, math.ceil(leave["end"] / days)
    hours = leave["hours"] and leave["hours"] * week.spread
    lost: list[tuple[int, int, float | None]] = []
    for period in sorted({first, last}):
        begin, end = max(leave["begin"], (period - 1) * days), min(leave["end"], period * days)
        shares = calendar.open_shares(begin, end, week.weekdays)
        covered = week.full_hours * sum(shares.values()) / slots
        part = min(1.0, leave["hours"] / covered) if leave["hours"] and covered else 1.0
        lost += [
            (at, at, None if part * share == 1 else round(part * share * week.full_hours, 9))
            for at, share in shares.items()
            if share > 0
        ]
    if last - first > 1:
        lost.append((first * slots + 1, (last - 1) * slots, hours))
    yield from (leave | run for run in _joined(sorted(lost, key=lambda each: each[0])))


def _joined(lost: list[tuple[int, int, float | None]]) -> Iterator[Row]:
    for hours, alike in groupby(lost, key=lambda each: each[2]):
        runs: list[Row] = []
        for first, last, _ in alike:
            if runs and runs[-1]["last"] + 1 == first:
                runs[-1]["last"] = last
            else:
                runs.append({"first": first, "last": last, "hours": hours})
        yield from runs
