"""Numbers, periods and lists as a manager would write them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from lpdc.ingest.calendar import Calendar

MINUS = "\N{MINUS SIGN}"
DASH = "\N{EN DASH}"
# Not strftime's: the page is in English whatever the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def number(value: float) -> str:
    """Whole, unless it is so small that the decimals matter."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0:g}"


def percent(share: float) -> str:
    """Never rounds a part to nothing or to the whole."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-6 else f"{share:.0%}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}" if amount == 1 else f"{amount:,} {noun}s"


def listing(items: Sequence[str], most: int = 4) -> str:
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


@dataclass(frozen=True)
class Wording:
    """The wording that depends on the case: its currency and its calendar."""

    currency: str = ""
    calendar: Calendar | None = None

    def money(self, amount: float) -> str:
        gap = "\N{NO-BREAK SPACE}" if self.currency[-1:].isalpha() else ""
        return f"{MINUS if round(amount, 2) < 0 else ''}{self.currency}{gap}{number(abs(amount))}"

    def difference(self, amount: float) -> str:
        return f"{'+' if round(amount, 2) > 0 else ''}{self.money(amount)}"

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

    def end_of(self, period: int) -> str:
        if not (self.calendar and self.calendar.start):
            return self.periods(period, period)
        return f"{self.periods(period, period)} ({day(self.calendar.last_day(period))})"
