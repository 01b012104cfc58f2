"""A plan from its tables, which somebody may have edited: the way back from `plan_tables`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from lpdc.checking.edits import apply_grid, complete_plan
from lpdc.domain import IDLE, Contract, Fault, InputError, Plan, Problem
from lpdc.domain.arrays import Floats, Ints
from lpdc.ingest.cells import numbers
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.files.delimited import read_delimited
from lpdc.ingest.files.grid import EXACT, Grid, read_parquet, typed_grid
from lpdc.ingest.files.header import with_headings
from lpdc.ingest.findings import Findings
from lpdc.names import did_you_mean, heading_key, name_key
from lpdc.wording import count, quoted

_COLUMNS = {
    "schedule": ("worker", "period", "slot", "task", "work", "overtime"),
    "task_outcomes": ("task", "outsourced_share", "finish_period", "finish_slot"),
    "contracts": ("worker", "first_period", "last_period"),
}
_HEADINGS = {heading_key(column) for columns in _COLUMNS.values() for column in columns}
_STYLE = Style(math.nan, math.nan, math.nan)  # work in days or weeks would be a guess

Reader = Callable[[str, Style], Any]


def plan_from_tables(problem: Problem, tables: Mapping[str, pl.DataFrame]) -> Plan:
    grids = {name: typed_grid(tables[name], name) for name in _COLUMNS if name in tables}
    return _plan(problem, grids, Findings())


def plan_from_folder(problem: Problem, folder: Path) -> Plan:
    findings, grids = Findings(), {}
    for name in _COLUMNS:
        csv, parquet = folder / f"{name}.csv", folder / f"{name}.parquet"
        with findings.catching():
            if csv.is_file() and parquet.is_file():
                message = f"{parquet.name} holds this table too."
                findings.errors.add(message, "Keep only the one to check.", csv.name)
            elif csv.is_file():
                grids[name] = read_delimited(csv, csv.name, _HEADINGS, None, findings)
            elif parquet.is_file():
                grids[name] = read_parquet(parquet, parquet.name)
    findings.raise_errors()
    return _plan(problem, grids, findings)


class _Table:
    """Reads a table's columns, and reports each cell that it cannot."""

    def __init__(self, grid: Grid, findings: Findings) -> None:
        self.grid, self.findings = with_headings(grid, _HEADINGS, findings), findings
        self.rows = self.grid.cells["row"].to_list()
        self._positions = {heading_key(h): str(n) for n, h in enumerate(self.grid.headings or ())}

    def text(self, column: str) -> pl.Series:
        if (position := self._positions.get(heading_key(column))) is None:
            return pl.repeat(None, len(self.rows), dtype=pl.String, eager=True)
        return self.grid.cells[position]

    def read(self, column: str, reader: Reader, default: float | None = None) -> list[Any]:
        """With a `default`, the column and its cells may be left out."""
        if self.rows and heading_key(column) not in self._positions and default is None:
            self.fault(f"There is no column {column}.", "Add it.")
            return []
        text, values = self.text(column), []
        marks = numbers.decimal_marks(text)
        decimal = marks.pop() if len(marks) == 1 else None
        style = replace(_STYLE, decimal=decimal, point_is_decimal=self.grid.point_is_decimal)
        for row, cell in zip(self.rows, text, strict=True):
            if cell is None and default is not None:
                values.append(default)
                continue
            if cell is None:
                self.fault(f"There is no {column}.", "Fill it in.", row, column)
                continue
            try:
                values.append(reader(cell, style))
            except Unreadable as reason:
                self.fault(f"{quoted(cell)} {reason.problem}.", reason.remedy, row, column)
        return values

    def fault(
        self, message: str, remedy: str, row: int | None = None, column: str | None = None
    ) -> None:
        self.findings.errors.add(message, remedy, self.grid.origin, row, column)


