"""Links as planners type them: `3SS+2 days`, `7FF`, `4FS-1 day`, `Pour+7 edays`, `Dig+50%`."""

import re
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from lpdc.ingest.cells import numbers
from lpdc.ingest.cells.style import HOURS_IN_A_DAY, Style, Unreadable
from lpdc.names import name_key

_KINDS = ("FS", "SS", "FF", "SF")
# MS Project's German, Spanish, French and Portuguese. They count only straight after a digit.
_TRANSLATED = {
    code: kind
    for codes in ("EA AA EE AE", "FC CC FF CF", "FD DD FF DF", "TI II TT IT")
    for code, kind in zip(codes.split(), _KINDS, strict=True)
}
_MINUS = "-\N{MINUS SIGN}\N{EN DASH}"
_KIND_AND_LAG = re.compile(
    rf"(?i)\s*[(\[]?(?P<kind>{'|'.join(_KINDS)}|(?<=\d)(?:{'|'.join(_TRANSLATED)}))?"
    rf"\s*(?:(?P<sign>[{_MINUS}+])\s*(?P<lag>[\d.,][^)\]+]*))?[)\]]?"
)
_AMOUNT_AND_UNIT = re.compile(r"(?P<amount>[^a-z%]+)(?P<unit>[^\d?]+?)\.?\??")
_ELAPSED = re.compile(r"(?:elapsed |calendar |e|f)(?P<unit>.+)")  # "f" is German
_DAYS_IN = {"minutes": 1 / 1440, "hours": 1 / 24, "days": 1, "weeks": 7, "months": 30}


class Lag(NamedTuple):
    periods: float | None = None
    share: float | None = None  # instead, of the predecessor's duration
    is_rounded: bool = False  # an elapsed time that holds more working time on some days


class WrittenLink(NamedTuple):
    name: str
    kind: str | None = None
    lag: str | None = None


def split_link(text: str, known: Container[str]) -> WrittenLink | None:
    """Takes the longest name whose key is `known`, since a name may itself end in "ff" or "-1"."""
    for end in range(len(text), 0, -1):
        rest = _KIND_AND_LAG.fullmatch(text, end)
        if rest and name_key(text[:end]) in known:
            kind = rest["kind"] and _TRANSLATED.get(rest["kind"].upper(), rest["kind"].upper())
            lag = rest["lag"] and ("" if rest["sign"] == "+" else "-") + rest["lag"].strip()
            return WrittenLink(text[:end], kind, lag)
    return None


def has_a_unit(text: str) -> bool:
    """Whether the text is a number with a unit of lags, such as "5 days"."""
    _, unit = _amount_and_unit(text)
    return unit in (*numbers.UNITS, "%", "e%") or _elapsed_unit(unit) is not None


def read_lag(text: str, style: Style) -> Lag:
    amount, unit = _amount_and_unit(text)
    bare = replace(style, unit=None)
    if unit in ("%", "e%"):
        return Lag(share=numbers.read_periods(amount, bare) / 100)
    if elapsed := _elapsed_unit(unit):
        return _as_working_time(numbers.read_periods(amount, bare) * _DAYS_IN[elapsed], style)
    try:
        return Lag(numbers.read_periods(text, style))
    except Unreadable:
        if not unit or has_a_unit(text):
            raise
        raise Unreadable("is not a lag", "Write it as 2, 3 days, -4 h, 7 edays or 50%.") from None


def _amount_and_unit(text: str) -> tuple[str, str]:
    match = _AMOUNT_AND_UNIT.fullmatch(text.lower().strip())
    return (match["amount"].strip(), match["unit"].strip()) if match else (text, "")


def _elapsed_unit(unit: str) -> str | None:
    match = _ELAPSED.fullmatch(unit)
    found = match and numbers.UNITS.get(match["unit"])
    return found if found in _DAYS_IN else None


def _as_working_time(days: float, style: Style) -> Lag:
    """A wait is never made shorter, nor an overlap longer, on whichever day it begins."""
    weeks, rest = divmod(round(abs(days), 9), 7)
    whole, part = divmod(rest, 1)
    of_a_shift = part * HOURS_IN_A_DAY / style.hours_per_day
    of_a_night = HOURS_IN_A_DAY / style.hours_per_day - 1
    held = {
        weeks * len(style.weekdays)
        + sum((first + day) % 7 in style.weekdays for day in range(int(whole)))
        + ((first + whole) % 7 in style.weekdays) * last
        for first in range(7)
        for last in (min(of_a_shift, 1), max(of_a_shift - of_a_night, 0))
    }
    working_days = max(held) if days >= 0 else -min(held)
    periods = working_days * style.hours_per_day / style.hours_per_period
    return Lag(round(periods, 12), is_rounded=len(held) > 1)
