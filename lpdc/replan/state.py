"""What one run leaves for the next: the plan in force at every time, past and future.

A run keeps the past of the state that it reads and replaces the future with its own plan. So a
supplier order or a contract outlives any number of runs, and a skipped week needs no special care.
"""

import base64
import json
import zlib
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from lpdc.domain import Fault, InputError

FILE = "replan.json"
FORMAT = 2
OLDEST_PERIOD = -12  # of the past that is kept in detail


@dataclass(frozen=True)
class Assignment:
    worker: str
    step: int
    task: str
    skill: str
    work: float
    efficiency: float
    overtime: float = 0.0


@dataclass(frozen=True)
class Order:
    """Work for a supplier, who starts in step `sent` and delivers at the end of `back`."""

    task: str
    hours: float
    sent: int
    back: int
    placed: bool = False  # rather than only planned
    cost: float = 0.0


@dataclass(frozen=True)
class Engagement:
    """A temporary worker's contract, in periods."""

    worker: str
    first: int
    last: int


@dataclass(frozen=True)
class Payment:
    """Money that falls due in a step. An order that is still listed carries its own cost."""

    kind: str  # a field of Cost
    name: str | None  # the temporary worker, or the late task
    step: int
    amount: float
    made: bool = False  # rather than only planned


@dataclass(frozen=True)
class OpenTask:
    """A task that was not finished."""

    volume: float
    due: int | None
    finish: int | None  # as planned; None beyond the horizon
    begun: bool
    start: int | None = None  # as it happened, or else as planned


class GoalKey(NamedTuple):
    """A goal that differs in any of these is another goal."""

    worker: str | None  # None for a team goal
    skill: str
    efficiency: float
    workers: int


@dataclass(frozen=True)
class SetGoal:
    worker: str | None
    skill: str
    efficiency: float
    due: int  # period
    workers: int = 1
    achieved: bool = False  # its date has passed and it was met, whatever has faded since
    planned: int | None = None  # the period in which the plan meets it

    @property
    def key(self) -> GoalKey:
        return GoalKey(self.worker, self.skill, self.efficiency, self.workers)


@dataclass(frozen=True)
class State:
    """Everything goes by name. Steps and periods count from `start`; past ones are 0 and below."""

    format: int = FORMAT
    start: date | None = None
    period: Literal["week", "day"] = "week"
    slots: int = 1
    auto_slots: bool = False  # lpdc chose them
    as_of: date | None = None
    first: int = 1  # the latest plan covers the steps from `first` to `last`
    last: int = 0
    rescaled: bool = False  # that plan was made with steps of another length
    workers: tuple[str, ...] = ()
    tasks: dict[str, OpenTask] = field(default_factory=dict)
    assignments: tuple[Assignment, ...] = ()
    orders: tuple[Order, ...] = ()
    contracts: tuple[Engagement, ...] = ()
    goals: tuple[SetGoal, ...] = ()
    pins: tuple[tuple[str, str], ...] = ()  # worker and task
    pins_aside: tuple[tuple[str, str], ...] = ()  # those of them that the plan does not keep
    numbers: dict[str, int] = field(default_factory=dict)  # see lpdc.replan.numbers
    payments: tuple[Payment, ...] = ()
    # By kind of cost, with all that was spent before the plan. Format 1 has neither.
    first_totals: dict[str, float] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    first_date: date | None = None  # from which the first plan ran

    @property
    def has_plan(self) -> bool:
        return self.first <= self.last

    def packed(self) -> str:
        """As much as it takes to check the plan, as text for its workbook."""
        past = tuple(a for a in self.assignments if a.step < self.first)
        needed = _JSON.dump_json(replace(self, assignments=past, payments=()))
        return base64.b64encode(zlib.compress(needed)).decode()

    def save(self, folder: Path) -> None:
        (folder / FILE).write_bytes(_JSON.dump_json(self))


_JSON = TypeAdapter(State)


def read_state(folder: Path | None) -> State:
    """The state of a published run; a blank one if there is none."""
    if folder is None or not (folder / FILE).exists():
        return State()
    return _parsed((folder / FILE).read_bytes(), str(folder / FILE))


def unpack_state(packed: str, origin: str) -> State:
    try:
        text = zlib.decompress(base64.b64decode(packed))
    except (ValueError, zlib.error):
        remedy = "Edit a fresh copy of plan.xlsx, and leave its hidden sheets as they are."
        raise InputError([Fault("Its record of the plan is damaged.", remedy, origin)]) from None
    return _parsed(text, origin)


def _parsed(text: bytes, origin: str) -> State:
    try:
        stored = json.loads(text)
        if stored["format"] <= FORMAT:
            return _JSON.validate_python(_migrated(stored))
        fault = Fault("A newer release of lpdc wrote this file.", "Upgrade lpdc.")
    except (ValueError, LookupError, TypeError):
        fault = Fault(
            "The record of the previous plan is damaged.",
            "Restore it; or delete it, and list running contracts in contracts_begun and "
            "supplier orders in work_sent.",
        )
    raise InputError([replace(fault, file=origin)])


def _migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had one slot, so its periods are steps."""
    if stored["format"] == 1:
        for assignment in stored.get("assignments", ()):
            assignment["step"] = assignment["period"]
    return stored | {"format": FORMAT}
