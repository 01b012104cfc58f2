"""An apostrophe in front keeps a spreadsheet from calculating a CSV cell such as =1+1."""

import re

import polars as pl

_FORMULA = "'*[=+@-]"  # text that has the apostrophe already gets another, so nothing is lost
_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


def as_text(cell: str) -> str:
    return f"'{cell}" if re.match(_FORMULA, cell) and not _NUMBER.fullmatch(cell) else cell


def as_written(cells: pl.DataFrame, data: bytes) -> pl.DataFrame:
    """Undoes `as_text`. `data` is the whole file, which is quicker to search than its cells."""
    if not re.search(rb"'[=+@-]", data):
        return cells
    return cells.with_columns(pl.col(pl.String).str.replace(f"^'({_FORMULA})", "$1"))
