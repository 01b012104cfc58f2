"""Finds who is away in each event of a calendar."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from lpdc.ingest.exports.people import People
from lpdc.ingest.files.events import Event, Events
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.findings import Findings
from lpdc.schemas.settings.horizon import HorizonSettings

PRESET = "leave_calendar"

_LEAVE = re.compile(
    r"(?i)(?<![a-z])(leave|absen|vacation|holiday|away|sick|ausen|ausên|vacacion|férias|folga"
    r"|urlaub|abwesen|krank|congé|vacances|maladie|out.of.(the.)?office|who.?s.?out"
    r"|(time.?off|off|ooo|pto|rtt|baja)(?![a-z]))"
)
_AT_WORK = re.compile(
    r"(?i)\b(birthday|anniversary|wfh|working (from|remotely)|home ?office|remote work|télétravail"
    r"|teletrabajo|geburtstag|cumpleaños|anniversaire|aniversário)\b"
)
_WORD = re.compile(r"[\w.@+'\u2019-]*\w")
_LONGEST_NAME = 5  # words
_YEAR = timedelta(365)


def days_to_read(horizon: HorizonSettings) -> tuple[date, date]:
    """The days that a plan may cover, also one that picks up before today or well after."""
    today, ahead = date.today(), 3 * _YEAR + timedelta(weeks=horizon.periods or 0)
    if isinstance(horizon.start, date):
        return horizon.start, max(horizon.start, today) + ahead
    return today - _YEAR, today + ahead


def leave_grid(
    calendar: Events, people: People, findings: Findings, *, is_leave: bool, worker: str
) -> Grid:
    """A row for each worker in each event that is leave.

    `is_leave` says that the user called the whole calendar leave, and any `worker` whose it is.
    """
    titles = f"{Path(calendar.origin).stem} / {calendar.name}"
    is_leave = is_leave or bool(_LEAVE.search(titles))
    owners = _named_in(titles.replace("_", " ").replace("-", " "), people)
    rows, nameless, other = [], [], []
    for event in calendar.events:
        only_a_name = people.worker(event.summary) is not None
        says_so = only_a_name or event.out_of_office or _LEAVE.search(event.summary)
        if _AT_WORK.search(event.summary) or not (is_leave or says_so):
            other.append(event)
        elif workers := [worker] if worker else _workers(event, people) or owners:
            rows += [(event.line, name, event.first, event.last, event.summary) for name in workers]
        else:
            nameless.append(event)
    findings.warnings.once(
        _places(other, calendar.origin),
        "SUMMARY",
        "These events do not look like leave, and are not read: {names}.",
        'If they are, put "leave" in their titles or in the name of the file.',
    )
    findings.warnings.once(
        _places(nameless, calendar.origin),
        "SUMMARY",
        "These events name no worker, and are not read: {names}.",
        "Add the name to `other_names` in workers. For one person's calendar, name the file after "
        "them. Days on which nobody works belong in `days_off` under [horizon].",
    )
    schema = {"row": pl.Int32} | {str(i): pl.String for i in range(4)}
    cells = pl.DataFrame(rows, schema, orient="row")
    return Grid(calendar.origin, cells, ("Worker", "Start", "End", "Summary"))


def _workers(event: Event, people: People) -> list[str]:
    """An invitation to leave goes to colleagues too, so its organizer comes before its guests."""
    if named := _named_in(event.summary, people):
        return named[:1] if re.search(r"(?i)\b(cover|vertret|contact)", event.summary) else named
    organizers, attendees = (
        list(dict.fromkeys(filter(None, map(people.worker, names))))
        for names in (event.organizer, event.attendees)
    )
    return organizers or attendees


def _named_in(text: str, people: People) -> list[str]:
    whole = people.worker(text)
    return [whole] if whole else list(dict.fromkeys(_longest_names(text, people)))


def _longest_names(text: str, people: People) -> Iterator[str]:
    """Ida Berg is not also Ida."""
    words = [re.sub(r"['\u2019]s$", "", word) for word in _WORD.findall(text)]
    while words:
        for length in range(min(_LONGEST_NAME, len(words)), 0, -1):
            if worker := people.worker(" ".join(words[:length])):
                yield worker
                break
        words = words[length:]


def _places(events: list[Event], origin: str) -> pl.DataFrame:
    rows = [(origin, event.line, event.summary) for event in events]
    return pl.DataFrame(rows, ["file", "row", "SUMMARY"], orient="row")
