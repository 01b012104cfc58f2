"""Reads plan.xlsx back: the grid as it was edited, and the published plan from the other sheets."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from lpdc.calendar import Calendar
from lpdc.checking.edits import Edit, apply_grid
from lpdc.domain import IDLE, Contract, Fault, InputError, Plan, Problem
from lpdc.domain.arrays import Ints
from lpdc.ingest.files.grid import EXACT
from lpdc.ingest.files.workbook import Workbook
from lpdc.ingest.findings import MOST_ALIKE
from lpdc.names import did_you_mean, name_key
from lpdc.report.workbook import CORNER, DATES, GRID
from lpdc.wording import quoted

_PUBLISHED_SHEETS = {"summary", "schedule", "task_outcomes", "contracts"}
_START_AGAIN = "Edit a copy of the plan.xlsx that `lpdc plan` wrote, and keep its layout."
_OWN_CASE = "Check the workbook against the case/ folder of the run that wrote it."

_Cells = list[str]


def read_edited_plan(path: Path, problem: Problem, calendar: Calendar | None = None) -> Edit:
    """The plan that the workbook's grid implies. Raises InputError where it cannot be read."""
    book = Workbook(path, path.name)
    if GRID not in book.sheet_names:
        raise InputError([Fault(f'It has no sheet named "{GRID}".', _START_AGAIN, path.name)])
    origin = f"{path.name}, sheet {GRID}"
    grid = _GridReader(problem, calendar, origin).read(_rows(book, GRID, origin))
    if not _PUBLISHED_SHEETS.issubset(book.sheet_names):
        return apply_grid(problem, grid)
    try:
        cost = next(_columns(book, "summary", path.name, "cost"))[0]
        published = _published(book, path.name, problem), _number(cost) if cost else None
    except (ValueError, StopIteration):
        message = f"The sheets beside {GRID} no longer hold the published plan."
        raise InputError([Fault(message, _START_AGAIN, path.name)]) from None
    return apply_grid(problem, grid, *published)


def _rows(book: Workbook, sheet: str, origin: str) -> dict[int, _Cells]:
    """The cells of each row that has any, as text, by the row's number."""
    return {
        number: [(cell or "").removeprefix(EXACT).strip() for cell in cells]
        for number, *cells in book.grid(sheet, origin).cells.iter_rows()
        if any(cell and cell.strip() for cell in cells)
    }


class _Names:
    """Finds a name as it is written, or else whatever its case and spacing."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: index for index, name in enumerate(names)}
        self._loose = {name_key(name): index for index, name in enumerate(names)}

    def find(self, text: str) -> int | None:
        return self._exact[text] if text in self._exact else self._loose.get(name_key(text))


class _GridReader:
    def __init__(self, problem: Problem, calendar: Calendar | None, origin: str) -> None:
        self.problem, self.calendar, self.origin = problem, calendar, origin
        self.workers, self.tasks = _Names(problem.workers.names), _Names(problem.tasks.names)
        self.faults: list[Fault] = []

    def read(self, rows: dict[int, _Cells]) -> Ints:
        header = next((n for n, row in rows.items() if row[:2] == [CORNER, "1"]), None)
        if header is None:
            message = f'No row begins with "{CORNER}" and period 1.'
            raise InputError([Fault(message, _START_AGAIN, self.origin)])
        self._check_horizon(header, rows[header], rows.get(header - 1, [""]))
        grid = np.full((len(self.problem.workers), self.problem.periods), IDLE, dtype=np.int64)
        seen: dict[int, int] = {}
        for number, (name, *cells) in rows.items():
            if number <= header:
                continue
            worker = self._find(self.workers, "worker", name, number, 0)
            if worker in seen:
                message = f"{quoted(name)} is in row {seen[worker]} too."
                self._fault(message, "Keep one row for each worker.", number, 0)
            tasks = self._tasks(cells[: self.problem.periods], number)
            if worker is not None:
                seen[worker], grid[worker] = number, tasks
        if self.faults:
            raise InputError(self.faults)
        return grid

    def _check_horizon(self, number: int, header: _Cells, above: _Cells) -> None:
        """Columns to the right of the last period are free for notes."""
        expected = [str(period) for period in range(1, self.problem.periods + 1)]
        found = [cell for cell in header[1:] if cell.isdigit()]
        if found != expected or header[1 : len(expected) + 1] != expected:
            message = f"The columns are not the case's periods, 1 to {len(expected)}."
            raise InputError([Fault(message, f"{_START_AGAIN} {_OWN_CASE}", self.origin, number)])
        if self.calendar and self.calendar.start and above[0] == DATES:
            begins = self.calendar.first_day(1).isoformat()
            if above[1] != begins:
                message = f"The grid begins on {above[1]}, but the case begins on {begins}."
                raise InputError([Fault(message, _OWN_CASE, self.origin, number - 1, "B")])

    def _tasks(self, cells: _Cells, number: int) -> list[int]:
        found = (
            self._find(self.tasks, "task", text, number, column) if text else None
            for column, text in enumerate(cells, 1)
        )
        return [IDLE if task is None else task for task in found]

    def _find(self, known: _Names, noun: str, text: str, number: int, column: int) -> int | None:
        index = known.find(text)
        if index is None and len(self.faults) < MOST_ALIKE:
            message = (
                f"The case has no {noun} {quoted(text)}." if text else "The row has no worker."
            )
            remedy = did_you_mean(text, known.names, f"Write the name of one {noun} of the case.")
            self._fault(message, remedy, number, column)
        return index

    def _fault(self, message: str, remedy: str, number: int, column: int) -> None:
        self.faults.append(Fault(message, remedy, self.origin, number, xl_col_to_name(column)))


def _columns(book: Workbook, sheet: str, origin: str, *names: str) -> Iterator[_Cells]:
    header, *rows = _rows(book, sheet, origin).values()
    positions = [header.index(name) for name in names]
    return ([row[position] for position in positions] for row in rows)


def _number(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _published(book: Workbook, origin: str, problem: Problem) -> Plan:
    """As much of the published plan as concerns this case's workers, tasks and periods."""
    workers, tasks = _Names(problem.workers.names), _Names(problem.tasks.names)
    grid = np.full((len(problem.workers), problem.periods), IDLE, dtype=np.int64)
    work = np.zeros(grid.shape)
    for who, period, what, amount in _columns(
        book, "schedule", origin, "worker", "period", "task", "work"
    ):
        worker, task, column = workers.find(who), tasks.find(what), int(period) - 1
        if worker is not None and task is not None and 0 <= column < problem.periods:
            grid[worker, column], work[worker, column] = task, _number(amount)

    shares, finishes = np.zeros(len(problem.tasks)), np.zeros(len(problem.tasks), dtype=np.int64)
    for what, share, finish in _columns(
        book, "task_outcomes", origin, "task", "outsourced_share", "finish_period"
    ):
        if (task := tasks.find(what)) is not None:
            shares[task], finishes[task] = _number(share), int(finish)

    signed = _columns(book, "contracts", origin, "worker", "first_period", "last_period")
    contracts = tuple(
        Contract(worker, int(first), int(last))
        for who, first, last in signed
        if (worker := workers.find(who)) is not None
    )
    return Plan.from_grid(grid, work, shares, finishes, contracts)
