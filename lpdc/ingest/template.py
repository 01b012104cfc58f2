"""A workbook to fill in: a sheet for each table, with notes and drop-downs."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from lpdc.ingest import toml
from lpdc.ingest.config import SHEET
from lpdc.ingest.read import read_case
from lpdc.schemas.columns import NAMES, WHENS, ColumnSpec, Kind, column_specs
from lpdc.schemas.inputs import INPUTS, SHEET_NAMES
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.horizon import HorizonSettings

_GUIDED_ROWS = 5_000
_LISTS = {
    Kind.WORKER: "workers",
    Kind.TASK: "tasks",
    Kind.SKILL: "skills",
    Kind.EQUIPMENT: "equipment",
}
_NEW_SETTINGS = Settings(horizon=HorizonSettings(slots="auto"))
_INTRODUCTION = (
    "Fill in workers, tasks, and work_history or curves. Every other sheet may stay empty.",
    "Dark headings are required. Point at a heading to read what its column holds.",
    "Work is counted in standard hours: what an experienced worker does in an hour.",
    "Check the workbook with `lpdc validate FILE`, and plan it with `lpdc plan FILE --out out`.",
)


def write_template(path: Path, case_folder: Path | None = None) -> None:
    """`case_folder` is a case in the clean form, whose rows and settings fill the sheets."""
    raw = read_case(case_folder) if case_folder else None
    frames = raw.frames() if raw else {}
    skills = {name for f in frames.values() if "skill" in f for name in f["skill"].drop_nulls()}
    frames.setdefault("skills", pl.DataFrame({"skill": sorted(skills)}, {"skill": pl.String}))
    with path.open("wb") as file, xlsxwriter.Workbook(file) as book:
        template = _Template(book)
        template.add_readme()
        template.add_settings(raw.settings if raw else _NEW_SETTINGS)
        for table in INPUTS:
            template.add_table(table, frames.get(table, pl.DataFrame()))


class _Template:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self.book = book
        self.required = book.add_format({"bold": True, "bg_color": "#1F3A5F", "color": "white"})
        self.optional = book.add_format({"bold": True, "bg_color": "#DCE6F1"})
        self.text = book.add_format({"num_format": "@"})  # so that Excel leaves 007 alone
        self.date = book.add_format({"num_format": "yyyy-mm-dd"})
        self.left = book.add_format({"align": "left"})

    def add_readme(self) -> None:
        sheet = self.book.add_worksheet("readme")
        sheet.set_column(0, 0, 18)
        sheet.write_column(0, 0, _INTRODUCTION)
        for row, (table, model) in enumerate(INPUTS.items(), len(_INTRODUCTION) + 1):
            name = SHEET_NAMES.get(table, table)
            sheet.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            sheet.write_string(row, 1, model.__doc__ or "")

    def add_settings(self, settings: Settings) -> None:
        sheet = self.book.add_worksheet(SHEET)
        sheet.write_row(0, 0, ("setting", "value", "meaning"), self.required)
        sheet.set_column(0, 1, 44, self.left)
        sheet.set_column(2, 2, 80)
        notes = {f"horizon.{n}": f.description for n, f in HorizonSettings.model_fields.items()}
        values = dict.fromkeys(notes) | dict(
            toml.dotted_keys(settings.model_dump(exclude_unset=True))
        )
        for row, (name, value) in enumerate(values.items(), 1):
            sheet.write_string(row, 0, name)
            if value is not None:
                sheet.write_string(
                    row, 1, value if _is_a_word(value) else toml.literal(value), self.text
                )
            sheet.write_string(row, 2, notes.get(name) or "")
            if name == "horizon.period":
                sheet.data_validation(row, 1, row, 1, _drop_down(["week", "day"]))

    def add_table(self, table: str, rows: pl.DataFrame) -> None:
        sheet = self.book.add_worksheet(SHEET_NAMES.get(table, table))
        sheet.freeze_panes(1, 1)
        specs = column_specs(INPUTS[table])
        shown = [name for name, spec in specs.items() if name in rows or not spec.rare]
        for column, name in enumerate(shown):
            spec = specs[name]
            sheet.write_string(0, column, name, self.required if spec.required else self.optional)
            sheet.write_comment(0, column, spec.description, {"x_scale": 2.2, "y_scale": 1.3})
            is_name = spec.kind in NAMES
            sheet.set_column(column, column, 26 if is_name else 18, self.text if is_name else None)
            if choices := _choices(table, spec):
                sheet.data_validation(1, column, _GUIDED_ROWS, column, choices)
            for row, cell in enumerate(rows.get_column(name, default=()), 1):
                if cell is not None:
                    self._write(sheet, row, column, _typed(cell, spec.kind))

    def _write(self, sheet: Any, row: int, column: int, value: str | float | date) -> None:
        if isinstance(value, str):
            sheet.write_string(row, column, value)
        else:
            sheet.write(row, column, value, self.date if isinstance(value, date) else None)


def _choices(table: str, spec: ColumnSpec) -> dict[str, object] | None:
    if spec.kind is Kind.FLAG:
        return _drop_down(["yes", "no"])
    if spec.kind is Kind.CHOICE:
        return _drop_down(list(dict.fromkeys(spec.choices.values())))
    listed_in = _LISTS.get(spec.kind, table)
    if listed_in == table:
        return None
    # The history may name people and tasks that are gone, so these lists only suggest.
    names = f"={listed_in}!$A$2:$A${_GUIDED_ROWS}"
    return _drop_down(names) | {"show_error": False}


def _drop_down(source: str | list[str]) -> dict[str, object]:
    return {"validate": "list", "source": source}


def _typed(cell: str, kind: Kind) -> str | float | date:
    if kind is Kind.FLAG:
        return {"true": "yes", "false": "no"}.get(cell, cell)
    if kind not in NAMES:
        with suppress(ValueError):
            return float(cell)
    if kind is Kind.DATE or kind in WHENS:
        with suppress(ValueError):
            return date.fromisoformat(cell)
    return cell


def _is_a_word(value: object) -> bool:
    return isinstance(value, str) and value[:1].isalpha() and value not in ("true", "false")
