"""Applies a layout to a grid, giving a raw table under lpdc's column names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import polars as pl

from lpdc.ingest.case import RawTable
from lpdc.ingest.cells.numbers import CURRENCY, UNITS
from lpdc.ingest.files.grid import EXACT, Grid
from lpdc.ingest.files.header import split_note
from lpdc.ingest.findings import Findings, quoted_names
from lpdc.ingest.layouts import PLACEHOLDER, Layout
from lpdc.names import closest, did_you_mean, heading_key, name_key
from lpdc.schemas.columns import NAMES, ColumnSpec, Kind, column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.settings.reading import Spelling
from lpdc.wording import quoted

_TYPO = 0.85  # a heading this like a missing one is a slip, not an extra column


@dataclass(frozen=True)
class _Found:
    """Where a column's text comes from."""

    text: pl.Expr
    heading: str
    unit: str | None = None


def map_table(
    grid: Grid, layout: Layout, spelling: Spelling, findings: Findings
) -> RawTable | None:
    """None where the file holds nothing for the table."""
    mapping, specs = layout.mapping, column_specs(INPUTS[layout.table])
    grid = _without_skipped_rows(grid, mapping.skip, findings)
    spread = _spread(grid, layout, findings) if mapping.each else grid
    _report_stated_headings(grid, spread or grid, layout, findings)
    if spread is None:
        return None
    found = _find_columns(spread, layout, findings)
    frame = spread.cells.select("row", *(each.text.alias(name) for name, each in found.items()))
    headings = {name: each.heading for name, each in found.items()}
    findings.headings.update({(grid.origin, name): text for name, text in headings.items()})
    for name, meanings in mapping.values.items():
        if name in found:
            frame = _translated(frame, name, specs[name], meanings, grid.origin, findings)
    for name, value in mapping.constants.items():
        text = pl.lit(_as_cell(value))
        frame = frame.with_columns((pl.coalesce(name, text) if name in found else text).alias(name))
    _report_columns(spread, layout, frame.columns, headings, findings)
    units = {name: each.unit for name, each in found.items() if each.unit} | mapping.units
    imported = mapping.preset is not None
    return RawTable(
        layout.table, grid.origin, frame, headings, spelling, units, grid.point_is_decimal, imported
    )


