"""A plan as the events of each worker's calendar."""

from collections import defaultdict
from collections.abc import Container, Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

import polars as pl

from lpdc.calendar import Calendar
from lpdc.report.run import Row, Run
from lpdc.wording import hours, listing, percent


class Event(NamedTuple):
    task: str
    start: date  # with slots, a datetime
    end: date  # exclusive
    details: str


class _Part(NamedTuple):
    """The time that a step takes of one day."""

    day: date
    start: datetime
    end: datetime


def events_by_worker(run: Run) -> dict[str, list[Event]]:
    """With one slot, an event of whole days for each stretch. With more, one for each day of it."""
    problem, events = run.problem, defaultdict(list)
    parts = _parts_of_steps(run.calendar, problem.periods)
    step = (pl.col("period") - 1) * problem.slots + pl.col("slot")
    rows = (
        run.tables["schedule"]
        .with_columns(step=step)
        .sort("worker", "step")
        .with_columns(crew=pl.col("worker").implode().over("task", "step"))
        .with_columns(offset=pl.col("step") - pl.int_range(pl.len()))
    )
    unbroken = groupby(rows.to_dicts(), lambda row: (row["worker"], row["task"], row["offset"]))
    for (worker, _, _), stretch in unbroken:
        events[worker] += _events(run, list(stretch), parts, run.days_off.get(worker, ()))
    return events


def _events(
    run: Run, rows: list[Row], parts: dict[int, list[_Part]], days_off: Container[date]
) -> Iterator[Event]:
    task = rows[0]["task"]
    worked = []  # each part with its row, and with its share of that row
    for row in rows:
        own = [part for part in parts[row["step"]] if part.day not in days_off]
        own = own or parts[row["step"]]
        length = sum((part.end - part.start for part in own), timedelta())
        worked += [(part, row, (part.end - part.start) / length) for part in own]
    if run.problem.slots == 1:
        first, last = worked[0][0].day, worked[-1][0].day
        yield Event(task, first, last + timedelta(days=1), _details([w[1:] for w in worked]))
        return
    for _, of_a_day in groupby(worked, lambda each: each[0].day):
        day = list(of_a_day)
        yield Event(task, day[0][0].start, day[-1][0].end, _details([w[1:] for w in day]))


def _details(shares: list[tuple[Row, float]]) -> str:
    first = shares[0][0]
    work, overtime = (
        sum(row[key] * share for row, share in shares) for key in ("work", "overtime")
    )
    others = sorted({name for row, _ in shares for name in row["crew"]} - {first["worker"]})
    return (
        f"{hours(work)} standard hours of {first['skill']}, "
        f"starting at {percent(first['efficiency'])} efficiency."
        + (f" With {listing(others, 8)}." if others else "")
        + (f" Includes {hours(overtime)} h of overtime." if overtime else "")
    )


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