def _plan(problem: Problem, grids: Mapping[str, Grid], findings: Findings) -> Plan:
    """What the tables leave out is worked out: the work, shares, finishes and contracts."""
    if "schedule" not in grids:
        remedy = "Name a run's folder, an edited plan.xlsx, or a folder with schedule.csv."
        raise InputError([Fault("The plan has no schedule table.", remedy)])
    tables = {name: _Table(grid, findings) for name, grid in grids.items()}
    schedule = tables["schedule"]
    workers, tasks = _names(problem.workers.names, "worker"), _names(problem.tasks.names, "task")
    worker = np.array(schedule.read("worker", workers), dtype=np.int64)
    period = np.array(schedule.read("period", _period_within(problem)), dtype=np.int64)
    only_slot = 1 if problem.slots == 1 else None
    slot = np.array(schedule.read("slot", _slot_within(problem), only_slot), dtype=np.int64)
    overtime = np.array(schedule.read("overtime", _hours, default=0), dtype=float)
    task = np.array(schedule.read("task", tasks), dtype=np.int64)
    states_work = schedule.text("work").is_not_null().any() or not schedule.rows
    work = np.array(schedule.read("work", _hours) if states_work else [])
    outcomes = _outcomes(problem, tables["task_outcomes"]) if "task_outcomes" in tables else None
    contracts = _contracts(tables["contracts"], workers) if "contracts" in tables else None
    findings.raise_errors()

    step = problem.first_step(period) + slot - 1

    def as_grid(values: Any, empty: float) -> Any:
        grid = np.full(problem.hours.shape, empty)
        grid[worker, step - 1] = values
        return grid

    if states_work:
        implied = complete_plan(problem, as_grid(task, IDLE), as_grid(work, 0.0))
        plan = replace(implied, worker=worker, step=step, task=task, work=work, overtime=overtime)
    else:
        _refuse_double_bookings(schedule, worker, step)
        plan = apply_grid(problem, as_grid(task, IDLE), overtime=as_grid(overtime, 0.0)).plan
    share, finish = outcomes or (plan.outsourced_share, plan.finish)
    hired = plan.contracts if contracts is None else contracts
    return replace(plan, outsourced_share=share, finish=finish, contracts=hired)


def _outcomes(problem: Problem, table: _Table) -> tuple[Floats, Ints] | None:
    names = problem.tasks.names
    tasks = table.read("task", _names(names, "task"))
    shares = table.read("outsourced_share", numbers.read_fraction)
    periods = table.read("finish_period", _period)
    slots = table.read("finish_slot", _slot_within(problem), default=problem.slots)
    if not len(tasks) == len(shares) == len(periods) == len(slots) == len(table.rows):
        return None
    counts = np.bincount(np.array(tasks, dtype=np.int64), minlength=len(names))
    for task in np.flatnonzero(counts != 1):
        message = f"{quoted(names[task])} has {counts[task]} rows."
        table.fault(message, "Give each task of the case one row.", column="task")
    order = np.argsort(tasks)
    finishes = problem.first_step(np.array(periods, np.int64)) + np.array(slots, np.int64) - 1
    return np.array(shares, dtype=float)[order], finishes[order]


def _contracts(table: _Table, workers: Reader) -> tuple[Contract, ...]:
    spans = table.read("first_period", _period), table.read("last_period", _period)
    return tuple(map(Contract, table.read("worker", workers), *spans))


def _refuse_double_bookings(schedule: _Table, worker: Ints, step: Ints) -> None:
    first_rows: dict[tuple[int, int], int] = {}
    for row, cell in zip(schedule.rows, zip(worker, step, strict=True), strict=True):
        if (first := first_rows.setdefault(cell, row)) != row:
            message = f"Row {first} has this worker at this time too, against rule 1."
            schedule.fault(message, "Delete one of the two.", row, "period")
    schedule.findings.raise_errors()


def _names(known: Sequence[str], noun: str) -> Reader:
    indices = {name_key(name): index for index, name in enumerate(known)}

    def read(cell: str, _: Style) -> int:
        name = cell.removeprefix(EXACT)
        if name_key(name) not in indices:
            remedy = did_you_mean(name, known, "Check a run against the folder case/ beside it.")
            raise Unreadable(f"is no {noun} of the case", remedy)
        return indices[name_key(name)]

    return read


def _hours(cell: str, style: Style) -> float:
    if not math.isfinite(hours := numbers.read_hours(cell, style)):
        raise Unreadable("is not a number of hours", "Give standard hours, such as 12.5.")
    return hours


def _period(cell: str, style: Style) -> int:
    if abs(period := numbers.read_count(cell, style)) > 10**9:
        raise Unreadable("is no period", "Give a period's number.")
    return period


def _slot_within(problem: Problem) -> Reader:
    def read(cell: str, style: Style) -> int:
        if not 1 <= (slot := numbers.read_count(cell, style)) <= problem.slots:
            remedy = f"The case has {count(problem.slots, 'slot')} in a period."
            raise Unreadable("is no slot", f"{remedy} Check a run against its folder case/.")
        return slot

    return read


def _period_within(problem: Problem) -> Reader:
    def read(cell: str, style: Style) -> int:
        if not 1 <= (period := _period(cell, style)) <= problem.periods:
            raise Unreadable("is outside the horizon", f"Give 1 to {problem.periods}.")
        return period

    return read
