"""The one form that every source takes once it is open."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from pathlib import Path

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.ingest import limits
from lpdc.names import heading_key

# Stands before a number that its source stored as one, so that 1.250 is never taken for 1250.
EXACT = "\N{WORD JOINER}"

_BATCH_ROWS = 2_000
_MOST_DAYS = 90_000_000  # from 1970; Polars cannot print a date much further away


@dataclass(frozen=True)
class Grid:
    """`cells` has `row`, then the text of each column under its position: "0", "1", ..."""

    origin: str
    cells: pl.DataFrame
    headings: tuple[str, ...] | None = None  # None while they are still among the cells
    point_is_decimal: bool = True
    ragged: bool = False  # a null cell then lies beyond the end of its row
    synonyms: Mapping[str, str] = field(default_factory=dict)  # a preset's heading, by a key
    made_from: Mapping[str, str] = field(default_factory=dict)  # by the heading of an added column

    def under(self, heading: str) -> list[int]:
        """The positions of the columns with this heading, or with a synonym of it."""
        wanted = heading_key(heading)
        return [
            i
            for i, key in enumerate(map(heading_key, self.headings or ()))
            if key and wanted in (key, heading_key(self.synonyms.get(key, "")))
        ]

    def heading(self, heading: str) -> str:
        """The heading as the file has it."""
        positions = self.under(heading)
        found = self.headings[positions[0]] if self.headings and positions else heading
        return self.made_from.get(found, found)

    def text(self, heading: str) -> pl.Expr:
        """The first filled cell of each row under the heading; null if there is no such column."""
        positions = self.under(heading)
        return pl.coalesce(*map(str, positions), pl.repeat(None, pl.len(), dtype=pl.String))

    def is_above_zero(self, heading: str) -> pl.Expr:
        """Of an amount, however it is written."""
        return self.text(heading).str.contains("[1-9]").fill_null(False)

    def with_text(self, heading: str, text: pl.Expr | pl.Series, made_from: str = "") -> "Grid":
        """Replaces the column with this heading, or else adds it."""
        headings, positions = self.headings or (), self.under(heading)
        position = positions[0] if positions else len(headings)
        grid = replace(self, cells=self.cells.with_columns(text.alias(str(position))))
        if positions:
            return grid
        origins = {heading: self.heading(made_from)} if made_from else {}
        return replace(grid, headings=(*headings, heading), made_from={**self.made_from, **origins})

    def places(self, where: pl.Expr, heading: str) -> pl.DataFrame:
        """`file`, `row` and the text under the heading, for a fault about some rows."""
        text = self.text(heading).alias(self.heading(heading))
        return self.cells.filter(where).select("row", text).with_columns(file=pl.lit(self.origin))


def stack_rows(rows: Iterable[Sequence[str | None]], origin: str) -> pl.DataFrame:
    """Rows of any length as the cells of a Grid, stopping as soon as they exceed a limit."""
    rows = iter(rows)
    batches: list[pl.DataFrame] = []
    height = width = 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        first, height = height + 1, height + len(batch)
        width = max(width, *map(len, batch))
        limits.refuse_large_table(height, width, origin)
        columns = [pl.Series(str(i), list(c), pl.String) for i, c in enumerate(zip_longest(*batch))]
        numbers = pl.int_range(first, height + 1, dtype=pl.Int32, eager=True).alias("row")
        batches.append(pl.DataFrame([numbers, *columns]))
    if not batches:
        return pl.DataFrame(schema={"row": pl.Int32})
    return pl.concat(batches, how="diagonal", rechunk=True)


def read_parquet(path: Path, origin: str) -> Grid:
    try:
        scan = pl.scan_parquet(path, glob=False)
        rows = scan.select(pl.len()).collect().item()
        limits.refuse_large_table(rows, len(scan.collect_schema()), origin)
        return typed_grid(scan.collect(), origin)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        message = f"It is not a whole Parquet file ({str(error).splitlines()[0]})."
        raise InputError([Fault(message, "Export it again.", origin)]) from None


def typed_grid(frame: pl.DataFrame, origin: str) -> Grid:
    """A frame with typed columns. Its rows count from 1."""
    limits.refuse_large_table(frame.height, frame.width, origin)
    columns = [_as_text(column).alias(str(i)) for i, column in enumerate(frame.iter_columns())]
    numbers = pl.int_range(1, frame.height + 1, dtype=pl.Int32, eager=True).alias("row")
    return Grid(origin, pl.DataFrame([numbers, *columns]), tuple(frame.columns))


def _as_text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind.is_float() or kind.is_decimal():
        number = column.fill_nan(None) if kind.is_float() else column
        return EXACT + number.cast(pl.String).str.replace(r"\.0+$", "")
    if kind in (pl.Date, pl.Datetime):
        return _dates_as_text(column)
    if kind == pl.Duration:
        return column.dt.total_seconds().cast(pl.String) + " s"
    if kind == pl.List and not kind.inner.is_nested():  # type: ignore[attr-defined]
        # Full-width marks separate nothing, and a name still matches with them.
        item = pl.element().cast(pl.String).str.replace_many([",", ";"], ["\uff0c", "\uff1b"])
        return column.list.eval(item).list.join("; ")
    if kind.is_nested() or kind in (pl.Binary, pl.Object):
        return pl.Series(
            [None if value is None else str(value) for value in column], dtype=pl.String
        )
    return column.cast(pl.String)


def _dates_as_text(column: pl.Series) -> pl.Series:
    """Databases export `infinity` as the largest number of the type, which is no date."""
    number = pl.first().to_physical()
    largest = 2**31 - 1 if column.dtype == pl.Date else 2**63 - 1
    day = pl.when(number.is_between(-largest, largest, closed="none")).then(pl.first()).dt.date()
    beyond = pl.when(number > 0).then(pl.lit("infinity")).when(number < 0).then(pl.lit("-infinity"))
    day = pl.when(day.to_physical().abs() < _MOST_DAYS).then(day)
    return column.to_frame().select(pl.coalesce(day.cast(pl.String), beyond)).to_series()
