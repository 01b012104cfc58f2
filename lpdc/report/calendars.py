"""A calendar file (iCalendar, RFC 5545) for each worker."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import NAMESPACE_URL, uuid5

import icalendar

from lpdc.report.run import Row, Run
from lpdc.wording import hours, percent

_LONGEST_NAME = 50  # characters of up to four bytes; file systems allow 255 bytes
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def write_calendars(path: Path, run: Run) -> None:
    path.mkdir(exist_ok=True)
    stints = defaultdict(list)
    for stint in run.stints:
        stints[stint["worker"]].append(stint)
    for worker, name in file_names(run.problem.workers.names).items():
        (path / f"{name}.ics").write_bytes(_calendar(run, worker, stints[worker]).to_ical())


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


def _calendar(run: Run, worker: str, stints: list[Row]) -> icalendar.Calendar:
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//lpdc//plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", icalendar.vText(_printable(f"{worker}: {run.title}")))
    visits = Counter[str]()
    for stint in stints:
        visits[stint["task"]] += 1
        # The same in the next plan, so that a calendar moves the event and does not double it.
        identity = repr((run.name, worker, stint["task"], visits[stint["task"]]))
        calendar.add_component(_event(run, stint, str(uuid5(NAMESPACE_URL, identity))))
    return calendar


def _event(run: Run, stint: Row, uid: str) -> icalendar.Event:
    details = (
        f"{hours(sum(stint['work']))} standard hours of {stint['skill']} in "
        f"{run.say.periods(stint['first'], stint['last'])}, "
        f"starting at {percent(stint['efficiency'][0])} efficiency."
    )
    event = icalendar.Event()
    event.add("uid", uid)
    event.add("dtstamp", datetime.now(UTC))
    event.add("dtstart", run.calendar.first_day(stint["first"]))
    event.add("dtend", run.calendar.last_day(stint["last"]) + timedelta(days=1))  # exclusive
    event.add("summary", _printable(stint["task"]))
    event.add("description", _printable(details))
    event.add("transp", "TRANSPARENT")  # leaves the days open for meetings
    return event


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
