"""Excel workbooks.

openpyxl reads them because it tells a number from text that looks like one, and an error such as
#REF! from an empty cell. The faster readers do neither.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.ingest import limits
from lpdc.ingest.files.grid import EXACT, Grid, stack_rows

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FIRST_REAL_YEAR = 1904  # an earlier date is a small number in a cell formatted for dates
_EXCEL_EPOCH = datetime(1899, 12, 31)


class Workbook:
    def __init__(self, path: Path, origin: str) -> None:
        self._origin = origin
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
        unpacked = sum(member.file_size for member in self._archive.infolist())
        limits.refuse_above(limits.WORKBOOK_BYTES, unpacked, "bytes when unpacked", origin)

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.title for sheet in self._book.worksheets]

    def grid(self, name: str, origin: str) -> Grid:
        sheet = self._book[name]
        sheet.reset_dimensions()  # some programs state them wrongly
        with self._reading():
            cells = stack_rows(_rows(sheet, origin), origin)
            markup = self._archive.read(sheet._worksheet_path)
        _refuse_uncalculated(markup, origin)
        return Grid(origin, _fill_merged(cells, markup), point_is_decimal=False)

    @cached_property
    def _book(self) -> Any:
        import openpyxl  # slow to import, and most cases have no workbook

        with self._reading():
            return openpyxl.load_workbook(self._archive.fp, read_only=True, data_only=True)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                yield
        except InputError:
            raise
        except Exception as error:  # a damaged workbook can raise nearly anything
            message = f"It cannot be opened as a workbook ({error})."
            remedy = "Save it again from Excel as .xlsx, without a password."
            raise InputError([Fault(message, remedy, self._origin)]) from None


def _rows(sheet: Any, origin: str) -> Iterator[list[str | None]]:
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row)
        limits.refuse_above(limits.SHEET_CELLS, cells, "cells in a sheet", origin)
        texts = [_text(cell) for cell in row]
        while texts and texts[-1] is None:  # formatting often reaches far beyond the values
            texts.pop()
        yield texts


def _text(cell: Any) -> str | None:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return None if value is None else str(value)
    style = cell.number_format or ""
    if isinstance(value, datetime) and value.year < _FIRST_REAL_YEAR:
        days = (value - _EXCEL_EPOCH) / timedelta(1)
        days += days >= 60  # Excel counts a 29 February 1900
        value = timedelta(days) if "h" in style.lower() else days  # hours, or a period's number
    if isinstance(value, time):
        value = datetime.combine(_EXCEL_EPOCH, value) - _EXCEL_EPOCH
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, date):
        return date(value.year, value.month, value.day).isoformat()
    if style.endswith("%") and not style.endswith("\\%"):
        return f"{EXACT}{value * 100:.13g}%"
    if value != int(value):
        return f"{EXACT}{value}"
    return str(int(value)).zfill(0 if style.strip("0") else len(style))  # as in 007


def _refuse_uncalculated(markup: bytes, origin: str) -> None:
    if found := _UNCALCULATED.search(markup):
        message = "The formula here has never been calculated, so the cell has no value."
        remedy = "Open the workbook in Excel and save it."
        raise InputError([Fault(message, remedy, origin, int(found[2]), found[1].decode())])


def _fill_merged(cells: pl.DataFrame, markup: bytes) -> pl.DataFrame:
    """A cell that is merged down over several rows holds for each of them."""
    from openpyxl.utils import column_index_from_string

    below: dict[str, list[int]] = {}
    for letters, top, bottom in _MERGED.findall(markup):
        column = str(column_index_from_string(letters.decode()) - 1)
        if column in cells.columns:
            below.setdefault(column, []).extend(
                range(int(top) + 1, min(int(bottom), len(cells)) + 1)
            )
    row = pl.col("row")
    return cells.with_columns(
        pl.col(column).gather(pl.when(~row.is_in(rows)).then(row - 1).forward_fill())
        for column, rows in below.items()
    )
