"""Reads plan.xlsx back: the grid as it was edited, and the published plan from the other sheets."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from lpdc.calendar import Calendar
from lpdc.checking.edits import Edit, apply_grid
from lpdc.domain import IDLE, Contract, Fault, InputError, Plan, Problem
from lpdc.domain.arrays import Floats, Ints
from lpdc.ingest.files.grid import EXACT
from lpdc.ingest.files.workbook import Workbook
from lpdc.ingest.findings import MOST_ALIKE
from lpdc.names import did_you_mean, name_key
from lpdc.report.workbook import CORNER, DATES, GRID, MEMORY, OVERTIME
from lpdc.wording import Wording, quoted

_PUBLISHED_SHEETS = {"summary", "schedule", "task_outcomes", "contracts"}
_START_AGAIN = "Edit a copy of the plan.xlsx that `lpdc plan` wrote, and keep its layout."
_OWN_CASE = "Check the workbook against the case/ folder of the run that wrote it."

_OVERTIME_MARK = re.compile(r"\s*\+\s*(ot|overtime)?$", re.IGNORECASE)

_Cells = list[str]


def read_edited_plan(path: Path, problem: Problem, calendar: Calendar | None = None) -> Edit:
    """The plan that the workbook's grid implies. Raises InputError where it cannot be read."""
    book = Workbook(path, path.name)
    if GRID not in book.sheet_names:
        raise InputError([Fault(f'It has no sheet named "{GRID}".', _START_AGAIN, path.name)])
    origin = f"{path.name}, sheet {GRID}"
    grid, overtime = _GridReader(problem, calendar, origin).read(_rows(book, GRID, origin))
    published = published_cost = None
    if _PUBLISHED_SHEETS.issubset(book.sheet_names):
        try:
            cost = next(_columns(book, "summary", path.name, "cost"))[0]
            published = _published(book, path.name, problem)
            published_cost = _number(cost) if cost else None
        except (ValueError, StopIteration):
            message = f"The sheets beside {GRID} no longer hold the published plan."
            raise InputError([Fault(message, _START_AGAIN, path.name)]) from None
    say = Wording(
        calendar=calendar
        or Calendar(problem.periods, problem.hours_per_period, slots=problem.slots)
    )
    return apply_grid(problem, grid, published, published_cost, overtime=overtime, say=say)


def workbook_slots(path: Path) -> int | None:
    book = Workbook(path, path.name)
    if "summary" not in book.sheet_names:
        return None
    return int(next(_columns(book, "summary", path.name, slots=1))[0])


