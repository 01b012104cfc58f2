"""A calendar file (iCalendar, RFC 5545) for each worker."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from uuid import NAMESPACE_URL, uuid5

import icalendar

from lpdc.report.events import Event, events_by_worker
from lpdc.report.run import Run

_LONGEST_NAME = 50  # characters of up to four bytes; file systems allow 255 bytes
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_SEQUENCE_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)  # seconds since then fit 31 bits until 2093


def write_calendars(path: Path, run: Run) -> None:
    path.mkdir(exist_ok=True)
    events, now = events_by_worker(run), datetime.now(UTC)
    for worker, name in file_names(run.problem.workers.names).items():
        file = f"{name}.ics"
        earlier = _read_events(run.previous / path.name / file) if run.previous else {}
        (path / file).write_bytes(_calendar(run, worker, events[worker], earlier, now).to_ical())


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Names that stay inside the folder and apart on every file system."""
    chosen, taken = {}, set()
    for name in names:
        letters = unicodedata.normalize("NFC", name)[:_LONGEST_NAME]
        safe = "".join(
            c if unicodedata.category(c)[0] in "LMN" or c in " -" else "_" for c in letters
        )
        stem = safe.strip(" -_") or "worker"
        unique, copies = stem, 1
        while unique.casefold() in taken or _WINDOWS_DEVICE.fullmatch(unique):
            copies += 1
            unique = f"{stem}-{copies}"
        taken.add(unique.casefold())
        chosen[name] = unique
    return chosen


class _Text(icalendar.vText):
    """icalendar's own escaping turns a backslash before an N into a line break."""

    def to_ical(self) -> bytes:
        printable = re.sub(r"[\x00-\x1f\x7f]", " ", self)
        return re.sub(r"[\\;,]", r"\\\g<0>", printable).encode()


def _calendar(
    run: Run, worker: str, events: list[Event], earlier: dict[str, icalendar.Event], now: datetime
) -> icalendar.Calendar:
    def identifier(*parts: object) -> str:
        """The same in the next plan, so that a calendar moves an event and does not double it."""
        return str(uuid5(NAMESPACE_URL, repr((run.name, worker, *parts))))

    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//lpdc//plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _Text(f"{worker}: {run.title}"))
    visits = Counter[str]()
    for event in events:
        visits[event.task] += 1
        uid = identifier(event.task, visits[event.task])
        component = icalendar.Event()
        component.add("uid", uid)
        component.add("dtstamp", now)
        component.add("sequence", _sequence(event, earlier.get(uid), now))
        component.add("dtstart", event.start)
        component.add("dtend", event.end)
        component.add("summary", _Text(event.task))
        component.add("description", _Text(event.details))
        component.add("transp", "TRANSPARENT")  # leaves the time open for meetings
        calendar.add_component(component)
    if not events:  # a calendar needs a component, and this one says that nothing is booked
        free = icalendar.FreeBusy()
        free.add("uid", identifier())
        free.add("dtstamp", now)
        calendar.add_component(free)
    return calendar


def _sequence(event: Event, earlier: icalendar.Event | None, now: datetime) -> int:
    """A calendar takes a change only with a higher number. By the clock, that also holds for an
    event that was dropped and returns, or whose last run is gone."""
    clock = max(int((now - _SEQUENCE_EPOCH).total_seconds()), 0)
    if earlier is None:
        return clock
    before = int(earlier.get("sequence", 0))
    unmoved = (earlier.start, earlier.end) == (event.start, event.end)
    return before if unmoved else max(clock, before + 1)


def _read_events(path: Path) -> dict[str, icalendar.Event]:
    """By identifier. A file that is missing or damaged has none."""
    try:
        events = icalendar.Calendar.from_ical(path.read_bytes()).events
        return {str(event["uid"]): event for event in events if event.start and event.end}
    except (OSError, ValueError, KeyError):
        return {}
