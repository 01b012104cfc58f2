"""A plan as the events of each worker's calendar and rota."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from lpdc.calendar import Calendar
from lpdc.report.run import Row, Run
from lpdc.wording import hours, listing, percent


class Event(NamedTuple):
    start: date  # with slots, a datetime
    end: date  # exclusive
    shares: list[tuple[Row, float]]  # its rows of the schedule, each with the share that it holds

    @property
    def task(self) -> str:
        return str(self.shares[0][0]["task"])

    @property
    def crewmates(self) -> list[str]:
        crew = {name for row, _ in self.shares for name in row["crew"]}
        return sorted(crew - {self.shares[0][0]["worker"]})

    def total(self, column: str) -> float:
        return float(sum(row[column] * share for row, share in self.shares))

    @property
    def details(self) -> str:
        first, overtime = self.shares[0][0], self.total("overtime")
        return (
            f"{hours(self.total('work'))} standard hours of {first['skill']}, "
            f"starting at {percent(first['efficiency'])} efficiency."
            + (f" With {listing(self.crewmates, 8)}." if self.crewmates else "")
            + (f" Includes {hours(overtime)} h of overtime." if overtime else "")
        )


class _Part(NamedTuple):
    """The time that a step takes of one day."""

    day: date
    start: datetime
    end: datetime


def events_by_worker(run: Run, daily: bool = False) -> dict[str, list[Event]]:
    """An event for each day of a stretch. With one slot and not `daily`, one for all its days."""
    parts = _parts_of_steps(run.calendar, run.problem.periods)
    events: dict[str, list[Event]] = defaultdict(list)
    numbered = enumerate(sorted(run.schedule, key=lambda row: row["worker"]))
    for (worker, _, _), stretch in groupby(
        numbered, lambda each: (each[1]["worker"], each[1]["task"], each[1]["step"] - each[0])
    ):
        rows = [row for _, row in stretch]
        events[worker] += _events(run, rows, parts, daily or run.problem.slots > 1)
    return events


def _events(
    run: Run, rows: list[Row], parts: dict[int, list[_Part]], daily: bool
) -> Iterator[Event]:
    days_off = run.days_off.get(rows[0]["worker"], ())
    worked = []  # each part with its row, and with its share of that row
    for row in rows:
        own = [part for part in parts[row["step"]] if part.day not in days_off]
        own = own or parts[row["step"]]
        length = sum((part.end - part.start for part in own), timedelta())
        worked += [(part, row, (part.end - part.start) / length) for part in own]
    if not daily:
        first, last = worked[0][0].day, worked[-1][0].day
        yield Event(first, last + timedelta(days=1), [each[1:] for each in worked])
        return
    for _, of_a_day in groupby(worked, lambda each: each[0].day):
        day = list(of_a_day)
        yield Event(day[0][0].start, day[-1][0].end, [each[1:] for each in day])


def _parts_of_steps(calendar: Calendar, periods: int) -> dict[int, list[_Part]]:
    """Without holidays, unless a step has nothing else."""
    day_length = timedelta(hours=min(calendar.hours_a_day, 24))
    parts = {}
    for period in range(1, periods + 1):
        days = calendar.working_days(period)
        openings = [datetime.combine(day, calendar.day_starts) for day in days]
        for step in range((period - 1) * calendar.slots + 1, period * calendar.slots + 1):
            begins = calendar.begins(step)
            ends = max(calendar.ends(step), begins + timedelta(minutes=1))
            cut = (_Part(o.date(), max(o, begins), min(o + day_length, ends)) for o in openings)
            whole = _Part(begins.date(), begins, ends)
            parts[step] = [part for part in cut if part.start < part.end] or [whole]
    return parts
