"""Finds the table in a grid: its headings, and the rows under them that are data."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

import polars as pl

from lpdc.ingest.cells.numbers import CURRENCY, UNITS
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.files.totals import without_totals
from lpdc.ingest.findings import Findings
from lpdc.names import heading_key
from lpdc.wording import quoted

SEARCHED_ROWS = 50

_BLANKS = " \t\r\n\x00\x1a\xa0\u2007\u200b\u200e\u200f\u202f\u3000\ufeff"
_NOTE_IN_HEADING = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|(%))\s*")
_FOOTNOTE = re.compile(r"```|[#*] |\S+ \S+ \S+ \S+|\w[\w ]*: ")


def split_note(heading: str) -> tuple[str, str]:
    """Parts "Volume (h)" into "Volume" and "h"."""
    match = _NOTE_IN_HEADING.fullmatch(heading)
    return (match[1], (match[2] or match[3] or "").strip()) if match else (heading, "")


def recognised(cells: Iterable[str | None], vocabulary: Collection[str]) -> int:
    """How many different headings of the vocabulary are among the cells."""
    filled = [cell[:200] for cell in cells if cell]
    found = {heading_key(cell) for cell in filled}
    found |= {heading_key(split_note(cell)[0]) for cell in filled}
    return sum(key in vocabulary for key in found)


def find_headings(grid: Grid, vocabulary: Collection[str]) -> tuple[int, tuple[str | None, ...]]:
    """The row with the most known headings, or else the first with the most cells; 0 if none."""
    if grid.headings is not None:
        return 0, grid.headings

    def merit(row: tuple[str | None, ...]) -> tuple[int, int]:
        known = recognised(row[1:], vocabulary)
        filled = sum(bool(cell and cell.strip(_BLANKS)) for cell in row[1:])
        # A title such as "Worker" alone must not beat the row of headings under it.
        return known, min(filled, 2) if known else filled

    best = max(grid.cells.head(SEARCHED_ROWS).iter_rows(), key=merit, default=None)
    if best is None or merit(best) == (0, 0):
        return 0, ()
    return best[0], tuple(cell and cell.strip(_BLANKS) for cell in best[1:])


def with_headings(grid: Grid, vocabulary: Collection[str], findings: Findings) -> Grid:
    """Only the data: trimmed, with null for an empty cell, and without empty rows."""
    line, headings = find_headings(grid, vocabulary)
    cells = grid.cells.with_columns(map(_trimmed, grid.cells.drop("row").iter_columns()))
    if not headings:
        return replace(grid, cells=cells.select("row").clear(), headings=())
    blank = cells.select(pl.all_horizontal(pl.col(pl.String).is_null())).to_series()
    cells = cells.filter(~blank) if blank.any() else cells
    if grid.headings is None:
        above = cells["row"].search_sorted(line)
        if above:
            message = f"The headings are in row {line}; the rows above them are not read."
            findings.warnings.add(message, "", grid.origin, cells["row"][0])
        cells = _without_repeated_headings(cells.slice(above + 1), headings, grid.origin, findings)
        if units := _units_under(headings, cells):
            message = "The row is read as the units of the columns."
            findings.warnings.add(message, "", grid.origin, cells["row"][0])
            headings, cells = units, cells.slice(1)
        cells = _without_footnotes(cells, grid.origin, findings)
        cells = without_totals(cells, grid.origin, findings)
    if grid.ragged:
        cells = _without_overlong_rows(cells, headings, grid.origin, findings)
    return replace(grid, cells=cells, headings=tuple(heading or "" for heading in headings))


def _trimmed(text: pl.Series) -> pl.Series:
    if not text.str.contains(f"^[{_BLANKS}]|[{_BLANKS}]$|^$").any():
        return text  # spares a copy
    return text.str.strip_chars(_BLANKS).replace("", None)


def _units_under(
    headings: tuple[str | None, ...], cells: pl.DataFrame
) -> tuple[str | None, ...] | None:
    """If the first row holds only units, the headings with these as their notes."""
    first = cells.row(0)[1:] if cells.height else ()
    units = [cell and cell.strip("()[]") for cell in first]
    filled = [unit.lower() for unit in units if unit is not None]
    is_unit = [u in UNITS or u in ("%", "-", "") or CURRENCY.fullmatch(u) for u in filled]
    is_bare = [cell == unit for cell, unit in zip(first, units, strict=True) if cell]
    # People are called "M" and "Min" too; a row of data would have a name in its first column.
    if not filled or not all(is_unit) or (first[0] not in (None, "-") and is_bare[0]):
        return None
    return tuple(
        f"{heading} ({unit})" if heading and unit and unit != "-" else heading
        for heading, unit in zip(headings, units, strict=True)
    )


def _leave_out(
    cells: pl.DataFrame, unwanted: pl.Expr, origin: str
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The cells that stay, and the places of the rows that go."""
    mask = cells.select(unwanted.fill_null(False)).to_series()
    places = cells.select("row").filter(mask).with_columns(file=pl.lit(origin))
    return cells.filter(~mask) if places.height else cells, places


def _without_overlong_rows(
    cells: pl.DataFrame, headings: tuple[str | None, ...], origin: str, findings: Findings
) -> pl.DataFrame:
    beyond = [str(i) for i, heading in enumerate(headings) if heading is None]
    if not beyond:
        return cells
    cells, overlong = _leave_out(cells, pl.any_horizontal(pl.col(beyond).is_not_null()), origin)
    remedy = 'Put quotes around a cell that holds the separator, as in "1,5" or "Doe, Jane".'
    findings.errors.each(overlong, None, "The row has more cells than there are headings.", remedy)
    return cells


def _without_repeated_headings(
    cells: pl.DataFrame, headings: tuple[str | None, ...], origin: str, findings: Findings
) -> pl.DataFrame:
    same = [pl.col(str(i)) == heading for i, heading in enumerate(headings) if heading]
    cells, repeats = _leave_out(cells, pl.all_horizontal(same), origin)
    findings.warnings.each(repeats, None, "The row repeats the headings and is left out.")
    return cells


def _without_footnotes(cells: pl.DataFrame, origin: str, findings: Findings) -> pl.DataFrame:
    """Lone sentences at the end, set off from the data by an empty row."""
    tail = cells.tail(SEARCHED_ROWS).rows()
    notes: list[tuple[int, str]] = []
    set_off = 0
    for above, (row, *values) in zip(reversed(tail[:-1]), reversed(tail), strict=False):
        filled = [value for value in values if value]
        if len(filled) > 1 or not _FOOTNOTE.match(filled[0]):
            break
        notes.append((row, filled[0]))
        if row > above[0] + 1 or filled[0] == "```":
            set_off = len(notes)
    for row, note in notes[:set_off]:
        findings.warnings.add(f"{quoted(note)} is read as a note and left out.", "", origin, row)
    return cells.head(cells.height - set_off)
