"""Periods and lists of names, as messages give them."""

from collections.abc import Iterable

from lpdc.ingest import Calendar

MOST_NAMES = 8


def when(calendar: Calendar, period: int) -> str:
    """A date where there is one, since period numbers change from run to run."""
    if calendar.start is None:
        return f"period {period}"
    day = calendar.first_day(period)
    text = f"{day.day} {day:%b %Y}"
    return f"the week of {text}" if calendar.period == "week" else text


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - MOST_NAMES
    return ", ".join(distinct[:MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
