"""Numbers, money, periods and lists as a manager would write them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lpdc.calendar import Calendar

NOTHING = 0.005  # of money: it rounds to 0
MINUS = "\N{MINUS SIGN}"
DASH = "\N{EN DASH}"
# Not strftime's: the page is in English whatever the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def hours(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def percent(share: float) -> str:
    """Never rounds a part to nothing or to the whole."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-6 else f"{share:.0%}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}" if amount == 1 else f"{amount:,} {noun}s"


def efficiency(value: float) -> str:
    """Rounded down, so that what falls short of a goal never reads as the goal."""
    return f"{math.floor(1000 * value + 1e-6) / 1000:g}"


def quoted(value: object) -> str:
    """The user's text, made fit for one line of a terminal."""
    text = "".join(c for c in " ".join(str(value).split()) if c.isprintable())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listing(names: Iterable[str], most: int = 4) -> str:
    """'A, B and C', or 'A, B, C and 5 others' where there are more than `most`."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], count(len(items) - most + 1, "other")]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def capital(text: str) -> str:
    """Unlike str.capitalize, this leaves the names in the text alone."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return f"{capital(text).removesuffix('.')}."


def day(when: date) -> str:
    return f"{when.day} {_MONTHS[when.month - 1]}"


def weekday(when: date) -> str:
    return f"{_WEEKDAYS[when.weekday()]} {day(when)}"


