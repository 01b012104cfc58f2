"""Each person's rota, which holds no efficiencies.

It has a line for each week with a cell for each day. A plan that is not made by the day has a line
for each assignment instead.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from lpdc.report import time_axis
from lpdc.report.events import Event, events_by_worker
from lpdc.report.run import Row, Run
from lpdc.report.time_axis import Week
from lpdc.wording import DASH, capital, hours, listing, weekday


class Entry(NamedTuple):
    time: str
    task: str
    note: str


class Cell(NamedTuple):
    title: str
    entries: list[Entry]
    off: str  # why nothing can be planned, if so


class Line(NamedTuple):
    first: int  # of the weeks, from 0
    last: int
    heading: str
    cells: list[Cell]


class Rotas(NamedTuple):
    weeks: list[str]
    people: list[tuple[str, list[Line]]]
    by_day: bool


def rotas(run: Run) -> Rotas:
    """For the staff, and for the temporary workers who are hired."""
    workers, weeks = run.problem.workers, time_axis.weeks(run)
    by_day = bool(run.calendar.start) and (run.problem.slots > 1 or run.say.unit == "day")
    hired = {row["worker"] for row in run.rows("contracts")}
    lines = _by_week(run, weeks) if by_day else _by_assignment(run)
    people = [
        (name, own)
        for name, temporary, own in zip(workers.names, workers.temporary, lines, strict=True)
        if name in hired or not temporary
    ]
    return Rotas([week.text for week in weeks], people, by_day)


def _by_week(run: Run, weeks: list[Week]) -> Iterator[list[Line]]:
    problem, events, days = run.problem, events_by_worker(run, daily=True), time_axis.days(run)
    open_days = {day for p in range(1, problem.periods + 1) for day in run.calendar.working_days(p)}
    # A shift that runs past midnight belongs to the day on which it began.
    since_midnight = datetime.combine(date.min, run.calendar.day_starts) - datetime.min
    size = run.calendar.days_per_period
    for name, has_hours in zip(problem.workers.names, problem.hours > 0, strict=True):
        entries, days_off = defaultdict(list), run.days_off.get(name, ())
        for event in events[name]:
            day = event.start - since_midnight
            entries[date(day.year, day.month, day.day)].append(_timed(run, event))
        cells = []
        for start, end, day in days:
            at_work = day not in days_off and has_hours[int(start) - 1 : int(end - 1e-3)].any()
            off = "" if at_work and day in open_days else "Off"
            gone = run.calendar.as_of and day < run.calendar.as_of
            cells.append(Cell(weekday(day), entries[day], "Already over" if gone else off))
        yield [
            Line(number, number, week.text, cells[(week.first - 1) * size : week.last * size])
            for number, week in enumerate(weeks)
        ]


def _timed(run: Run, event: Event) -> Entry:
    """Work that fills the day's slots needs no times."""
    whole_day = event.end - event.start >= timedelta(hours=run.calendar.hours_a_day, minutes=-1)
    time = "" if whole_day else f"{event.start:%H:%M}{DASH}{event.end:%H:%M}"
    return Entry(
        time, event.task, _note(event.total("hours"), event.total("overtime"), event.crewmates)
    )


def _note(taken: float, overtime: float, crewmates: list[str]) -> str:
    return (
        f"{hours(round(taken, 1) or taken)} h"
        + (f" ({hours(overtime)} h overtime)" if overtime else "")
        + (f", with {listing(crewmates)}" if crewmates else "")
    )


def _by_assignment(run: Run) -> Iterator[list[Line]]:
    def line(row: Row) -> Line:
        crewmates = [row["together_with"]] if row["together_with"] else []
        entry = Entry("", row["task"], _note(row["hours"], row["overtime"], crewmates))
        weeks = row["start_period"] - 1, row["end_period"] - 1
        return Line(*weeks, capital(row["time_span"]), [Cell("", [entry], "")])

    assignments = run.grouped("assignments", "worker")
    return ([*map(line, assignments.get(name, ()))] for name in run.problem.workers.names)
