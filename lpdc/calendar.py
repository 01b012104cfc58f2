"""Maps periods and steps to dates and times, and back."""

import math
from collections.abc import Collection, Container
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Literal, get_args

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.names import did_you_mean
from lpdc.schemas.settings.horizon import HorizonSettings, Weekday

WEEKDAYS: tuple[str, ...] = get_args(Weekday)
USUAL_HOURS_A_DAY = 8.0
_ROUNDING = 1e-9  # days
_A_MONDAY = date(2001, 1, 1)


@dataclass(frozen=True)
class Calendar:
    """A period is seven days from `start`, or one working weekday.

    Holidays do not move periods; they take hours out of them. A period's slots share its working
    days evenly, and steps number the slots of all periods. Methods that speak of dates need a
    `start`, and take any period or step, also before 1 and after the horizon.
    """

    periods: int
    hours_per_period: float
    period: Literal["week", "day"] = "week"
    start: date | None = None
    weekdays: frozenset[int] = frozenset(range(5))  # Monday is 0
    region: str | None = None  # whose public holidays are off
    days_off: frozenset[date] = frozenset()
    as_of: date | None = None  # the days before it are gone
    slots: int = 1  # in a period
    day_starts: time = time(9)  # a working day's hours run from here without a break

    @classmethod
    def of(cls, horizon: HorizonSettings) -> "Calendar":
        """The calendar as lpdc.toml states it, before "today" and "auto" are settled."""
        weekdays = frozenset(map(WEEKDAYS.index, horizon.working_days))
        days = len(weekdays) if horizon.period == "week" else 1
        return cls(
            periods=horizon.periods or 1,
            hours_per_period=horizon.hours_per_period or USUAL_HOURS_A_DAY * days,
            period=horizon.period,
            start=horizon.start if isinstance(horizon.start, date) else None,
            weekdays=weekdays,
            region=horizon.holidays,
            days_off=frozenset(horizon.days_off),
            slots=1 if horizon.slots == "auto" else horizon.slots,
            day_starts=horizon.day_starts,
        )

    def rolled_to(self, as_of: date) -> tuple["Calendar", int]:
        """The calendar whose period 1 holds `as_of`, and how many periods have passed by then."""
        grid = replace(self, start=self.start or self._week_of(as_of))
        current = grid.period_from(as_of)
        passed = current - 1 if self.start else 0
        return replace(grid, start=grid.first_day(current), as_of=as_of), passed

    @property
    def days_per_period(self) -> int:
        return len(self.weekdays) if self.period == "week" else 1

    @property
    def hours_a_day(self) -> float:
        return self.hours_per_period / self.days_per_period

    @property
    def days_a_step(self) -> float:
        return self.days_per_period / self.slots

    def begins(self, step: int) -> datetime:
        days = (step - 1) * self.days_a_step
        return self._moment(math.floor(days + _ROUNDING), days)

    def ends(self, step: int, used: float = 1.0) -> datetime:
        """When this share of the step is over: never the next morning, but the evening before."""
        days = (step - 1 + max(used, 1e-6)) * self.days_a_step
        return self._moment(math.ceil(days - _ROUNDING) - 1, days)

    def _moment(self, day: int, days: float) -> datetime:
        minutes = round(60 * min(self.hours_a_day, 24) * (days - day))
        return datetime.combine(self._day(day), self.day_starts) + timedelta(minutes=minutes)

    def first_day(self, period: int) -> date:
        return self._day((period - 1) * self.days_per_period)

    def last_day(self, period: int) -> date:
        return self._day(period * self.days_per_period - 1)

    def working_days(self, period: int) -> list[date]:
        """The days of the period on which work can be planned."""
        return [day for day in self._days(period) if self._is_open(day, self.weekdays)]

    def period_of(self, day: date) -> int:
        """The last period to begin on or before the day; a weekend goes with the days before."""
        return (self._days_before(day + timedelta(1)) - 1) // self.days_per_period + 1

    def period_from(self, day: date) -> int:
        """The first period to end on or after the day; a weekend goes with the days after."""
        return self._days_before(day) // self.days_per_period + 1

    def ready_period(self, day: date) -> int:
        """The first period that begins on or after the day."""
        return replace(self, slots=1).ready_step(day)

    def due_period(self, day: date) -> int:
        """The last period whose working days end on or before the day."""
        return replace(self, slots=1).due_step(day)

    def position(self, day: date, clock: time | None = None, *, end: bool = False) -> float:
        """The working days from the start to a time, or else to the day's beginning or `end`."""
        before, after = self._days_before(day), self._days_before(day + timedelta(1))
        if clock is None:
            return after if end else before
        since = datetime.combine(day, clock) - datetime.combine(day, self.day_starts)
        return min(max(before + since / timedelta(hours=self.hours_a_day), before), after)

    def step_from(self, position: float) -> int:
        """The first step to end after the position."""
        return math.floor(position / self.days_a_step + _ROUNDING) + 1

    def step_until(self, position: float) -> int:
        """The last step to begin before the position."""
        return math.ceil(position / self.days_a_step - _ROUNDING)

    def ready_step(self, day: date, clock: time | None = None) -> int:
        """The first step that begins on or after the day or time."""
        position = self.position(day, clock)
        if clock is None and self._is_gone(day - timedelta(1)):
            return self.step_from(position)
        return self.step_until(position) + 1

    def due_step(self, day: date, clock: time | None = None) -> int:
        """The last step whose working time ends on or before the day or time."""
        position = self.position(day, clock, end=True)
        step = self.step_until(position)
        rest = _day_numbers(position, step * self.days_a_step)
        return step if all(self._is_off(self._day(index)) for index in rest) else step - 1

    def open_shares(
        self, begin: float, end: float, weekdays: Collection[int] | None = None
    ) -> dict[int, float]:
        """For each step between two positions, the share of it that can be worked between them."""
        days = self.days_a_step
        is_open = {
            index: self._is_open(self._day(index), weekdays or self.weekdays)
            for index in _day_numbers(begin, end)
        }
        shares = {}
        for step in range(self.step_from(begin), self.step_until(end) + 1):
            low, high = max(begin, (step - 1) * days), min(end, step * days)
            kept = sum(
                min(high, i + 1) - max(low, i) for i in _day_numbers(low, high) if is_open[i]
            )
            shares[step] = round(kept / days, 12)
        return shares

    def shares_off(self, weekdays: Collection[int] | None = None) -> dict[int, float]:
        """The share that steps lose to holidays, to the past, and to days outside `weekdays`."""
        if self.start is None:
            return {} if weekdays is None else self._from_a_monday().shares_off(weekdays)
        shares = self.open_shares(0, self.periods * self.days_per_period, weekdays)
        return {step: round(1 - kept, 12) for step, kept in shares.items() if kept < 1 - _ROUNDING}

    def slots_worked(self, weekdays: Collection[int]) -> int:
        """In how many slots of a period without holidays someone works who has these days."""
        if self.period == "day":
            return self.slots
        usual = replace(self, periods=1, region=None, days_off=frozenset(), as_of=None)
        return self.slots - sum(share == 1 for share in usual.shares_off(weekdays).values())

    def _from_a_monday(self) -> "Calendar":
        return replace(self, start=self._week_of(_A_MONDAY))

    def frame(self) -> pl.DataFrame:
        """period, first_day and last_day; the dates are null without a start."""
        rows = [
            (p, self.first_day(p), self.last_day(p)) if self.start else (p, None, None)
            for p in range(1, self.periods + 1)
        ]
        schema = pl.Schema({"period": pl.Int64, "first_day": pl.Date, "last_day": pl.Date})
        return pl.DataFrame(rows, schema=schema, orient="row")

    def _week_of(self, day: date) -> date:
        """Weeks begin on Monday, unless work runs through Sunday, as in Sunday to Thursday."""
        openers = [d for d in sorted(self.weekdays) if (d - 1) % 7 not in self.weekdays]
        opener = openers[0] if len(openers) == 1 else 0
        return day - timedelta((day.weekday() - opener) % 7)

    def _origin(self) -> tuple[date, list[int]]:
        """The start, and how many days after it each working weekday first falls."""
        if self.start is None:
            raise ValueError("the horizon has no start date")
        return self.start, sorted((day - self.start.weekday()) % 7 for day in self.weekdays)

    def _day(self, index: int) -> date:
        start, offsets = self._origin()
        weeks, within = divmod(index, len(offsets))
        return start + timedelta(7 * weeks + offsets[within])

    def _days(self, period: int) -> list[date]:
        days = self.days_per_period
        return [self._day(index) for index in range((period - 1) * days, period * days)]

    def _days_before(self, day: date) -> int:
        start, offsets = self._origin()
        weeks, within = divmod((day - start).days, 7)
        return weeks * len(offsets) + sum(offset < within for offset in offsets)

    def _is_off(self, day: date) -> bool:
        return day in self.days_off or bool(self.region and day in public_holidays(self.region))

    def _is_open(self, day: date, weekdays: Collection[int]) -> bool:
        return day.weekday() in weekdays and not self._is_off(day) and not self._is_gone(day)

    def _is_gone(self, day: date) -> bool:
        return self.as_of is not None and day < self.as_of