@dataclass(frozen=True)
class Wording:
    """The wording that depends on the case: its currency and its calendar.

    `at` and the methods after it take steps, and those before it take periods.
    """

    currency: str = ""
    calendar: "Calendar | None" = None

    def money(self, amount: float) -> str:
        gap = "\N{NO-BREAK SPACE}" if self.currency[-1:].isalpha() else ""
        digits = f"{abs(amount):,.{0 if abs(amount) >= 100 else 2}f}".removesuffix(".00")
        return f"{MINUS if amount < -NOTHING else ''}{self.currency}{gap}{digits}"

    def difference(self, amount: float) -> str:
        return f"{'+' if amount > NOTHING else ''}{self.money(amount)}"

    @property
    def unit(self) -> str:
        """Without dates a period may be anything from an hour to a month."""
        return self.calendar.period if self.calendar and self.calendar.start else "period"

    def duration(self, periods: int) -> str:
        return count(periods, self.unit)

    def periods(self, first: int, last: int) -> str:
        return f"{self.unit} {first}" if first == last else f"{self.unit}s {first}{DASH}{last}"

    def dates(self, first: int, last: int) -> str:
        """Empty where the horizon has no dates."""
        if not (self.calendar and self.calendar.start):
            return ""
        begin, end = self.calendar.first_day(first), self.calendar.last_day(last)
        if (begin.year, begin.month) != (end.year, end.month):
            return f"{day(begin)} {DASH} {day(end)}"
        return day(end) if begin == end else f"{begin.day}{DASH}{day(end)}"

    def span(self, first: int, last: int) -> str:
        dates = self.dates(first, last)
        return self.periods(first, last) + (f" ({dates})" if dates else "")

    def period(self, period: int) -> str:
        return self.span(period, period)

    def during(self, first: int, last: int) -> str:
        if first == last:
            return f"in {self.period(first)}"
        return f"from {self.period(first)} to {self.period(last)}"

    def when(self, period: int) -> str:
        """A date where there is one, since period numbers change from run to run."""
        if not (self.calendar and self.calendar.start):
            return self.periods(period, period)
        first = self.calendar.first_day(period)
        text = f"{day(first)} {first.year}"
        return f"the week of {text}" if self.calendar.period == "week" else text

    def end_of(self, period: int) -> str:
        if not (self.calendar and self.calendar.start):
            return self.periods(period, period)
        return f"{self.periods(period, period)} ({day(self.calendar.last_day(period))})"

    def at(self, step: int) -> str:
        """Where a step lies or begins: 'week 2 (11-15 Jan)', or 'Tue 12 Jan, morning'."""
        if not self.calendar or self.calendar.slots == 1:
            return self.period(step)
        return self._moment(self.calendar, step, at_end=False)

    def by(self, step: int) -> str:
        """Where a step ends: 'week 2 (15 Jan)', 'Tue 12 Jan' or 'Tue 12 Jan, 11:00'."""
        if not self.calendar or self.calendar.slots == 1:
            return self.end_of(step)
        return self._moment(self.calendar, step, at_end=True)

    def between(self, first: int, last: int) -> str:
        """From the beginning of one step to the end of another."""
        if not self.calendar or self.calendar.slots == 1:
            return self.span(first, last)
        begin, end = self.at(first), self.by(last)
        (first_day, _, begin_time), (last_day, _, end_time) = (
            text.partition(", ") for text in (begin, end)
        )
        if begin == end or (first_day == last_day and begin_time == "afternoon"):
            return begin
        if first_day != last_day:
            return f"{begin} {DASH} {end}"
        if end_time or (begin_time and not self._opens_a_day(self.calendar, first)):
            return f"{begin} {DASH} {end_time or 'end of day'}"
        return first_day

    def beginning(self, step: int) -> str:
        """`at` with its preposition: 'in week 2 (11-15 Jan)', 'on Tue 12 Jan, morning'."""
        return f"{self._preposition} {self.at(step)}"

    def ending(self, step: int) -> str:
        """'in week 2 (11-15 Jan)', or 'on Tue 12 Jan, 11:00'."""
        if not self.calendar or self.calendar.slots == 1:
            return f"in {self.period(step)}"
        return f"{self._preposition} {self.by(step)}"

    def throughout(self, first: int, last: int) -> str:
        """`between` with its preposition."""
        if not self.calendar or self.calendar.slots == 1:
            return self.during(first, last)
        begin, _, end = self.between(first, last).partition(f" {DASH} ")
        return f"from {begin} to {end}" if end else f"{self._preposition} {begin}"

    @property
    def _preposition(self) -> str:
        return "on" if self.calendar and self.calendar.start and self.calendar.slots > 1 else "in"

    def dated(self, first: int, last: int | None = None) -> str:
        """Steps by their dates alone, since period numbers change from run to run."""
        if self.calendar and self.calendar.slots > 1:
            return self.at(first) if last is None else self.between(first, last)
        return (
            self.when(first)
            if last is None
            else self.dates(first, last) or self.periods(first, last)
        )

    def length(self, steps: int) -> str:
        """A length of time in the largest unit that measures it whole."""
        if not self.calendar or steps % self.calendar.slots == 0:
            return self.duration(steps // self.calendar.slots if self.calendar else steps)
        days = steps * self.calendar.days_a_step
        if self.calendar.start and abs(days) >= 1 and round(2 * days, 6) % 1 == 0:
            return f"{days:g} {'day' if abs(days) == 1 else 'days'}"
        amount = days * self.calendar.hours_a_day
        return f"{hours(amount)} {'hour' if abs(amount) == 1 else 'hours'}"

    def _moment(self, calendar: "Calendar", step: int, at_end: bool) -> str:
        if not calendar.start:
            period, slot = divmod(step - 1, calendar.slots)
            hour = (slot + at_end) * calendar.hours_per_period / calendar.slots
            return f"period {period + 1}, hour {hours(hour)}"
        moment: datetime = calendar.ends(step) if at_end else calendar.begins(step)
        on_the_day = self._opens_a_day(calendar, step + at_end)
        if on_the_day and (at_end or calendar.days_a_step >= 1):
            return weekday(moment - timedelta(seconds=at_end))
        if calendar.days_a_step == 0.5:
            return f"{weekday(moment)}, {'morning' if on_the_day or at_end else 'afternoon'}"
        return f"{weekday(moment)}, {moment:%H:%M}"

    @staticmethod
    def _opens_a_day(calendar: "Calendar", step: int) -> bool:
        return (step - 1) * calendar.days_per_period % calendar.slots == 0


PLAIN = Wording()  # with no currency and no dates
