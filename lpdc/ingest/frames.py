"""Cases from tables that a program holds, and changed copies of cases."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.ingest import config
from lpdc.ingest.case import Case, Fetched, Tables
from lpdc.ingest.files.grid import EXACT
from lpdc.ingest.read import read_frames
from lpdc.ingest.stated import stated_input
from lpdc.ingest.validation import validate

Table = Any  # a Polars or pandas frame, a list of dicts, or a dict of lists


def make_case(
    *, settings: Mapping[str, Any] | None = None, as_of: date | None = None, **tables: Table
) -> Case:
    """Make a case from tables in memory. They are validated as files are.

    Args:
        settings: The sections of lpdc.toml, such as `{"horizon": {"periods": 12}}`.
        as_of: The day from which to replan. Work that was logged before it counts as done.
        **tables: Input tables by name, such as `workers`, `tasks` and `curves`. Each is a Polars
            or pandas frame, a list of dicts, or a dict of lists.

    Raises:
        InputError: With every fault that the input has.
    """
    given = {name: as_frame(name, table) for name, table in tables.items() if table is not None}
    return _validated(given, _sections(settings), as_of)


def changed_case(
    case: Case,
    tables: Mapping[str, Table],
    settings: Mapping[str, Any] | None = None,
    as_of: date | None = None,
    previous_slots: int | None = None,
) -> Case:
    changes = {name: as_frame(name, table) for name, table in tables.items()}
    frames, sections = stated_input(case, changes)
    sections = _merged(sections, _sections(settings))
    slots = sections.get("horizon", {}).get("slots", 1)
    if slots not in (case.settings.horizon.slots, case.calendar.slots):
        _refuse_slot_numbers({n: f for n, f in frames.items() if f is not changes.get(n)})
    return _validated(frames, sections, as_of or case.as_of, previous_slots)


def as_frame(name: str, table: Table) -> pl.DataFrame:
    if isinstance(table, pl.LazyFrame):
        return table.collect()
    if isinstance(table, pl.DataFrame):
        return table
    if table is None:
        return pl.DataFrame()
    if hasattr(table, "notna") and hasattr(table, "columns"):  # pandas, which may not be installed
        return _from_pandas(name, table)
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        headings = dict.fromkeys(heading for row in table for heading in row)
        table = {heading: [row.get(heading) for row in table] for heading in headings}
    if isinstance(table, Mapping) and all(map(_is_column, table.values())):
        if len(set(map(len, table.values()))) > 1:
            raise _refusal(name, "Its columns differ in length.", "Give each a value for each row.")
        return pl.DataFrame([_column(str(key), list(cells)) for key, cells in table.items()])
    remedy = "Give a Polars or pandas frame, a list of dicts, or a dict of lists."
    raise _refusal(name, f"This {type(table).__name__} is no table.", remedy)


def _is_column(cells: object) -> bool:
    return hasattr(cells, "__len__") and not isinstance(cells, str | bytes | Mapping)


def _from_pandas(name: str, frame: Any) -> pl.DataFrame:
    if any(level and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    if frame.columns.has_duplicates:
        raise _refusal(name, "Two columns have the same name.", "Keep one, or rename the other.")
    return pl.DataFrame(
        [
            _column(str(heading), cells.astype(object).where(cells.notna(), None).tolist())
            for heading, cells in frame.items()
        ]
    )


def _column(heading: str, cells: list[Any]) -> pl.Series:
    """Cells of several types, such as period numbers among dates, become text."""
    if len({type(cell) for cell in cells} - {type(None)}) == 1:
        try:
            return pl.Series(heading, cells)
        except (TypeError, ValueError, OverflowError):
            pass
    return pl.Series(heading, map(_text, cells), pl.String)


def _text(cell: object) -> str | None:
    if cell is None or cell != cell:  # NaN differs from itself
        return None
    if isinstance(cell, float):
        return EXACT + repr(float(cell)).removesuffix(".0")
    return "; ".join(map(str, cell)) if isinstance(cell, list | tuple) else str(cell)


def _validated(
    frames: Tables, sections: dict[str, Any], as_of: date | None, previous_slots: int | None = None
) -> Case:
    if not (as_of is None or type(as_of) is date):
        remedy = "Give a day, such as datetime.date(2027, 3, 1)."
        raise InputError([Fault(f"as_of is a {type(as_of).__name__}.", remedy)])
    fetched = {name: Fetched(f"frame {name}", f) for name, f in frames.items() if f.width}
    try:
        case = validate(read_frames(fetched, sections), as_of, previous_slots=previous_slots)
    except InputError as error:
        raise InputError(map(_without_a_file, error.faults)) from None
    return replace(case, warnings=tuple(map(_without_a_file, case.warnings)))


def _sections(settings: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(settings, Mapping | None):
        remedy = 'Give a dict of sections, such as {"horizon": {"periods": 12}}.'
        raise InputError([Fault(f"This {type(settings).__name__} is no dict.", remedy, "settings")])
    if "warehouse" in (settings or {}):
        remedy = "Pass its tables as frames, or use load_case with a folder."
        raise InputError([Fault("A case in memory reads no warehouse.", remedy, "settings")])
    return dict(settings or {})


def _merged(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """A value of None puts a setting back to its default."""
    merged = {**old, **new}
    for key, value in new.items():
        if isinstance(value, Mapping):
            merged[key] = _merged(old[key] if isinstance(old.get(key), Mapping) else {}, value)
    return {key: value for key, value in merged.items() if value is not None}


def _refuse_slot_numbers(frames: Tables) -> None:
    for name, frame in frames.items():
        if any(column.endswith("_slot") for column in frame.columns):
            message = "It holds slot numbers, which would mean other times with other slots."
            raise _refusal(name, message, "Give dates and times in their place.")


def _without_a_file(fault: Fault) -> Fault:
    remedy = fault.remedy.replace(f" in {config.FILE}", " in settings")
    return replace(
        fault, remedy=remedy, file="settings" if fault.file == config.FILE else fault.file
    )


def _refusal(table: str, message: str, remedy: str) -> InputError:
    return InputError([Fault(message, remedy, f"frame {table}")])
