"""What one run leaves for the next: the plan in force in every period, past and future.

A run keeps the past of the state that it reads and replaces the future with its own plan. So a
supplier order or a contract outlives any number of runs, and a skipped week needs no special care.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from lpdc.domain import Fault, InputError
from lpdc.ingest import Calendar

FILE = "replan.json"
FORMAT = 1
OLDEST_PERIOD = -12  # of the past that is kept


@dataclass(frozen=True)
class Assignment:
    worker: str
    period: int
    task: str
    skill: str
    work: float
    efficiency: float


@dataclass(frozen=True)
class Order:
    """Work for a supplier, who starts in period `sent` and delivers at the end of `back`."""

    task: str
    hours: float
    sent: int
    back: int
    placed: bool = False  # rather than only planned


@dataclass(frozen=True)
class Engagement:
    """A temporary worker's contract."""

    worker: str
    first: int
    last: int


@dataclass(frozen=True)
class OpenTask:
    """A task that was not finished."""

    volume: float
    due: int | None
    finish: int | None  # as planned; None beyond the horizon
    begun: bool


@dataclass(frozen=True)
class SetGoal:
    worker: str
    skill: str
    efficiency: float
    due: int


@dataclass(frozen=True)
class State:
    """Everything goes by name. Periods count from `start`, so past ones are 0 and below."""

    format: int = FORMAT
    start: date | None = None
    period: Literal["week", "day"] = "week"
    as_of: date | None = None
    first: int = 1  # the latest plan covers the periods from `first` to `last`
    last: int = 0
    workers: tuple[str, ...] = ()
    tasks: dict[str, OpenTask] = field(default_factory=dict)
    assignments: tuple[Assignment, ...] = ()
    orders: tuple[Order, ...] = ()
    contracts: tuple[Engagement, ...] = ()
    goals: tuple[SetGoal, ...] = ()
    pins: tuple[tuple[str, str], ...] = ()  # worker and task
    numbers: dict[str, int] = field(default_factory=dict)  # see lpdc.replan.numbers

    @property
    def has_plan(self) -> bool:
        return self.first <= self.last

    def save(self, folder: Path) -> None:
        (folder / FILE).write_bytes(_JSON.dump_json(self))

    def renumbered(self, calendar: Calendar) -> "State":
        """The same state in the periods of another calendar."""
        if self.start is None or calendar.start is None:
            return self
        old = replace(calendar, start=self.start, period=self.period)
        moved = self._moved(
            lambda period: calendar.period_from(old.first_day(period)),
            lambda period: calendar.period_of(old.last_day(period)),
        )
        if self.period != calendar.period:  # a week's schedule says nothing about its days
            moved = replace(moved, first=1, last=0, assignments=())
        return replace(moved, start=calendar.start, period=calendar.period)

    def _moved(self, begin: Callable[[int], int], end: Callable[[int], int]) -> "State":
        def maybe(period: int | None) -> int | None:
            return None if period is None else end(period)

        return replace(
            self,
            first=end(self.first),
            last=end(self.last),
            tasks={
                name: replace(task, due=maybe(task.due), finish=maybe(task.finish))
                for name, task in self.tasks.items()
            },
            assignments=tuple(replace(a, period=end(a.period)) for a in self.assignments),
            orders=tuple(replace(o, sent=begin(o.sent), back=end(o.back)) for o in self.orders),
            contracts=tuple(
                replace(c, first=begin(c.first), last=end(c.last)) for c in self.contracts
            ),
            goals=tuple(replace(goal, due=end(goal.due)) for goal in self.goals),
            numbers={cell: end(period) for cell, period in self.numbers.items()},
        )


_JSON = TypeAdapter(State)


def read_state(folder: Path | None) -> State:
    """The state of a published run; a blank one if there is none."""
    if folder is None or not (folder / FILE).exists():
        return State()
    try:
        stored = json.loads((folder / FILE).read_bytes())
        if stored["format"] <= FORMAT:
            return _JSON.validate_python(stored)
        fault = Fault("A newer release of lpdc wrote this file.", "Upgrade lpdc.")
    except (ValueError, LookupError, TypeError):
        fault = Fault(
            "The record of the previous plan is damaged.",
            "Restore it; or delete it, and list running contracts in contracts_begun and "
            "supplier orders in work_sent.",
        )
    raise InputError([replace(fault, file=str(folder / FILE))])
