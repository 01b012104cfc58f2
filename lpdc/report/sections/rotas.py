"""Each person's rota: a line for each week, with a cell for each day. It holds no efficiencies."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from lpdc.report import time_axis
from lpdc.report.events import Event, events_by_worker
from lpdc.report.run import Row, Run
from lpdc.report.time_axis import Week
from lpdc.wording import DASH, hours, listing, weekday


class Entry(NamedTuple):
    time: str
    task: str
    note: str


class Cell(NamedTuple):
    title: str
    entries: list[Entry]
    off: str  # why nothing can be planned, if so


class Rotas(NamedTuple):
    weeks: list[str]
    people: list[tuple[str, list[list[Cell]]]]  # each with the cells of each week
    by_day: bool  # otherwise a week is one cell


def rotas(run: Run) -> Rotas:
    """For the staff, and for the temporary workers who are hired."""
    workers, weeks = run.problem.workers, time_axis.weeks(run)
    by_day = bool(run.calendar.start) and (run.problem.slots > 1 or run.say.unit == "day")
    hired = {row["worker"] for row in run.rows("contracts")}
    lines = _daily(run, weeks) if by_day else _whole_periods(run)
    people = [
        (name, cells)
        for name, temporary, cells in zip(workers.names, workers.temporary, lines, strict=True)
        if name in hired or not temporary
    ]
    return Rotas([week.text for week in weeks], people, by_day)


def _daily(run: Run, weeks: list[Week]) -> Iterator[list[list[Cell]]]:
    problem, events, days = run.problem, events_by_worker(run, daily=True), time_axis.days(run)
    per_period = run.calendar.days_per_period
    open_days = {day for p in range(1, problem.periods + 1) for day in run.calendar.working_days(p)}
    # A shift that runs past midnight belongs to the day on which it began.
    since_midnight = datetime.combine(date.min, run.calendar.day_starts) - datetime.min
    for worker, name in enumerate(problem.workers.names):
        entries, days_off = defaultdict(list), run.days_off.get(name, ())
        for event in events[name]:
            day = event.start - since_midnight
            entries[date(day.year, day.month, day.day)].append(_timed(run, event))
        has_hours = problem.hours[worker] > 0
        cells = []
        for start, end, day in days:
            at_work = day not in days_off and has_hours[int(start) - 1 : int(end - 1e-3)].any()
            off = "" if at_work and day in open_days else "Off"
            gone = run.calendar.as_of and day < run.calendar.as_of
            cells.append(Cell(weekday(day), entries[day], "Already over" if gone else off))
        yield [cells[(week.first - 1) * per_period : week.last * per_period] for week in weeks]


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


def _whole_periods(run: Run) -> Iterator[list[list[Cell]]]:
    problem, work = run.problem, defaultdict(list)
    for row in run.schedule:
        work[row["worker"], problem.period_of(row["step"])].append(row)
    for worker, name in enumerate(problem.workers.names):
        away = problem.hours[worker].reshape(problem.periods, -1).sum(axis=1) == 0
        yield [
            [Cell("", list(_entries(run, work.get((name, period), []))), "Off" if is_away else "")]
            for period, is_away in enumerate(away, 1)
        ]


def _entries(run: Run, rows: list[Row]) -> Iterator[Entry]:
    """Of one period. Without dates, times are hours since it began."""
    problem = run.problem
    for task, stretch in groupby(rows, lambda row: row["task"]):
        own = list(stretch)
        first, last = (problem.slot_of(own[index]["step"]) for index in (0, -1))
        span = DASH.join(hours(slot * problem.slot_hours) for slot in (first - 1, last))
        taken, overtime = (sum(row[column] for row in own) for column in ("hours", "overtime"))
        crewmates = sorted({name for row in own for name in row["crew"]} - {own[0]["worker"]})
        time = "" if last - first + 1 == problem.slots else f"Hours {span}"
        yield Entry(time, task, _note(taken, overtime, crewmates))
