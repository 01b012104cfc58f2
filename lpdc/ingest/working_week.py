"""A worker's own working days, and what follows from them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from lpdc.calendar import WEEKDAYS, Calendar


class WorkingWeek(NamedTuple):
    weekdays: frozenset[int] | None  # None where they are the horizon's
    full_hours: float  # of a period, if every working day of the horizon were worked
    spread: float  # a period's slots over those in which the worker has hours

    @classmethod
    def of(cls, worker: Mapping[str, Any], calendar: Calendar) -> "WorkingWeek":
        """`worker` is a row of the table `workers`."""
        days = weekdays_of(worker["working_days"], calendar)
        if days == calendar.weekdays:
            return cls(None, worker["hours_per_period"], 1.0)
        hours = worker["hours_per_period"] / share_worked(worker["working_days"], calendar)
        return cls(days, round(hours, 12), calendar.slots / calendar.slots_worked(days))


def weekdays_of(cell: str | None, calendar: Calendar) -> frozenset[int]:
    own = frozenset(map(WEEKDAYS.index, (cell or "").split()))
    return own & calendar.weekdays or calendar.weekdays


def share_worked(cell: str | None, calendar: Calendar) -> float:
    """Of a period in which the worker works at all."""
    if calendar.period == "day":
        return 1.0
    return len(weekdays_of(cell, calendar)) / len(calendar.weekdays)
