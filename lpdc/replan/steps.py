"""Where days fall among the steps of a calendar. With one slot, these are its periods."""

from dataclasses import replace
from datetime import date, timedelta

from lpdc.calendar import Calendar


def days_before(calendar: Calendar, day: date) -> int:
    """The working weekdays from the calendar's start up to the day; negative before the start."""
    return replace(calendar, period="day").period_from(day) - 1


def first_step_on(calendar: Calendar, day: date) -> int:
    return days_before(calendar, day) * calendar.slots // calendar.days_per_period + 1


def last_step_on(calendar: Calendar, day: date) -> int:
    days = days_before(calendar, day + timedelta(1))
    return -(-days * calendar.slots // calendar.days_per_period)


def present_step(calendar: Calendar) -> int:
    """The first step that is not over."""
    return first_step_on(calendar, calendar.as_of) if calendar.as_of else 1


def period_of(calendar: Calendar, step: int) -> int:
    return (step - 1) // calendar.slots + 1
