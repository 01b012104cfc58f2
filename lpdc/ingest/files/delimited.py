"""CSV, TSV and their kin."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.ingest import limits
from lpdc.ingest.files.encoding import as_utf8
from lpdc.ingest.files.formulas import as_written
from lpdc.ingest.files.grid import Grid, stack_rows
from lpdc.ingest.files.header import SEARCHED_ROWS, recognised
from lpdc.ingest.findings import Findings

_MANY_LINES = 10_000
_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(rb'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_OTHER_FORMATS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"%PDF", b"\x1f\x8b")


def read_delimited(
    path: Path, origin: str, vocabulary: Collection[str], encoding: str | None, findings: Findings
) -> Grid:
    """`vocabulary` holds the keys of the headings to expect; they show which separator is used."""
    data = path.read_bytes()
    if data.startswith(_OTHER_FORMATS):
        message = "It is not a text file, whatever its name says."
        raise InputError([Fault(message, "Give it its true extension, or save it as CSV.", origin)])
    data = as_utf8(data, origin, encoding, findings)
    lines = data.count(b"\n") + (not data.endswith(b"\n"))
    limits.refuse_above(limits.ROWS, lines, "rows", origin)
    separator = _separator(data, vocabulary)
    cells = _read_quickly(data, lines, separator, origin) if lines > _MANY_LINES else None
    if cells is None:
        cells = stack_rows(_records(data, separator, origin), origin)
    # Semicolons are the custom where the comma is the decimal mark.
    return Grid(origin, as_written(cells, data), point_is_decimal=separator != ";", ragged=True)


def _lines(data: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")


def _separator(data: bytes, vocabulary: Collection[str]) -> str:
    if declared := _DECLARED_SEPARATOR.match(data):
        return declared.group(1).decode()
    lines = [line[:100_000] for line in islice(_lines(data), SEARCHED_ROWS)]

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator) for line in lines]
        return max(((recognised(row, vocabulary), len(row)) for row in rows), default=(0, 0))

    return max(_SEPARATORS, key=merit)


def _read_quickly(data: bytes, lines: int, separator: str, origin: str) -> pl.DataFrame | None:
    """Polars is ten times as fast, and agrees with the csv module where each line is one record."""
    if f'{separator} "'.encode() in data or data.count(b"\r") != data.count(b"\r\n"):
        return None
    head = stack_rows(islice(_records(data, separator, origin), SEARCHED_ROWS), origin)
    limits.refuse_large_table(lines, head.width - 1, origin)
    try:
        rest = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            skip_rows=head.height,
            schema=head.drop("row").schema,
        )
    except pl.exceptions.PolarsError:
        return None
    if head.height + rest.height != lines:
        return None
    rest = rest.with_row_index("row", head.height + 1).cast({"row": pl.Int32})
    return pl.concat([head, rest])


def _records(data: bytes, separator: str, origin: str) -> Iterator[list[str]]:
    # Strict, since a quote that is left open would otherwise swallow the rows after it.
    reader = csv.reader(_lines(data), delimiter=separator, skipinitialspace=True, strict=True)
    rows = 0
    try:
        for record in reader:
            rows += 1
            yield record
    except csv.Error as error:
        message = f"A quotation mark is not closed or is in the wrong place ({error})."
        remedy = 'Put the whole cell in quotes, and write each quote within it twice: "5"" pipe".'
        raise InputError([Fault(message, remedy, origin, rows + 1)]) from None
