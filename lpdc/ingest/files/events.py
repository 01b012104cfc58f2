"""The events of an iCalendar (.ics) file, with those that repeat written out."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.ingest.findings import Findings

_LINE = "X-LPDC-LINE"
_OWN_PRODUCT = "-//lpdc//"
_TOO_OFTEN = ("SECONDLY", "MINUTELY", "HOURLY")


class Event(NamedTuple):
    line: int
    summary: str
    first: str  # a date, with a time unless the day is whole
    last: str
    organizer: list[str]  # names and addresses
    attendees: list[str]
    out_of_office: bool


@dataclass(frozen=True)
class Events:
    origin: str
    name: str
    events: list[Event]


def is_a_published_plan(text: str) -> bool:
    return f"PRODID:{_OWN_PRODUCT}" in text


def read_events(
    text: str, origin: str, days: tuple[date, date], time_zone: str | None, findings: Findings
) -> Events:
    """The events that touch `days`, and are not cancelled."""
    import icalendar  # slow to import, and most cases have no calendar

    try:
        calendars = icalendar.Calendar.from_ical(_with_line_numbers(text), multiple=True)
        if not calendars:
            raise ValueError("it holds no calendar")
        found = [e for calendar in calendars for e in _occurrences(calendar, origin, days)]
        stated = time_zone or calendars[0].get("X-WR-TIMEZONE")
        zone = _zone(stated, found, origin, findings)
    except InputError:
        raise
    except Exception as error:  # a damaged calendar can raise nearly anything
        message = f"It cannot be read as a calendar ({' '.join(str(error).split())[:200]})."
        raise InputError([Fault(message, "Export it again.", origin)]) from None
    events = [_event(each, zone, convert_all=time_zone is not None) for each in found]
    name = str(calendars[0].get("X-WR-CALNAME", calendars[0].get("NAME", "")))
    return Events(origin, name, sorted(filter(None, events)))


def _with_line_numbers(text: str) -> str:
    # Spaces at the end of a line count only where the line goes on.
    lines = re.split(r"\r\n|\r|\n", re.sub(r"(?<=\S)[ \t]++(?=[\r\n]++(?![ \t])|\Z)", "", text))
    return "\r\n".join(
        f"{line}\r\n{_LINE}:{number}" if line.upper() == "BEGIN:VEVENT" else line
        for number, line in enumerate(lines, 1)
    )


def _occurrences(calendar: Any, origin: str, days: tuple[date, date]) -> list[Any]:
    import recurring_ical_events

    for event in calendar.walk("VEVENT"):
        line = int(event[_LINE])
        event.setdefault("UID", f"line-{line}")
        if problem := _problem(event):
            raise InputError([Fault(f"The event {problem}.", "Correct it.", origin, line)])
    calendar = calendar.copy(recursive=True)
    calendar.pop("X-WR-TIMEZONE", None)  # the library would move every time into that zone
    occurrences = recurring_ical_events.of(calendar).between(*days)
    return [each for each in occurrences if str(each.get("STATUS", "")).upper() != "CANCELLED"]


def _problem(event: Any) -> str | None:
    needed = ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID")
    if broken := [name for name, _ in event.errors if name in needed]:
        return f"has a {broken[0]} that cannot be read"
    if "DTSTART" not in event:
        return "has no start (DTSTART)"
    if any(rule.get("FREQ", [""])[0] in _TOO_OFTEN for rule in _all(event, "RRULE")):
        return "repeats more often than daily"
    return None


def _zone(stated: str | None, events: list[Any], origin: str, findings: Findings) -> tzinfo:
    """The zone in which to show times that are given in UTC."""
    import tzlocal

    if stated:
        return ZoneInfo(str(stated))
    zone = tzlocal.get_localzone()
    lines = [int(event[_LINE]) for event in events if _is_utc(event["DTSTART"].dt)]
    findings.warnings.once(
        pl.DataFrame({"row": lines, "DTSTART": lines}).with_columns(file=pl.lit(origin)),
        "DTSTART",
        f"Times in UTC are read in this computer's time zone, {zone}.",
        "If people work in another, set `time_zone` under [reading] in lpdc.toml.",
    )
    return zone


def _is_utc(moment: date) -> bool:
    return isinstance(moment, datetime) and str(moment.tzinfo) == str(UTC)


def _event(event: Any, zone: tzinfo, convert_all: bool) -> Event | None:
    """None if it takes no time."""
    start, end = event["DTSTART"].dt, event["DTEND"].dt
    whole_days = "TRUE" in str(event.get("X-MICROSOFT-CDO-ALLDAYEVENT", "")).upper()
    if not isinstance(start, datetime):  # some programs end a day's event on that same day
        end = max(date(end.year, end.month, end.day), start + timedelta(1))
    start, end = (_local(when, zone, convert_all and not whole_days) for when in (start, end))
    if end <= start:
        return None
    return Event(
        line=int(event[_LINE]),
        summary=" ".join(str(event.get("SUMMARY", "")).split()),
        first=f"{start:%Y-%m-%d}" if start.time() == time.min else f"{start:%Y-%m-%d %H:%M}",
        last=f"{end - timedelta(1):%Y-%m-%d}"
        if end.time() == time.min
        else f"{end:%Y-%m-%d %H:%M}",
        organizer=_names(event, "ORGANIZER"),
        attendees=_names(event, "ATTENDEE"),
        out_of_office=any(str(v) == "OOF" for k, v in event.items() if k.endswith("STATUS")),
    )


def _local(when: date, zone: tzinfo, convert_all: bool) -> datetime:
    if not isinstance(when, datetime):
        return datetime.combine(when, time.min)
    if when.tzinfo and (convert_all or _is_utc(when)):
        when = when.astimezone(zone)
    return when.replace(tzinfo=None)


def _all(event: Any, field: str) -> list[Any]:
    values = event.get(field, [])
    return values if isinstance(values, list) else [values]


def _names(event: Any, field: str) -> list[str]:
    people = _all(event, field)
    addresses = [re.sub(r"(?i)^mailto:", "", str(person)) for person in people]
    return [*(str(person.params["CN"]) for person in people if "CN" in person.params), *addresses]
