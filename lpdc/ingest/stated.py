"""A valid case as input again: tables in lpdc's own columns, with dates as they were given."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import Fault, InputError
from lpdc.ingest import config, toml
from lpdc.ingest.case import Case, Tables
from lpdc.ingest.working_week import weekdays_of
from lpdc.ingest.write import write_table
from lpdc.schemas.columns import WHENS, column_specs, table_key
from lpdc.schemas.inputs import INPUTS

_RESOLVED_SECTIONS = {"imports", "reading", "warehouse"}
_ALWAYS_KEPT = ("workers", "tasks")


def save_case(case: Case, folder: Path) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError([Fault("It is in use.", "Name a new or empty folder.", str(folder))])
    tables, sections = stated_input(case, {})
    folder.mkdir(parents=True, exist_ok=True)
    (folder / config.FILE).write_text(toml.document(sections), encoding="utf-8")
    for name, frame in tables.items():
        write_table(folder / f"{name}.csv", frame.columns, frame.iter_rows())


def stated_input(case: Case, changes: Tables) -> tuple[Tables, dict[str, Any]]:
    """The tables and the settings. `changes` replace tables, as input or as validated tables."""
    stated, validated = case.stated or ({}, {})
    sections = case.settings.model_dump(
        exclude_unset=True, exclude_none=True, exclude=_RESOLVED_SECTIONS
    )
    swapped = {name: f for name, f in case.tables.items() if f is not validated.get(name)}
    tables = {name: _as_given(name, frame) for name, frame in stated.items()}
    for name, frame in (swapped | changes).items():
        if any(column.endswith("_is_number") for column in frame.columns) and name in INPUTS:
            frame = _handed_back(name, frame, case)
            if any(column.endswith("_slot") for column in frame.columns):
                sections.setdefault("horizon", {})["slots"] = case.calendar.slots
        tables[name] = frame
    return {n: f for n, f in tables.items() if f.height or n in _ALWAYS_KEPT}, sections


def days_off(case: Case) -> dict[str, set[date]]:
    """By worker: the days in the horizon that dated leave takes whole, and their own days off."""
    calendar, away = case.calendar, defaultdict[str, set[date]](set)
    if calendar.start is None or case.stated is None:
        return away
    # Replanning may lengthen the horizon.
    days = [day for p in range(1, 2 * calendar.periods + 1) for day in calendar.working_days(p)]
    for worker, cell in case.workers.select("worker", "working_days").drop_nulls().iter_rows():
        weekdays = weekdays_of(cell, calendar)
        away[worker].update(day for day in days if day.weekday() not in weekdays)
    leave = case.stated.tables["absences"].filter(pl.col("hours").is_null())
    length = timedelta(hours=calendar.hours_a_day)
    openings = [datetime.combine(day, calendar.day_starts) for day in days]
    for row in leave.drop_nulls(["first_date", "last_date"]).to_dicts():
        begins = datetime.combine(row["first_date"], row["first_time"] or time.min)
        ends = datetime.combine(row["last_date"], row["last_time"] or time.max)
        away[row["worker"]].update(o.date() for o in openings if begins <= o <= ends - length)
    return away


def _as_given(table: str, frame: pl.DataFrame) -> pl.DataFrame:
    specs = {n: spec for n, spec in column_specs(INPUTS[table]).items() if not spec.transient}
    columns = (_when(name) if spec.kind in WHENS else name for name, spec in specs.items())
    return _without_empty_columns(table, frame.select(columns))


def _when(column: str) -> pl.Expr:
    day, clock = pl.col(f"{column}_date").cast(pl.String), pl.col(f"{column}_time")
    timed = day + clock.dt.strftime(" %H:%M")
    return pl.coalesce(pl.col(column).cast(pl.String), timed, day)


def _without_empty_columns(table: str, frame: pl.DataFrame) -> pl.DataFrame:
    required = {name for name, spec in column_specs(INPUTS[table]).items() if spec.required}
    return frame.select(c for c in frame.columns if c in required or frame[c].count())


def _handed_back(table: str, frame: pl.DataFrame, case: Case) -> pl.DataFrame:
    """A validated table counts periods from the plan's start, and has rounded its dates."""
    passed = Calendar.of(case.settings.horizon).rolled_to(case.as_of)[1] if case.as_of else 0
    frame = frame.drop("^.*_is_number$")
    if "last" in frame.columns and frame["last"].dtype.is_numeric():
        frame = frame.filter((pl.col("last") + passed >= 1).fill_null(True))
    for column, spec in column_specs(INPUTS[table]).items():
        if spec.kind not in WHENS or column not in frame.columns:
            continue
        slot = f"{column}_slot"
        if not frame[column].dtype.is_numeric():  # dates have been put in
            frame = frame.drop(slot, strict=False)
            continue
        unchanged, given = _as_before(table, column, frame, case)
        number = pl.col(column) + passed
        too_early = (number < 1) & (column in ("ready", "first"))
        text = pl.when(too_early).then(1).otherwise(number).cast(pl.String).str.strip_suffix(".0")
        cells = [pl.when(unchanged).then(given[column]).otherwise(text).alias(column)]
        if slot in frame.columns:
            own = pl.when(~too_early & (case.calendar.slots > 1)).then(slot)
            cells.append(pl.when(unchanged).then(given[slot]).otherwise(own).alias(slot))
        frame = frame.with_columns(cells)
    return _without_empty_columns(table, frame)


def _as_before(
    table: str, column: str, frame: pl.DataFrame, case: Case
) -> tuple[pl.Series, Mapping[str, pl.Expr]]:
    """Which rows still hold the time that validation gave them, and how that was stated."""
    key, slot = list(table_key(INPUTS[table])), f"{column}_slot"
    times = [name for name in (column, slot) if name in frame.columns]
    if case.stated is None or not key or not set(key) <= set(frame.columns):
        return pl.repeat(False, frame.height, eager=True), dict.fromkeys(times, pl.lit(None))

    def aligned(other: pl.DataFrame) -> pl.DataFrame:
        keys = frame.select(pl.col(key).cast(pl.String))
        return keys.join(other, on=key, how="left", maintain_order="left")

    before = aligned(case.stated.validated[table].select(*key, *times, known=True))
    given = aligned(case.stated.tables[table].select(*key, _when(column), *times[1:]))
    unchanged = before["known"].fill_null(False)
    for name in times:
        unchanged &= frame[name].eq_missing(before[name])
    return unchanged, {name: pl.lit(given[name]) for name in times}
