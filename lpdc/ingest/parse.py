"""Turns the text of a raw table into typed columns, and checks them against the table's schema.

A parsed frame has every column of its table, and for the checks that follow: `file` and `row`;
`imported`; `flawed`, where a cell has been reported already; and `<column>_date` and
`<column>_time` beside each column that takes a period or a date, and `lag_share` and
`lag_is_rounded` beside a lag.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl
from pandera.errors import SchemaErrors

from lpdc.ingest.case import RawTable
from lpdc.ingest.cells import dates, lags, numbers, words
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.findings import Findings
from lpdc.schemas.columns import NAMES, WHENS, ColumnSpec, Kind, column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.wording import quoted

DECIMALS: dict[Kind, Callable[[str, Style], float]] = {
    Kind.MONEY: numbers.read_money,
    Kind.FRACTION: numbers.read_fraction,
    Kind.HOURS: numbers.read_hours,
}

_BOUNDS = {
    "greater_than": "above",
    "greater_than_or_equal_to": "at least",
    "less_than": "below",
    "less_than_or_equal_to": "at most",
}


def parse_table(source: RawTable, style: Style, findings: Findings) -> pl.DataFrame:
    specs = column_specs(INPUTS[source.table])
    findings.headings.update({(source.origin, c): h for c, h in source.headings.items()})
    places = source.frame.select("row").with_columns(
        file=pl.lit(source.origin, pl.Categorical), imported=source.imported
    )
    texts = {name: _text(source.frame, name, spec.kind) for name, spec in specs.items()}
    styles = _styles(source, texts, specs, style)
    columns: list[pl.Series] = []
    flawed = pl.repeat(False, places.height, eager=True)
    for name, spec in specs.items():
        text = texts.pop(name)
        if name in source.frame.columns and not spec.required:
            _warn_of_placeholders(places.with_columns(source.frame[name]), text, findings)
        reader = _ColumnReader(text, styles[name])
        columns += reader.read(spec)
        if spec.kind in WHENS:
            written = _text(source.frame, name, Kind.TEXT)
            columns.append(dates.times_of_day(written).alias(f"{name}_time"))
        flawed |= reader.report(places, findings)
        if spec.required and name not in source.frame.columns:  # reported for the whole column
            flawed |= True
        elif spec.required and not spec.may_be_empty and text.has_nulls():
            empty = places.filter(text.is_null())
            findings.errors.each(
                empty, name, "There is no value.", "Fill it in, or delete the row."
            )
            flawed |= text.is_null()
    return _within_bounds(places.with_columns(*columns, flawed=flawed), source.table, findings)


def _text(frame: pl.DataFrame, name: str, kind: Kind) -> pl.Series:
    if name not in frame.columns:
        return pl.repeat(None, frame.height, dtype=pl.String, eager=True).alias(name)
    text = frame[name]
    if kind in NAMES:
        return words.tidy_names(text)
    if (nothing := text.str.contains(words.NOTHING)).any():
        text = text.set(nothing, None)
    if kind in WHENS:
        text = dates.without_open_ends(text, is_span=kind is Kind.WITHIN)
    return dates.without_times(text) if kind is Kind.DATE or kind in WHENS else text


def _warn_of_placeholders(written: pl.DataFrame, text: pl.Series, findings: Findings) -> None:
    if text.null_count() > written[text.name].null_count():
        rows = written.filter(text.is_null(), pl.col(text.name).is_not_null())
        findings.warnings.once(rows, text.name, "{names} is read as an empty cell ({rows}).")


def _styles(
    source: RawTable, texts: dict[str, pl.Series], specs: dict[str, ColumnSpec], style: Style
) -> dict[str, Style]:
    """What one value leaves open, its column may settle, or a setting, or the rest of its file."""
    kinds = {name: spec.kind for name, spec in specs.items()}
    fractional = (*DECIMALS, Kind.PERIODS, Kind.LAG, Kind.ELAPSED)
    marks = {n: numbers.decimal_marks(texts[n]) for n, k in kinds.items() if k in fractional}
    orders = {n: dates.date_orders(texts[n]) for n, k in kinds.items() if k in (Kind.DATE, *WHENS)}
    stated = source.spelling
    return {
        name: replace(
            style,
            decimal=_sole([marks.get(name, set())]) or stated.decimal or _sole(marks.values()),
            point_is_decimal=source.point_is_decimal and "," not in marks.get(name, ()),
            # The setting comes first here, so that one mistyped date cannot turn all the others.
            date_order=stated.date_order
            or _sole([orders.get(name, set())])
            or _sole(orders.values()),
            unit=_unit(source.units.get(name), texts[name]),
        )
        for name in specs
    }


def _unit(stated: str | None, text: pl.Series) -> str | None:
    """Under "Efficiency (%)" some write 80, and others 0.8."""
    if stated == "%" and not (numbers.plain_numbers(text) > 1).any():
        return None
    return stated


def _sole(evidence: Iterable[set[str]]) -> str | None:
    found = set().union(*evidence)
    return found.pop() if len(found) == 1 else None


class _ColumnReader:
    """Reads each distinct spelling once, which is what makes millions of rows quick."""

    def __init__(self, text: pl.Series, style: Style) -> None:
        self._text = text
        self._style = style
        self._unreadable: dict[str, Unreadable] = {}

    def read(self, spec: ColumnSpec) -> list[pl.Series]:
        text, kind = self._text, spec.kind
        if kind in NAMES:
            return [text]
        if kind in DECIMALS:
            plain = numbers.plain_numbers(text) * numbers.scale(self._style)
            others = self._values(text.filter(plain.is_null()), DECIMALS[kind])
            return [plain.fill_null(self._spread(others, pl.Float64)).alias(text.name)]
        if kind in WHENS:
            whens = self._values(text, dates.read_when)
            days = {cell: when for cell, when in whens.items() if isinstance(when, date)}
            periods = {cell: when for cell, when in whens.items() if cell not in days}
            dated = self._spread(days, pl.Date).alias(f"{text.name}_date")
            return [self._spread(periods, pl.Int64), dated]
        if kind is Kind.LAG:
            read = self._values(text, lags.read_lag)
            parts = {"": pl.Float64, "_share": pl.Float64, "_is_rounded": pl.Boolean}
            return [
                self._spread({cell: lag[i] for cell, lag in read.items()}, dtype).alias(
                    text.name + suffix
                )
                for i, (suffix, dtype) in enumerate(parts.items())
            ]
        readers: dict[Kind, tuple[Callable[[str, Style], object], type[pl.DataType]]] = {
            Kind.COUNT: (numbers.read_count, pl.Int64),
            Kind.PERIODS: (numbers.read_periods, pl.Float64),
            Kind.ELAPSED: (numbers.read_elapsed, pl.Float64),
            Kind.WEEKDAYS: (lambda cell, _: words.read_weekdays(cell), pl.String),
            Kind.DATE: (dates.read_date, pl.Date),
            Kind.FLAG: (lambda cell, _: words.read_flag(cell), pl.Boolean),
            Kind.CHOICE: (lambda cell, _: words.read_choice(cell, spec.choices), pl.String),
        }
        read_one, dtype = readers[kind]
        return [self._spread(self._values(text, read_one), dtype)]

    def report(self, places: pl.DataFrame, findings: Findings) -> pl.Series:
        """Reports the cells that could not be read, and returns where they are."""
        failed = self._text.is_in(list(self._unreadable)).fill_null(False)
        findings.errors.each(
            places.with_columns(cell=self._text).filter(failed),
            self._text.name,
            lambda row: f"{quoted(row['cell'])} {self._unreadable[row['cell']].problem}.",
            lambda row: self._unreadable[row["cell"]].remedy,
        )
        return failed

    def _values(self, text: pl.Series, read_one: Callable[[str, Style], Any]) -> dict[str, Any]:
        values = {}
        for cell in text.drop_nulls().unique():
            try:
                values[cell] = read_one(cell, self._style)
            except Unreadable as reason:
                self._unreadable[cell] = reason.with_traceback(None)
        return values

    def _spread(self, values: dict[str, Any], dtype: type[pl.DataType]) -> pl.Series:
        cells = pl.Series(list(values), dtype=pl.String)
        meanings = pl.Series(list(values.values()), dtype=dtype)
        if not values:
            return meanings.extend_constant(None, len(self._text)).alias(self._text.name)
        return self._text.replace_strict(cells, meanings, default=None, return_dtype=dtype)


def _within_bounds(frame: pl.DataFrame, table: str, findings: Findings) -> pl.DataFrame:
    """Reports and blanks the values that the table's Pandera schema rejects."""
    if frame.is_empty():
        return frame
    try:
        INPUTS[table].validate(frame, lazy=True)
    except SchemaErrors as failure:
        for error in failure.schema_errors:
            if isinstance(error.check, str):  # an empty cell, which has been reported
                continue
            name, failed = error.schema.name, ~error.check_output["check_output"].fill_null(True)
            (bound,) = error.check.statistics.values()
            is_fraction = column_specs(INPUTS[table])[name].kind is Kind.FRACTION
            findings.errors.each(
                frame.filter(failed),
                name,
                f"The {name} is {{{name}:g}}, but must be {_BOUNDS[error.check.name]} {bound:g}.",
                "Write a share as 0.8 or 80%." if is_fraction else "Correct it.",
            )
            frame = frame.with_columns(
                pl.when(~failed).then(name).alias(name), flawed=pl.col("flawed") | failed
            )
    return frame