def workbook_memory(path: Path) -> str:
    book = Workbook(path, path.name)
    rows = _rows(book, MEMORY, path.name) if MEMORY in book.sheet_names else {}
    return "".join(cells[0] for cells in rows.values())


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

    def read(self, rows: dict[int, _Cells]) -> tuple[Ints, Floats]:
        """The task and the hours of overtime in each cell."""
        header = next((n for n, row in rows.items() if row[:2] == [CORNER, "1"]), None)
        if header is None:
            message = f'No row begins with "{CORNER}" and period 1.'
            raise InputError([Fault(message, _START_AGAIN, self.origin)])
        self._check_horizon(header, rows[header], rows.get(header - 1, [""]))
        shape = self.problem.hours.shape
        grid, marked = np.full(shape, IDLE, dtype=np.int64), np.zeros(shape, dtype=bool)
        seen: dict[int, int] = {}
        for number, (name, *cells) in rows.items():
            if number <= header:
                continue
            worker = self._find(self.workers, "worker", name, number, 0)
            if worker in seen:
                message = f"{quoted(name)} is in row {seen[worker]} too."
                self._fault(message, "Keep one row for each worker.", number, 0)
            tasks, marks = zip(
                *(self._cell(cells[n], number, n + 1) for n in range(self.problem.steps)),
                strict=True,
            )
            if worker is None:
                continue
            seen[worker], grid[worker], marked[worker] = number, tasks, marks
            if any(marks) and not self.problem.workers.overtime_hours[worker]:
                remedy = f"Remove {OVERTIME.strip()}, or fill in overtime_hours in workers."
                message = f"{quoted(name)} may work no overtime."
                self._fault(message, remedy, number, marks.index(True) + 1)
        if self.faults:
            raise InputError(self.faults)
        return grid, marked * self.problem.overtime

    def _check_horizon(self, number: int, header: _Cells, above: _Cells) -> None:
        """Columns to the right of the last period are free for notes."""
        problem = self.problem
        expected = [str(step) for step in range(1, problem.steps + 1)]
        found = [cell for cell in header[1:] if cell.isdigit()]
        if found != expected or header[1 : len(expected) + 1] != expected:
            slots = f", with {problem.slots} slots each" if problem.slots > 1 else ""
            message = f"The columns are not the case's periods, 1 to {problem.periods}{slots}."
            raise InputError([Fault(message, f"{_START_AGAIN} {_OWN_CASE}", self.origin, number)])
        if self.calendar and self.calendar.start and above[0] == DATES:
            for verb, step in (("begins", 1), ("has its last column", problem.steps)):
                stated, day = above[step][:10], self.calendar.begins(step).date().isoformat()
                if stated != day:
                    message = f"The grid {verb} on {stated}, but the case {verb} on {day}."
                    place = self.origin, number - 1, xl_col_to_name(step)
                    raise InputError([Fault(message, _OWN_CASE, *place)])

    def _cell(self, text: str, number: int, column: int) -> tuple[int, bool]:
        """Its task, and whether it is marked for overtime."""
        if not text:
            return IDLE, False
        name = text if self.tasks.find(text) is not None else _OVERTIME_MARK.sub("", text) or text
        task = self._find(self.tasks, "task", name, number, column)
        return IDLE if task is None else task, name != text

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


def _columns(
    book: Workbook, sheet: str, origin: str, *names: str, **defaults: object
) -> Iterator[_Cells]:
    """`defaults` stand in for the columns that older workbooks lack; they come last."""
    header, *rows = _rows(book, sheet, origin).values()
    positions = [[*header, *defaults].index(name) for name in (*names, *defaults)]
    padding = [str(value) for value in defaults.values()]
    return ([(row + padding)[position] for position in positions] for row in rows)


def _number(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _published(book: Workbook, origin: str, problem: Problem) -> Plan:
    """As much of the published plan as concerns this case's workers, tasks and periods."""
    workers, tasks = _Names(problem.workers.names), _Names(problem.tasks.names)
    grid = np.full(problem.hours.shape, IDLE, dtype=np.int64)
    work, overtime = np.zeros(grid.shape), np.zeros(grid.shape)
    for who, period, what, amount, slot, extra in _columns(
        book, "schedule", origin, "worker", "period", "task", "work", slot=1, overtime=0
    ):
        worker, task = workers.find(who), tasks.find(what)
        step = problem.first_step(int(period)) + int(slot) - 1
        if worker is not None and task is not None and 1 <= step <= problem.steps:
            cell = worker, step - 1
            grid[cell], work[cell], overtime[cell] = task, _number(amount), _number(extra)

    shares, finishes = np.zeros(len(problem.tasks)), np.zeros(len(problem.tasks), dtype=np.int64)
    for what, share, period, slot in _columns(
        book, "task_outcomes", origin, "task", "outsourced_share", "finish_period", finish_slot=1
    ):
        if (task := tasks.find(what)) is not None:
            shares[task] = _number(share)
            finishes[task] = problem.first_step(int(period)) + int(slot) - 1

    signed = _columns(book, "contracts", origin, "worker", "first_period", "last_period")
    contracts = tuple(
        Contract(worker, int(first), int(last))
        for who, first, last in signed
        if (worker := workers.find(who)) is not None
    )
    return Plan.from_grid(grid, work, shares, finishes, contracts, overtime)