def _text_under(grid: Grid, source: str) -> pl.Expr | None:
    """The text of a heading or a template; None if the file lacks its columns."""
    if positions := [] if PLACEHOLDER.search(source) else grid.under(source):
        return pl.coalesce(map(str, positions))
    pieces = PLACEHOLDER.split(source)  # text and headings by turns
    fields = [_text_under(grid, heading) for heading in pieces[1::2]]
    present = [field.str.strip_prefix(EXACT) for field in fields if field is not None]
    if not fields or len(present) < len(fields):
        return None
    parts = [present[i // 2] if i % 2 else pl.lit(piece) for i, piece in enumerate(pieces)]
    joined = pl.concat_str(parts, ignore_nulls=True).str.strip_chars()
    return pl.when(pl.coalesce(present).is_not_null()).then(joined)


def _find_columns(grid: Grid, layout: Layout, findings: Findings) -> dict[str, _Found]:
    found: dict[str, _Found] = {}
    for name in layout.mapping.columns:
        texts = {source: _text_under(grid, source) for source in layout.headings_for(name)}
        present = {source: text for source, text in texts.items() if text is not None}
        if present:
            found[name] = _Found(pl.coalesce(present.values()), grid.heading(next(iter(present))))
    if layout.mapping.each:
        return found
    taken = {heading_key(each.heading) for each in found.values()}
    for name, spec in column_specs(INPUTS[layout.table]).items():
        if name not in layout.mapping.columns:
            own = _find_own_column(grid, name, spec, taken, findings)
            found |= {name: own} if own else {}
    return found


def _find_own_column(
    grid: Grid, name: str, spec: ColumnSpec, taken: set[str], findings: Findings
) -> _Found | None:
    """By lpdc's name for it or a synonym, with or without a note in brackets."""
    free = {i: h for i, h in enumerate(grid.headings or ()) if heading_key(h) not in taken}
    for wanted in map(heading_key, (name, *spec.synonyms)):
        hits = [i for i, heading in free.items() if heading_key(heading) == wanted]
        hits = hits or [i for i, h in free.items() if heading_key(split_note(h)[0]) == wanted]
        if len(hits) > 1 and name != "predecessors":
            message = f"{len(hits)} columns could be the {name}."
            findings.errors.add(message, "Keep one, or rename the others.", grid.origin, None, name)
        if hits:
            text = pl.concat_str(map(str, hits), separator=";", ignore_nulls=True).replace("", None)
            text = text if len(hits) > 1 and name == "predecessors" else pl.col(str(hits[0]))
            return _Found(text, free[hits[0]], _unit(free[hits[0]], spec, grid.origin, findings))
    return None


def _unit(heading: str, spec: ColumnSpec, origin: str, findings: Findings) -> str | None:
    note = split_note(heading)[1].lower()
    if spec.kind in (Kind.HOURS, Kind.PERIODS, Kind.LAG, Kind.ELAPSED) and note in UNITS:
        return UNITS[note]
    if spec.kind is Kind.FRACTION and note == "%":
        return note
    if note and not CURRENCY.fullmatch(note):
        message = f"The note {quoted(note)} in the heading is not applied to the values."
        findings.warnings.add(message, "", origin, None, heading)
    return None


def _without_skipped_rows(
    grid: Grid, skip: Mapping[str, tuple[str, ...]], findings: Findings
) -> Grid:
    for heading, unwanted in skip.items():
        if (text := _text_under(grid, heading)) is not None:
            cells = grid.cells.select(text.fill_null("")).to_series()
            skipped = cells.is_in([c for c in cells.unique() if _matching(c, unwanted) is not None])
            rows = grid.cells.select("row", cells.alias(heading), file=pl.lit(grid.origin))
            findings.warnings.once(rows.filter(skipped), heading, "`skip` leaves out {rows}.")
            grid = replace(grid, cells=grid.cells.filter(~skipped))
    return grid


def _spread(grid: Grid, layout: Layout, findings: Findings) -> Grid | None:
    """A row for each filled cell of the columns under `each`, with the rest of its row."""
    mapping, headings = layout.mapping, grid.headings or ()
    if mapping.each != "*" and not grid.under(mapping.each or ""):
        return None
    named = layout.vocabulary - {heading_key(mapping.each or "")}
    kept = sorted({i for key in named for i in grid.under(key)})
    others = [i for i, heading in enumerate(headings) if heading and i not in kept]
    positions = others if mapping.each == "*" else grid.under(mapping.each or "")
    if not positions:
        return None
    cells = pl.concat(
        grid.cells.select("row", *map(str, kept), heading=pl.lit(headings[i]), cell=str(i))
        for i in positions
    )
    cells = cells.drop_nulls("cell").sort("row", maintain_order=True)
    if mapping.pattern:
        cells = _split(cells, mapping.pattern, grid.origin, findings)
    names = [*(headings[i] for i in kept), *cells.columns[1 + len(kept) :]]
    cells.columns = ["row", *map(str, range(len(names)))]
    return replace(grid, cells=cells, headings=tuple(names))


def _split(cells: pl.DataFrame, pattern: str, origin: str, findings: Findings) -> pl.DataFrame:
    expression = re.compile(pattern)
    matches = [expression.search(cell.removeprefix(EXACT)) for cell in cells["cell"]]
    matched = pl.Series([match is not None for match in matches], dtype=pl.Boolean)
    strays = cells.filter(~matched).with_columns(file=pl.lit(origin))
    message = "{cell} does not fit the layout's pattern."
    for (heading,), rows in strays.group_by("heading", maintain_order=True):
        findings.errors.each(rows, str(heading), message, "Correct the cell or the pattern.")
    return cells.filter(matched).with_columns(
        pl.Series(group, [(m[group] or "").strip() or None for m in matches if m], pl.String)
        for group in expression.groupindex
    )


def _matching(cell: str, patterns: Mapping[str, object] | tuple[str, ...]) -> str | None:
    """The first pattern that fits the cell, or either half of one such as "3 - Expert"."""
    text = cell.removeprefix(EXACT)
    keys = [name_key(part) for part in (text, *re.split(r"\s+[-\u2013=]\s+", text))]
    for pattern in patterns:
        wanted = name_key(pattern)
        if wanted in keys or ("*" in wanted and fnmatchcase(keys[0], wanted)):
            return pattern
    return None


def _translated(
    frame: pl.DataFrame,
    name: str,
    spec: ColumnSpec,
    meanings: Mapping[str, object],
    origin: str,
    findings: Findings,
) -> pl.DataFrame:
    patterns = {cell: _matching(cell, meanings) for cell in frame[name].drop_nulls().unique()}
    known = {cell: _as_cell(meanings[p]) for cell, p in patterns.items() if p is not None}
    if spec.kind not in NAMES:  # a name stands for itself; a level or a status does not
        strays = ~pl.col(name).is_in(list(known))
        rows = frame.filter(strays).select("row", cell=name, file=pl.lit(origin))
        remedy = f"Add it to `values.{name}` under this file's [[imports]] in lpdc.toml."
        findings.errors.each(rows, name, "It is not known what {cell} stands for.", remedy)
        frame = frame.filter(~strays.fill_null(False))
    return frame.with_columns(pl.col(name).replace(known).replace("", None))


def _as_cell(value: object) -> str:
    return f"{EXACT}{value:.15g}" if isinstance(value, float) else str(value)


def _report_stated_headings(grid: Grid, spread: Grid, layout: Layout, findings: Findings) -> None:
    for heading in sorted(layout.stated):
        if not grid.under(heading) and not spread.under(heading):
            remedy = did_you_mean(heading, grid.headings or (), "Correct it in lpdc.toml.")
            message = f"[[imports]] names the column {quoted(heading)}, which is not there."
            findings.errors.add(message, remedy, grid.origin)


def _report_columns(
    grid: Grid, layout: Layout, filled: list[str], used: Mapping[str, str], findings: Findings
) -> None:
    """Reports the columns that are needed and missing, and those that are there and not read."""
    specs = column_specs(INPUTS[layout.table])
    spare = {
        heading or f"column {i + 1}": grid.cells[str(i)].null_count() < grid.cells.height
        for i, heading in enumerate(grid.headings or ())
        if heading not in used.values()
    }
    for name, spec in specs.items():
        if name in filled or layout.stated & set(layout.headings_for(name)):
            continue
        wanted = (*layout.headings_for(name), name)[0]
        if spec.required:
            headings = quoted_names(filter(None, grid.headings or ()))
            remedy = did_you_mean(wanted, spare, f"Add it; the headings found are {headings}.")
            message = f"The column {quoted(wanted)} is missing."
            findings.errors.add(message, remedy, grid.origin, None, wanted)
        elif not layout.mapping.preset and (slip := closest(name, spare, _TYPO)):
            remedy = f'Did you mean "{name}"? If not, give it a clearly different heading.'
            findings.errors.add("There is no such column.", remedy, grid.origin, None, slip)
    unread = [heading for heading, has_values in spare.items() if has_values]
    if unread and not layout.mapping.columns:
        absent = [name for name in specs if name not in filled]
        hint = next(filter(None, (did_you_mean(heading, absent) for heading in unread)), "")
        findings.warnings.add(
            f"These columns are not read: {quoted_names(unread)}.", hint, grid.origin
        )
