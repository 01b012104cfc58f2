"""Forgetting before the plan starts (rule 20), counted in the plan's periods."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from lpdc.calendar import Calendar
from lpdc.domain.arrays import Floats, Ints
from lpdc.learning.known import Known, Pair

PLAN_START = 1  # the period; those before it are 0, -1 and so on


@dataclass(frozen=True)
class Fading:
    half_lives: dict[str, float]
    last_used: dict[Pair, int]  # the period
    stated: int  # the period for which the user's tables were written
    calendar: Calendar | None  # None where nothing fades or nothing has a date

    @classmethod
    def of(
        cls,
        known: Known,
        history: pl.DataFrame | None,
        calendar: Calendar | None,
        stated_on: date | None,
    ) -> "Fading":
        """A plan without a start date is taken to begin the day after the last date known."""
        calendar = calendar or Calendar(periods=1, hours_per_period=40)
        days = [*known.last_used.values()]
        if history is not None:
            days += history["date"].cast(pl.Date).top_k(1).to_list()
        if not known.half_lives or not (calendar.start or days):
            return cls(known.half_lives, {}, PLAN_START, None)
        dated = replace(calendar, start=calendar.start or max(days) + timedelta(1))
        last_used = {pair: _period(dated, day) for pair, day in known.last_used.items()}
        stated = min(dated.period_from(stated_on), PLAN_START) if stated_on else PLAN_START
        return cls(known.half_lives, last_used, stated, dated)

    def periods(self, dates: pl.Series) -> pl.Series:
        if self.calendar is None:
            return pl.repeat(PLAN_START, len(dates), dtype=pl.Int64, eager=True)
        days = dates.cast(pl.Date)
        periods = {day: _period(self.calendar, day) for day in days.unique()}
        return days.replace_strict(periods, return_dtype=pl.Int64)

    def left(self, skill: str, since: ArrayLike, until: ArrayLike = PLAN_START) -> Floats:
        """The share of the experience of one period that is left in a later one."""
        passed = np.maximum(np.subtract(until, since), 0)
        return np.asarray(0.5 ** (passed / self.half_lives.get(skill, math.inf)))

    def accumulate(self, skill: str, output: Floats, period: Ints) -> Floats:
        """One worker's experience after each of their records, from the output alone."""
        growth = (period - period[0]) * math.log(2) / self.half_lives[skill]
        with np.errstate(divide="ignore"):  # summed as logarithms, which cannot overflow
            return np.asarray(np.exp(np.logaddexp.accumulate(np.log(output) + growth) - growth))


def _period(calendar: Calendar, day: date) -> int:
    return min(calendar.period_of(day), PLAN_START)
