"""Turns the text that a database prints into typed columns, where the type can hold every value.

A column that stays text is read like a column of a CSV file, so a fault names its row.
"""

import re
from collections.abc import Callable, Mapping

import polars as pl

Conversion = Callable[[pl.Series], pl.Series]

# As PostgreSQL and DuckDB print it: 1 year 2 mons 3 days 04:05:06.5
_INTERVAL = re.compile(
    r"(?:(\d+) years? ?)?(?:(\d+) mon(?:th)?s? ?)?(?:(\d+) days? ?)?(?:(\d+):(\d\d):([\d.]+))?"
)


def converted(
    frame: pl.DataFrame, types: Mapping[str, str], conversions: Mapping[str, Conversion]
) -> pl.DataFrame:
    """`types` has each column's type in the database, and `conversions` goes by that type."""
    return frame.with_columns(
        conversions[kind](frame[name]) for name, kind in types.items() if kind in conversions
    )


def numbers(texts: pl.Series) -> pl.Series:
    """Whole numbers may be identifiers, so they keep every digit."""
    if texts.str.contains(r"[^\d-]").any():
        return texts.cast(pl.Float64)
    return _if_whole(texts.cast(pl.Int64, strict=False), texts)


def dates(texts: pl.Series) -> pl.Series:
    """Python has no date for `infinity`, or for a year beyond 9999."""
    return _if_whole(texts.str.to_date("%Y-%m-%d", strict=False), texts)


def timestamps(texts: pl.Series) -> pl.Series:
    times = texts.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us", strict=False)
    return _if_whole(times, texts)


def intervals(texts: pl.Series) -> pl.Series:
    """Only the case knows how many hours a day has, so days and months stay words."""
    lengths = {text: _length(text) for text in texts.drop_nulls().unique()}
    words = texts.replace(lengths)
    seconds = words.str.strip_suffix(" s").cast(pl.Int64, strict=False)
    return _if_whole((seconds * 1_000_000).cast(pl.Duration("us")), words)


def _length(interval: str) -> str:
    if not (found := _INTERVAL.fullmatch(interval)):
        return interval  # negative or infinite
    years, months, days, hours, minutes, seconds = (round(float(n)) for n in found.groups("0"))
    calendar = {"months": 12 * years + months, "days": days}
    parts = [f"{count} {unit}" for unit, count in calendar.items() if count]
    return " ".join([*parts, f"{3600 * hours + 60 * minutes + seconds} s"])


def _if_whole(values: pl.Series, texts: pl.Series) -> pl.Series:
    return values if values.null_count() == texts.null_count() else texts
