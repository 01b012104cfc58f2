"""The [horizon] section."""

from datetime import date, datetime, time
from typing import Literal

from pydantic import Field, field_validator

from lpdc.schemas.settings.section import Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]

MOST_PERIODS = 10_000
MOST_SLOTS = 1_000  # in a period
YEARS = range(1900, 2400)


class HorizonSettings(Section):
    """The periods to plan, and the calendar behind them."""

    periods: int | None = Field(
        default=None,
        ge=1,
        le=MOST_PERIODS,
        description="How many periods to plan. By default, up to the last due date.",
    )
    hours_per_period: float | None = Field(
        default=None,
        ge=0.01,
        le=100_000,
        description="Working hours in a period. By default 8 for each of its working days.",
    )
    start: date | Literal["today"] | None = Field(
        default=None,
        description='The first day of period 1, or "today". Needed where tables hold dates.',
    )
    period: Literal["week", "day"] = Field(
        default="week", description="The length of a period: a week, or one working day."
    )
    slots: int | Literal["auto"] = Field(
        default=1,
        description="The equal parts into which a period is cut. A worker does one task in each. "
        '"auto" chooses from the sizes and dates of the tasks.',
    )
    day_starts: time = Field(
        default=time(9),
        description='When the working day begins, such as "07:30". Its hours run from then '
        "without a break.",
    )
    working_days: tuple[Weekday, ...] = Field(
        default=("mon", "tue", "wed", "thu", "fri"),
        min_length=1,
        description="The days of the week on which people work.",
    )
    holidays: str | None = Field(
        default=None,
        description='The country or region whose public holidays are off: "ES", "DE-BY", "US-CA".',
    )
    days_off: tuple[date, ...] = Field(
        default=(), description="Further dates on which nobody works, such as a works shutdown."
    )

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, start: object) -> object:
        if isinstance(start, datetime):
            return start.date()
        if start is None or isinstance(start, date):
            return start
        text = str(start).strip().lower()
        try:
            return text if text == "today" else date.fromisoformat(text)
        except ValueError:
            raise ValueError('write a date such as 2027-01-04, or "today"') from None

    @field_validator("start")
    @classmethod
    def _is_in_our_time(cls, start: object) -> object:
        if isinstance(start, date) and start.year not in YEARS:
            raise ValueError(f"the year must be from {YEARS[0]} to {YEARS[-1]}")
        return start

    @field_validator("slots", mode="before")
    @classmethod
    def _read_slots(cls, slots: object) -> object:
        text = str(slots).strip().lower().removesuffix(".0")
        if text == "auto":
            return text
        if text.isdecimal() and 1 <= int(text) <= MOST_SLOTS:
            return int(text)
        raise ValueError(f'write a whole number from 1 to {MOST_SLOTS}, or "auto"')

    @field_validator("day_starts", mode="before")
    @classmethod
    def _read_time(cls, moment: object) -> object:
        try:
            return time.fromisoformat(str(moment).strip().zfill(5)).replace(tzinfo=None)
        except ValueError:
            raise ValueError('write a time such as "07:30"') from None

    @field_validator("working_days", mode="before")
    @classmethod
    def _shorten_day_names(cls, days: object) -> object:
        if isinstance(days, str):
            days = days.replace(",", " ").split()
        if not isinstance(days, list | tuple):
            return days
        if any("-" in str(day) for day in days):
            raise ValueError('list each day, as in ["mon", "tue", "wed"]')
        return [str(day).strip().lower()[:3] for day in days]
