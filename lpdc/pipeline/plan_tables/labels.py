"""Names for indices, and dates for steps and periods."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import polars as pl

from lpdc.calendar import Calendar

_STEP_COLUMNS = pl.Schema(
    {
        "step": pl.Int64(),
        "start_date": pl.Date(),
        "end_date": pl.Date(),
        "first_open_day": pl.Date(),  # these four pass over holidays and days gone by
        "last_open_day": pl.Date(),
        "start_time": pl.Datetime("us"),
        "end_time": pl.Datetime("us"),
    }
)


def named(names: Sequence[str], indices: Any) -> pl.Series:
    return pl.Series(names, dtype=pl.String).gather(np.asarray(indices, dtype=np.int64))


class Dates:
    """Expressions that look dates up. They give null outside the horizon, or without a start."""

    def __init__(self, calendar: Calendar) -> None:
        self._slots = calendar.slots
        periods = range(1, calendar.periods + 1) if calendar.start else ()
        rows = [row for period in periods for row in _steps(calendar, period)]
        self._steps = pl.DataFrame(rows, schema=_STEP_COLUMNS, orient="row")

    def of_step(self, step: str | pl.Expr, column: str) -> pl.Expr:
        steps, values = self._steps["step"], self._steps[column]
        if values.is_empty():
            return pl.lit(None, values.dtype)
        step = pl.col(step) if isinstance(step, str) else step
        return step.replace_strict(steps, values, default=None, return_dtype=values.dtype)

    def first_day(self, period: str) -> pl.Expr:
        return self.of_step((pl.col(period) - 1) * self._slots + 1, "start_date")

    def last_day(self, period: str) -> pl.Expr:
        return self.of_step(pl.col(period) * self._slots, "end_date")

    def period_and_slot(self, step: str, prefix: str = "") -> list[pl.Expr]:
        before = pl.col(step) - 1
        return [
            (before // self._slots + 1).alias(f"{prefix}period"),
            (before % self._slots + 1).alias(f"{prefix}slot"),
        ]


def _steps(calendar: Calendar, period: int) -> list[tuple[int | date, ...]]:
    # A shift that runs past midnight belongs to the day on which it began.
    from_midnight = replace(calendar, day_starts=time(0))
    day_length = timedelta(minutes=round(60 * min(calendar.hours_a_day, 24)))
    working_days, rows = calendar.working_days(period), list[tuple[int | date, ...]]()
    for step in range((period - 1) * calendar.slots + 1, period * calendar.slots + 1):
        first = from_midnight.begins(step).date()
        last = (from_midnight.ends(step) - timedelta(seconds=1)).date()
        days = [day for day in working_days if first <= day <= last] or [first, last]
        begins, ends = calendar.begins(step), calendar.ends(step)
        if days[0] != first:
            begins = datetime.combine(days[0], calendar.day_starts)
        if days[-1] != last:
            ends = datetime.combine(days[-1], calendar.day_starts) + day_length
        rows.append((step, first, last, days[0], days[-1], begins, ends))
    return rows
