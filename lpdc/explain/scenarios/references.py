"""The names and dates in a scenario, resolved against the case."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date, datetime, time

from lpdc.calendar import Calendar
from lpdc.domain import Fault
from lpdc.names import did_you_mean, name_key
from lpdc.wording import listing, quoted

When = int | date  # a period, a day, or a day with a time


def place_of(name: str, known: Collection[str]) -> int | None:
    """Case and spacing are forgiven, as in the tables."""
    if name in known:
        return list(known).index(name)
    key = name_key(name)
    return next((place for place, each in enumerate(known) if name_key(each) == key), None)


def day_and_clock(when: date) -> tuple[date, time | None]:
    if isinstance(when, datetime):
        return when.date(), when.time() if when.time() > time.min else None
    return when, None


class References:
    """Collects a fault for each name or date that cannot be resolved."""

    def __init__(self, scenario: str, calendar: Calendar) -> None:
        self.faults: list[Fault] = []
        self._scenario, self.calendar = scenario, calendar

    def fault(self, key: str, message: str, remedy: str) -> None:
        setting = ".".join(filter(None, ("scenarios", self._scenario, key)))
        self.faults.append(Fault(f"{setting}: {message}", remedy, "lpdc.toml"))

    def index(self, key: str, noun: str, name: str, known: Collection[str]) -> int | None:
        if (place := place_of(name, known)) is None:
            usual = f"The case has {listing(known, most=7) or 'none'}."
            message = f"there is no {noun} {quoted(name)} to plan."
            self.fault(key, message, did_you_mean(name, known, usual))
        return place

    def is_new(self, key: str, noun: str, name: str, known: Collection[str]) -> bool:
        """`key` begins with new_ and the name of a table."""
        if taken := place_of(name, known) is not None:
            table = key.removeprefix("new_").partition(".")[0]
            self.fault(key, f"the case has this {noun} already.", f"Change it under {table}.")
        return not taken

    def can_place(self, key: str, *whens: When) -> bool:
        if self.calendar.start is None and any(isinstance(when, date) for when in whens):
            remedy = "Set horizon.start, or give a period number."
            self.fault(key, "it holds a date, but the horizon has no start.", remedy)
            return False
        return True

    def ready(self, key: str, when: When) -> int:
        """The first step that begins no sooner."""
        if isinstance(when, int):
            return (when - 1) * self.calendar.slots + 1
        return self.calendar.ready_step(*self._moment(when)) if self.can_place(key, when) else 1

    def due(self, key: str, when: When) -> int:
        """The last step that ends no later."""
        if isinstance(when, int):
            return when * self.calendar.slots
        return self.calendar.due_step(*self._moment(when)) if self.can_place(key, when) else 1

    def goal_period(self, key: str, when: When) -> int | None:
        """As a goal's `due`: None for the end of the horizon."""
        if isinstance(when, date) and self.can_place(key, when):
            when = replace(self.calendar, slots=1).due_step(day_and_clock(when)[0])
        return when if isinstance(when, int) and 1 <= when < self.calendar.periods else None

    def _moment(self, when: date) -> tuple[date, time | None]:
        day, clock = day_and_clock(when)
        return day, clock if self.calendar.slots > 1 else None
