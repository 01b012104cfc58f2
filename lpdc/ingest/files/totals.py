"""Rows that add up the others, with a label or without."""

import math
import re

import polars as pl

from lpdc.ingest.cells.numbers import CURRENCY, read_hours
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.findings import Findings
from lpdc.names import heading_key
from lpdc.wording import quoted

_LABEL = re.compile(r"(grand|sub)?(totals?|sum|summe|gesamt|totale|totaal)(ergebnis)?")
_ANY_DAY = Style(hours_per_day=8, hours_per_week=40, hours_per_period=40, decimal=".")
_MOST_TOTALS = 1_000  # more rows without a first cell are data


def without_totals(cells: pl.DataFrame, origin: str, findings: Findings) -> pl.DataFrame:
    """A total holds only amounts, of which one is the sum of its group or of all the data."""
    if cells.height < 2:
        return cells
    label = _label(cells.row(-1)[1:])
    suspects = sorted({*_without_a_first_cell(cells), *([cells.height - 1] if label else [])})
    totals: set[int] = set()
    for column in cells.drop("row").iter_columns() if suspects else ():
        if column.gather(suspects).count():
            for amounts in _readings(column):
                totals.update(_sums_among(suspects, amounts))
    if label and cells.height - 1 not in totals:
        message = f"{quoted(label)} is read as data, since no column adds up to it."
        findings.warnings.add(message, "Delete the row if it is a total.", origin, cells["row"][-1])
    if not totals:
        return cells
    rows = cells["row"].gather(sorted(totals)).to_frame().with_columns(file=pl.lit(origin))
    findings.warnings.each(rows, None, "The row holds totals and is left out.")
    return cells.filter(~pl.col("row").is_in(rows["row"].implode()))


def _label(values: tuple[str | None, ...]) -> str | None:
    label = next((v for v in values if v and _LABEL.fullmatch(heading_key(v))), None)
    return label if all(re.search(r"\d", v) for v in values if v and v != label) else None


def _without_a_first_cell(cells: pl.DataFrame) -> list[int]:
    """The positions of the rows that hold amounts, and nothing in the first column of words."""
    columns = (c for c in cells.drop("row").iter_columns() if 3 * c.count() >= cells.height)
    first = next((c for c in columns if not all(map(_is_amount, c.drop_nulls().head(5)))), None)
    if first is None or first.null_count() > _MOST_TOTALS or _is_numbered(cells):
        return []
    empty = first.is_null().arg_true()
    return [i for i in empty if all(map(_is_amount, filter(None, cells.row(i)[1:])))]


def _is_numbered(cells: pl.DataFrame) -> bool:
    """Task 3, of 80 hours, is no total of tasks 1 and 2, of 40 hours each."""
    numbers = cells.to_series(1).cast(pl.Int64, strict=False)
    return not numbers.has_nulls() and bool((numbers.diff().drop_nulls() == 1).all())


def _is_amount(text: str) -> bool:
    return _hours(CURRENCY.sub("", text, count=1).strip(" %")) is not None


def _hours(text: str) -> float | None:
    try:
        return read_hours(text, _ANY_DAY)
    except Unreadable:
        return None


def _readings(column: pl.Series) -> list[pl.Series]:
    """The column as numbers with either decimal mark, and as times if it holds any."""
    digits = (column.str.replace_all(f"[^0-9{mark}]", "").str.replace(",", ".") for mark in ".,")
    readings = [text.cast(pl.Float64, strict=False) for text in digits]
    timed = column.filter(column.str.contains(r"\d:\d|\d ?[a-zA-Z]")).unique()
    if timed.len():
        hours = pl.Series([_hours(text) for text in timed], dtype=pl.Float64)
        spans = column.replace_strict(timed, hours, default=None, return_dtype=pl.Float64)
        readings.append(spans.fill_null(readings[0]))
    return readings


def _sums_among(suspects: list[int], amounts: pl.Series) -> list[int]:
    running = amounts.clone().scatter(suspects, 0).fill_null(0).cum_sum()
    since = [0.0, *running.gather(suspects[:-1])]
    return [
        at
        for at, before in zip(suspects, since, strict=True)
        if amounts[at]
        and any(
            math.isclose(total, amounts[at], rel_tol=0.005)
            for total in (running[at] - before, running[-1])
        )
    ]
