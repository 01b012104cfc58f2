"""Dates, and cells that hold either a date or the number of a period."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta

import polars as pl

from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.files.grid import EXACT
from lpdc.schemas.settings.horizon import MOST_PERIODS, YEARS

_TIME = (
    r"(?i)(?:T|,?\s+(?:at\s+)?)(\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?:([ap])\.?\s?m\.?)?\s*(?:Z|UTC|GMT)?\s*(?:[+-]\d\d(?::?\d\d)?)?$"
)
# English, German, French, Spanish, Italian, Dutch and Portuguese. Three letters or more will do.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro jänner",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so"
    r"|st|nd|rd|th|of|de|[年月日년월일]"
)
_SERIAL_WITH_TIME = r"^\D?[0-9]{5}[.,]([0-9]+)$"
_SERIAL_EPOCH = date(1899, 12, 30)
_ORDER_REMEDY = 'Set `date_order` to "dmy", "mdy" or "ymd" under [reading] in lpdc.toml.'


def without_times(text: pl.Series) -> pl.Series:
    """The day counts as it is written, whatever the time and the zone."""
    return text.str.replace(_TIME, "")


def times_of_day(text: pl.Series) -> pl.Series:
    """The time that each cell gives beside its date, if any; 24:00 is the day's last minute."""
    parts = pl.first().str.extract_groups(_TIME).struct
    hour, minute, half = parts[0].cast(int), parts[1].cast(int), parts[2].str.to_lowercase()
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    part_of_a_day = ("0." + pl.first().str.extract(_SERIAL_WITH_TIME)).cast(float)
    minutes = pl.coalesce(60 * hour + minute, (24 * 60 * part_of_a_day).round().cast(int))
    minutes = minutes.clip(upper_bound=24 * 60 - 1)
    return text.to_frame().select(pl.time(minutes // 60, minutes % 60)).to_series()


def without_open_ends(text: pl.Series, is_span: bool) -> pl.Series:
    """A database's `-infinity` as a beginning, and `infinity` as an end, set no limit."""
    if text.name in ("ready", "first"):
        return text.replace("-infinity", "1" if is_span else None)
    return text.replace("infinity", str(MOST_PERIODS) if is_span else None)


def date_orders(text: pl.Series) -> set[str]:
    """The orders in which some date of the column can only be read."""
    cells = text.drop_nulls().unique()
    readings = (_readings(cell) for cell in cells.filter(cells.str.contains(r"\d\D+\d+\D+\d")))
    return {order for found in readings if len(found) == 1 for order in found if order}


def read_date(text: str, style: Style) -> date:
    readings = _readings(text)
    if not readings:
        raise Unreadable("is not a date", "Write it as 2027-01-31.")
    if "" in readings:
        return readings[""]
    if style.date_order in readings:
        return readings[style.date_order]
    days = sorted(set(readings.values()))
    if style.date_order:
        remedy = f"Write it as {days[0]}, or change `date_order`."
        raise Unreadable(f'is not a date in the order "{style.date_order}"', remedy)
    if len(days) == 1:
        return days[0]
    if "." in text and "dmy" in readings:  # nobody puts the month first between dots
        return readings["dmy"]
    options = " or ".join(f"{day.day} {day:%B %Y}" for day in days)
    raise Unreadable(f"is ambiguous: it may be {options}", _ORDER_REMEDY)


def read_when(text: str, style: Style) -> int | date:
    """Numbers too large for a period are Excel's serial dates."""
    if match := re.fullmatch(
        r"(?:p|period)? ?(-?\d+(?:[.,]\d\d?|(?:\.\d+)?e\+?\d+)?)", _tidy(text)
    ):
        number = float(match[1].replace(",", "."))
        if number.is_integer() and abs(number) <= MOST_PERIODS:
            return int(number)
    if not _readings(text):
        remedy = f"Write a whole period number up to {MOST_PERIODS}, or a date as 2027-01-31."
        raise Unreadable("is neither a period nor a date", remedy)
    return read_date(text, style)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).removeprefix(EXACT).lower()


def _readings(text: str) -> dict[str, date]:
    """Each date that the text can be, by order; under "" where the order is not in question."""
    text = _tidy(text)
    serial = re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)
    if serial and int(serial[1]) > MOST_PERIODS:
        return {"": _SERIAL_EPOCH + timedelta(int(serial[1]))}
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = [part for part in re.findall(r"\d+|[^\W\d]+", text) if not _FILLER.fullmatch(part)]
    if len(parts) != 3:
        return {}
    readings = {}
    for label, order in _orders(parts, text).items():
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        with suppress(ValueError, OverflowError):
            readings[label] = date(_year(year), _month(month), int(day))
    return readings


def _orders(parts: list[str], text: str) -> dict[str, str]:
    if len(parts[0]) == 4 and parts[0].isdigit():
        return {"": "ymd"}
    if not parts[0].isdigit():
        return {"": "mdy"}
    if not parts[1].isdigit():
        return {"": "dmy"}
    # 27-01-04 may well begin with its year; 27/01/04 hardly does.
    orders = ("dmy", "mdy", "ymd") if "-" in text and len(parts[2]) == 2 else ("dmy", "mdy")
    return {order: order for order in orders}


def _year(text: str) -> int:
    year = int(text)
    if len(text) == 2:
        return year + (2000 if year < 70 else 1900)
    if year not in YEARS:
        raise ValueError(text)
    return year


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    (month,) = (
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(text) >= 3 and any(name.startswith(text) for name in names.split())
    )
    return month
