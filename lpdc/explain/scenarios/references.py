"""The names and dates in a scenario, resolved against the case."""

import math
from collections.abc import Collection
from datetime import date, timedelta
from typing import Protocol

from lpdc.domain import Absence, Fault
from lpdc.names import did_you_mean, name_key
from lpdc.wording import listing, quoted

When = int | date


class Dates(Protocol):
    """What a scenario needs of the case's calendar."""

    @property
    def start(self) -> date | None: ...
    @property
    def days_per_period(self) -> int: ...
    def ready_period(self, day: date) -> int: ...
    def due_period(self, day: date) -> int: ...
    def working_days(self, period: int) -> list[date]: ...


def day_before(when: When) -> When:
    return when - timedelta(1) if isinstance(when, date) else when - 1


def place_of(name: str, known: Collection[str]) -> int | None:
    """Case and spacing are forgiven, as in the tables."""
    if name in known:
        return list(known).index(name)
    key = name_key(name)
    return next((place for place, each in enumerate(known) if name_key(each) == key), None)


class References:
    """Collects a fault for each name or date that cannot be resolved."""

    def __init__(self, scenario: str, periods: int, calendar: Dates | None) -> None:
        self.faults: list[Fault] = []
        self._scenario, self._periods, self._calendar = scenario, periods, calendar

    def fault(self, key: str, message: str, remedy: str) -> None:
        setting = ".".join(filter(None, ("scenarios", self._scenario, key)))
        self.faults.append(Fault(f"{setting}: {message}", remedy, "lpdc.toml"))

    def index(self, key: str, noun: str, name: str, known: Collection[str]) -> int | None:
        if (place := place_of(name, known)) is None:
            remedy = did_you_mean(name, known, f"The case has {listing(known, most=7)}.")
            self.fault(key, f"there is no {noun} {quoted(name)} to plan.", remedy)
        return place

    def ready(self, key: str, when: When) -> int:
        if isinstance(when, int):
            return when
        calendar = self._dated(key)
        return calendar.ready_period(when) if calendar else 1

    def due(self, key: str, when: When) -> int:
        if isinstance(when, int):
            return when
        calendar = self._dated(key)
        return calendar.due_period(when) if calendar else self._periods

    def time_off(
        self,
        key: str,
        worker: int,
        usual_hours: float,
        first: When | None,
        last: When | None,
        hours: float | None = None,
    ) -> list[Absence]:
        """From `first` to `last`, either of which may be open. Days take their share of hours."""
        if first is not None and type(first) is type(last) and first > last:  # type: ignore[operator]
            self.fault(key, f"it ends ({last}) before it begins ({first}).", "Swap the two.")
        absences: list[Absence] = []
        for period, share in self._shares(key, first, last).items():
            whole = hours is None and share == 1
            lost = math.inf if whole else share * (usual_hours if hours is None else hours)
            if absences and (absences[-1].last, absences[-1].hours) == (period - 1, lost):
                absences[-1] = absences[-1]._replace(last=period)
            else:
                absences.append(Absence(worker, period, period, lost))
        return absences

    def _shares(self, key: str, first: When | None, last: When | None) -> dict[int, float]:
        periods = range(
            max(first, 1) if isinstance(first, int) else 1,
            (min(last, self._periods) if isinstance(last, int) else self._periods) + 1,
        )
        if not isinstance(first, date) and not isinstance(last, date):
            return dict.fromkeys(periods, 1.0)
        if (calendar := self._dated(key)) is None:
            return {}
        since = first if isinstance(first, date) else date.min
        until = last if isinstance(last, date) else date.max
        shares = {}
        for period in periods:
            days = calendar.working_days(period)
            if off := sum(since <= day <= until for day in days):
                shares[period] = 1.0 if off == len(days) else off / calendar.days_per_period
        return shares

    def _dated(self, key: str) -> Dates | None:
        if self._calendar is not None and self._calendar.start is not None:
            return self._calendar
        remedy = "Set horizon.start, or give a period number."
        self.fault(key, "it holds a date, but the horizon has no start.", remedy)
        return None