def _day_numbers(begin: float, end: float) -> range:
    """The working days, counted from 0, that lie at least partly between two positions."""
    if end - begin < _ROUNDING:
        return range(0)
    return range(math.floor(begin + _ROUNDING), math.ceil(end - _ROUNDING))


def regions_with_more_holidays(country: str, years: Collection[int]) -> list[str]:
    """The codes of a country's regions that add holidays to its own. A region has none."""
    import holidays

    code = country.strip().upper()
    parts = holidays.list_supported_countries().get(code, ())

    def days(part: str | None) -> set[date]:
        return set(holidays.country_holidays(code, subdiv=part, years=years))

    common = days(None) if parts else set()
    return [f"{code}-{part}" for part in parts if days(part) - common]


@cache
def public_holidays(region: str) -> Container[date]:
    import holidays  # slow to import, and most cases name no region

    country, _, part = region.strip().replace("_", "-").partition("-")
    known = holidays.list_supported_countries()
    try:
        parts = {each.upper(): each for each in known[country.upper()]}
        subdivision = parts.get(part.upper(), part) or None
        return holidays.country_holidays(country.upper(), subdiv=subdivision)
    except KeyError:
        remedy = 'Give the ISO code of a country, such as "DE", or of a region, such as "DE-BY".'
        remedy = f"{did_you_mean(country, known)} {remedy}".strip()
    except NotImplementedError:
        remedy = f"The regions of {country.upper()} are: {', '.join(parts) or 'none'}."
    message = f'horizon.holidays: no public holidays are known for "{region}".'
    raise InputError([Fault(message, remedy, "lpdc.toml")])
