"""plan.xlsx: a grid to edit, and the published tables."""

from collections.abc import Callable
from datetime import date
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from lpdc.domain import Problem
from lpdc.report import palette
from lpdc.report.run import Run

GRID = "grid"
CORNER = "worker"  # heads the grid's first column, in the row of step numbers
DATES = "begins"  # heads the row of dates above it
OVERTIME = " +OT"  # follows the task in a cell with overtime
MEMORY = "memory"  # a hidden sheet: `Run.memory`, in pieces that fit a cell

_FIRST_SHEETS = (
    "summary",
    "assignments",
    "schedule",
    "task_outcomes",
    "contracts",
    "constraint_costs",
)
_CHOICES = "choices"  # a hidden sheet: what the grid's drop-down offers where there is overtime
_MOST_STEPS = 16_383  # Excel's columns, less the one for names
_LONGEST_EXTRA_TABLE = 20_000
_LONGEST_TEXT = 30_000
_HEADER_ROW = 4
_HELP = (
    "Type or pick a task in any cell, or clear it. Then run: lpdc check CASE plan.xlsx. "
    "Output, outsourcing and contracts follow from this sheet; leave the others as they are."
)
_OVERTIME_HELP = f" For overtime, add{OVERTIME} after the task."
_CENTRED = {"align": "center", "valign": "vcenter"}
_HEADING = {"bold": True, "font_color": "white", "bg_color": palette.INK, "valign": "vcenter"}
# "@" keeps Excel from turning 007 into 7 or =1+1 into a formula when the cell is edited.
_CELL = {
    "num_format": "@",
    "border": 1,
    "border_color": palette.RULE,
    "text_wrap": True,
    **_CENTRED,
}
_AWAY = {**_CELL, "bg_color": "#f6d68a"}
_NOT_HIRED = {**_CELL, "bg_color": "#f2f4f6"}
_SHARES = ("efficiency", "share", "chance", "confidence", "gap", "goal")

_Style = Callable[..., Format]


def write_workbook(path: Path, run: Run) -> None:
    with Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"title": run.title, "comments": f"lpdc run {run.run_id}"})
        style = cache(lambda **properties: book.add_format(properties))
        if has_grid := run.has_plan and run.problem.steps <= _MOST_STEPS:
            _write_grid(book.add_worksheet(GRID), style, run)
        first = ("conflicts", *_FIRST_SHEETS)
        for name in dict.fromkeys([*(name for name in first if name in run.tables), *run.tables]):
            table = _without_false_zeros(run.tables[name].drop("run_id", strict=False))
            if table.height or name in _FIRST_SHEETS:
                _write_table(book.add_worksheet(name), style, table)
        if has_grid and _allows_overtime(run.problem):
            _write_choices(book.add_worksheet(_CHOICES), style, run.problem)
        if has_grid and run.memory:
            _write_memory(book.add_worksheet(MEMORY), run.memory)


def _write_memory(sheet: Worksheet, memory: str) -> None:
    for row, begin in enumerate(range(0, len(memory), _LONGEST_TEXT)):
        sheet.write_string(row, 0, memory[begin : begin + _LONGEST_TEXT])
    sheet.hide()


def _without_false_zeros(table: pl.DataFrame) -> pl.DataFrame:
    """A constraint for which no saving was found must not look free."""
    if "status" not in table.columns:
        return table
    amounts = [name for name in ("cost", "saving") if name in table.columns]
    return table.with_columns(pl.when(pl.col("status") != "no_saving_found").then(pl.col(amounts)))


def _allows_overtime(problem: Problem) -> bool:
    return bool(problem.workers.overtime_hours.any())


def _write_choices(sheet: Worksheet, style: _Style, problem: Problem) -> None:
    choices = (name + mark for name in problem.tasks.names for mark in ("", OVERTIME))
    for row, choice in enumerate(choices):
        _write_text(sheet, row, 0, choice, style(num_format="@"))
    sheet.hide()


def _write_text(sheet: Worksheet, row: int, column: int, text: str, look: Format) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes this for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)


def _write_grid(sheet: Worksheet, style: _Style, run: Run) -> None:
    problem = run.problem
    _write_grid_heading(sheet, style, run)
    top, bottom = _HEADER_ROW + 1, _HEADER_ROW + len(problem.workers)
    row_of = {name: row for row, name in enumerate(problem.workers.names, top)}
    hired = {
        c["worker"]: range(c["first_period"], c["last_period"] + 1) for c in run.rows("contracts")
    }
    edges = _left_edges(run)
    for worker, (name, row) in enumerate(row_of.items()):
        temporary = bool(problem.workers.temporary[worker])
        _write_text(
            sheet, row, 0, name, style(**_CELL | {"align": "left"}, bold=True, italic=temporary)
        )
        for step, hours in enumerate(problem.hours[worker].tolist(), 1):
            employed = not temporary or problem.period_of(step) in hired.get(name, ())
            look = _AWAY if hours == 0 else _CELL if employed else _NOT_HIRED
            sheet.write_blank(row, step, None, style(**look, **edges[step - 1]))

    shaded = cache(_shaded)
    cells = run.tables["schedule"].select(
        "worker", "period", "slot", "task", "efficiency", "overtime"
    )
    for name, period, slot, task, efficiency, overtime in cells.iter_rows():
        step = problem.first_step(period) + slot - 1
        look = shaded(min(round(efficiency * 20) / 20, 1))
        text = task + OVERTIME if overtime else task
        _write_text(sheet, row_of[name], step, text, style(**look, **edges[step - 1]))

    if tasks := len(problem.tasks):
        listed = f"task_outcomes!$A$2:$A${tasks + 1}"
        if _allows_overtime(problem):
            listed = f"{_CHOICES}!$A$1:$A${2 * tasks}"
        choices = {
            "validate": "list",
            "source": f"={listed}",
            "error_title": "No such task",
            "error_message": "Pick a task from the list, or clear the cell.",
        }
        sheet.data_validation(top, 1, bottom, problem.steps, choices)
    _lay_out_grid(sheet, problem)


