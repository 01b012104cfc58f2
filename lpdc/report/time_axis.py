"""The horizon in the units that people read: weeks, days and hours, measured in steps.

Step s runs from s to s + 1.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import groupby
from math import ceil
from typing import NamedTuple

from lpdc.report.run import Row, Run
from lpdc.wording import capital, day, hours, weekday

_LABEL = 46  # the pixels that a short label of the axis needs
_DAYS_FROM, _HOURS_FROM = 30, 330  # the pixels of a day from which these are labelled
_ALWAYS = 10**6  # pixels of a step


class Span(NamedTuple):
    start: float
    end: float
    text: str


class Week(NamedTuple):
    first: int  # period
    last: int
    text: str


def weeks(run: Run) -> list[Week]:
    """The periods, or where those are days, the weeks of the calendar."""
    say, periods = run.say, range(1, run.problem.periods + 1)
    if say.unit != "day":
        return [Week(period, period, capital(say.period(period))) for period in periods]
    weekly = replace(run.calendar, start=None, period="week")
    opens, _ = weekly.rolled_to(run.calendar.first_day(1))
    by_week = groupby(periods, lambda period: opens.period_of(run.calendar.first_day(period)))
    bounds = [(days[0], days[-1]) for days in (list(group) for _, group in by_week)]
    return [Week(first, last, say.dates(first, last)) for first, last in bounds]


def days(run: Run) -> list[tuple[float, float, date]]:
    """Each working weekday, with where it starts and ends. A horizon without dates has none."""
    calendar = run.calendar
    if not calendar.start:
        return []
    daily, length = replace(calendar, slots=calendar.days_per_period), 1 / calendar.days_a_step
    return [
        (round(1 + n * length, 4), round(1 + (n + 1) * length, 4), daily.begins(n + 1).date())
        for n in range(run.problem.periods * calendar.days_per_period)
    ]


def steps_gone(run: Run) -> int:
    """How many steps were over before the day on which the plan was made."""
    calendar = run.calendar
    if not (calendar.start and calendar.as_of):
        return 0
    return max(calendar.step_from(calendar.position(calendar.as_of)) - 1, 0)


def zoom_levels(run: Run) -> dict[str, list[Span]]:
    """The stretches of time that the Gantt charts can show, from the longest to the shortest."""
    problem, say, units = run.problem, run.say, weeks(run)
    dated = bool(run.calendar.start)

    def span(first: int, last: int) -> Span:
        text = say.dates(first, last) if say.unit == "day" else capital(say.span(first, last))
        return Span(problem.first_step(first), problem.last_step(last) + 1, text)

    levels = {"All": [span(1, problem.periods)]}
    for size in (13, 4, 1) if dated else (100, 20, 4, 1):
        if size * 1.4 < len(units) and (size > 1 or problem.steps > len(units)):
            noun = "week" if dated else "period"
            starts = {*range(0, len(units) - size, ceil(size / 4)), len(units) - size}
            spans = [span(units[n].first, units[n + size - 1].last) for n in sorted(starts)]
            levels[f"{size} {noun}s" if size > 1 else capital(noun)] = spans
    if dated and run.calendar.days_a_step < 1 and len(days(run)) > 1:
        levels["Day"] = [Span(start, end, weekday(when)) for start, end, when in days(run)]
    return levels


def ticks(run: Run, days: bool = True) -> list[Row]:
    """The labels of the axis, in two lines. Each has a `long` and a `short` text, and shows while
    a step is from `least` to `most` pixels wide."""
    if not run.calendar.start:
        return [*_period_ticks(run, days)]
    a_day = run.calendar.days_a_step  # turns pixels of a day into pixels of a step
    days_from = _DAYS_FROM * a_day if days and a_day <= 2.5 else _ALWAYS
    hours_from = _HOURS_FROM * a_day if days and a_day < 1 else _ALWAYS
    return [*_week_ticks(run, days_from, hours_from), *_day_ticks(run, days_from, hours_from)]


def _tick(line: int, span: Span, short: str, least: float, most: float = _ALWAYS) -> Row:
    place = {"line": line, "start": span.start, "end": span.end}
    return place | {"long": span.text, "short": short, "least": round(least, 4), "most": most}


def _least(number: int, steps: float, pixels: float = _LABEL) -> float:
    """As the chart shrinks, it keeps every second label, then every fourth, and so on."""
    return pixels / (steps * (number & -number)) if number else 0


def _week_ticks(run: Run, days_from: float, hours_from: float) -> Iterator[Row]:
    problem, steps = run.problem, len(run.calendar.weekdays) / run.calendar.days_a_step
    for number, week in enumerate(weeks(run)):
        start, end = problem.first_step(week.first), problem.last_step(week.last) + 1
        opens, least = day(run.calendar.first_day(week.first)), _least(number, steps)
        if run.say.unit == "day":
            short = opens if end - start >= steps or number else ""  # or it covers the next
            yield _tick(0, Span(start, end, week.text), short, least, hours_from)
            continue
        name = f"Week {week.first}"
        yield _tick(0, Span(start, end, name), str(week.first), least, days_from)
        yield _tick(1, Span(start, end, opens), opens, least, days_from)
        yield _tick(0, Span(start, end, week.text), name, days_from, hours_from)


def _day_ticks(run: Run, days_from: float, hours_from: float) -> Iterator[Row]:
    calendar = run.calendar
    for start, end, when in days(run) if days_from < _ALWAYS else ():
        text = weekday(when)
        yield _tick(1, Span(start, end, text), text[:3], days_from, hours_from)
        if hours_from == _ALWAYS:
            continue
        yield _tick(0, Span(start, end, text), text, hours_from)
        an_hour = (end - start) / calendar.hours_a_day
        for hour in range(ceil(min(calendar.hours_a_day, 24))):
            clock = f"{datetime.combine(when, calendar.day_starts) + timedelta(hours=hour):%H:%M}"
            at = round(start + hour * an_hour, 4)
            span = Span(at, min(round(at + an_hour, 4), end), clock)
            yield _tick(1, span, clock, max(hours_from, _least(hour, an_hour)))


def _period_ticks(run: Run, with_hours: bool) -> Iterator[Row]:
    problem = run.problem
    for period in range(1, problem.periods + 1):
        first = problem.first_step(period)
        span = Span(first, first + problem.slots, f"Period {period}")
        yield _tick(0, span, str(period), _least(period - 1, problem.slots, pixels=34))
        for slot in range(problem.slots) if with_hours and problem.slots > 1 else ():
            text = f"{hours(slot * problem.slot_hours)} h"
            least = max(_least(slot, 1), 4 * _LABEL / problem.slots)
            yield _tick(1, Span(first + slot, first + slot + 1, text), text, least)