def _left_edges(run: Run) -> list[dict[str, object]]:
    """By step: a strong line where a period of several slots begins, or a day of several."""
    slots, days = run.problem.slots, run.calendar.days_per_period if run.calendar.start else 1
    every = slots // days if slots > days and slots % days == 0 else slots
    line: dict[str, object] = {"left": 2, "left_color": palette.MUTED}
    return [line if slots > 1 and n % every == 0 else {} for n in range(run.problem.steps)]


def _shaded(efficiency: float) -> dict[str, object]:
    return {**_CELL, "bg_color": palette.shade(efficiency), "font_color": palette.INK}


def _write_grid_heading(sheet: Worksheet, style: _Style, run: Run) -> None:
    title = run.title if run.succeeded else f"{run.title}: this plan does not meet the case"
    _write_text(sheet, 0, 0, title, style(bold=True, font_size=15, font_color=palette.INK))
    advice = _HELP + (_OVERTIME_HELP if _allows_overtime(run.problem) else "")
    sheet.write_string(1, 0, advice, style(font_color=palette.MUTED))
    key = {f"{level:.0%} efficient": _shaded(level) for level in (0.4, 0.7, 1.0)}
    for column, (text, look) in enumerate({**key, "away": _AWAY, "not hired": _NOT_HIRED}.items()):
        sheet.write_string(2, column + 1, text, style(**look, font_size=9))

    heading, steps = style(**_HEADING, align="center"), range(1, run.problem.steps + 1)
    sheet.write_row(_HEADER_ROW, 0, [CORNER, *steps], heading)
    if run.problem.slots > 1:
        _write_times(sheet, style, run)
    elif run.calendar.start:
        days = [run.calendar.first_day(period) for period in steps]
        look = style(num_format="d mmm yyyy", font_color=palette.MUTED, align="center")
        sheet.write_row(_HEADER_ROW - 1, 0, [DATES, *days], look)


def _write_times(sheet: Worksheet, style: _Style, run: Run) -> None:
    """People read these in place of the steps' numbers, which stay in a hidden row."""
    calendar, steps = run.calendar, range(1, run.problem.steps + 1)
    whole_days = calendar.days_a_step % 1 == 0 or not calendar.start
    times = [calendar.begins(step) if calendar.start else run.say.at(step) for step in steps]
    pattern = "ddd d mmm" if whole_days else "ddd d mmm hh:mm"
    look = style(**_HEADING, num_format=pattern, align="center", shrink=True)
    sheet.write_row(_HEADER_ROW - 1, 0, [DATES, *times], look)
    sheet.set_row(_HEADER_ROW, options={"hidden": True})


def _lay_out_grid(sheet: Worksheet, problem: Problem) -> None:
    sheet.set_column(0, 0, _width(max(map(len, problem.workers.names), default=0), 12, 30))
    longest = max(map(len, problem.tasks.names), default=0)
    longest += len(OVERTIME) * _allows_overtime(problem)
    sheet.set_column(
        1, problem.steps, _width(longest // 2 + 1, 13 if problem.slots == 1 else 16, 22)
    )
    for worker in range(len(problem.workers)):
        sheet.set_row(_HEADER_ROW + 1 + worker, 20 if longest <= 12 else 34)  # one line or two
    sheet.set_row(0, 26)
    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    sheet.set_landscape()
    sheet.repeat_rows(_HEADER_ROW - 1, _HEADER_ROW)
    sheet.repeat_columns(0)
    sheet.fit_to_pages(-(-problem.steps // 13), 0)


def _width(characters: int, least: int, most: int) -> int:
    return min(max(characters + 2, least), most)


def _write_table(sheet: Worksheet, style: _Style, table: pl.DataFrame) -> None:
    if table.height > _LONGEST_EXTRA_TABLE and sheet.name not in _FIRST_SHEETS:
        sheet.write_string(0, 0, f"{table.height:,} rows: see {sheet.name}.parquet.")
        return
    for column, series in enumerate(table.iter_columns()):
        side = {"align": "left" if series.dtype == pl.String else "right", "indent": 2}
        sheet.write_string(0, column, series.name, style(**_HEADING, **side))
        look = style(num_format=_number_format(series), **side)
        for row, value in enumerate(series.to_list(), 1):
            _write_value(sheet, row, column, value, look)
        longest = series.str.len_chars().max() if series.dtype == pl.String else None
        room = max(len(series.name), longest if isinstance(longest, int) else 0) + 4
        sheet.set_column(
            column, column, _width(room, 20 if series.dtype == pl.Datetime else 15, 70)
        )
    sheet.autofilter(0, 0, table.height, table.width - 1)
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _write_value(sheet: Worksheet, row: int, column: int, value: Any, look: Format) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, look)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, look)
    elif isinstance(value, int | float) and isfinite(value):
        sheet.write_number(row, column, value, look)
    elif value is not None:
        _write_text(sheet, row, column, str(value), look)


def _number_format(series: pl.Series) -> str:
    if series.dtype == pl.Date:
        return "yyyy-mm-dd"
    if series.dtype == pl.Datetime:
        return "yyyy-mm-dd hh:mm"
    if series.dtype.is_float():
        return "0.0%" if any(word in series.name.split("_") for word in _SHARES) else "#,##0.00"
    return "@" if series.dtype == pl.String else "General"
