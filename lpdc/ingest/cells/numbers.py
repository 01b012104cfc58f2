"""Numbers, money, fractions and lengths of time."""

import re
import unicodedata

import polars as pl

from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.files.grid import EXACT

LARGEST = 1e12  # solvers lose all precision beyond it

UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std"), "hours"),
    **dict.fromkeys(("d", "dy", "dys", "day", "days"), "days"),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), "weeks"),
    **dict.fromkeys(("mo", "mon", "mons", "month", "months"), "months"),
    **dict.fromkeys(("period", "periods"), "periods"),
    # German, Spanish, French and Portuguese
    **dict.fromkeys(("stunde", "stunden", "hora", "horas", "heure", "heures"), "hours"),
    **dict.fromkeys(("tag", "tage", "dia", "dias", "día", "días", "jour", "jours"), "days"),
    **dict.fromkeys(
        ("woche", "wochen", "sem", "semana", "semanas", "semaine", "semaines"), "weeks"
    ),
}
CURRENCY = re.compile(
    r"(?i)(?:[a-z]{0,2}\$|[¢-¥₠-₿円元]|kr\.?|zł|kč|fr\.?|euros?|dollars?|eur|usd|gbp|chf|jpy|cny"
    r"|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|rub|krw|sgd|hkd)"
)

_YEARS = ("y", "yr", "yrs", "year", "years")
_WEEKS_IN = {"days": 1 / 7, "weeks": 1.0, "months": 52 / 12, "years": 52.0}
_AMBIGUOUS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_PLAIN = rf"^{EXACT}?-?[0-9]{{1,11}}([.,][0-9]+)?$"
_SPACED = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT_OF_TIME = re.compile(r"([\d.,][\d., ]*)([a-zí]+)\.?[ ,]*")


def decimal_marks(text: pl.Series) -> set[str]:
    """The marks that some value in the column can only have as its decimal mark."""
    typed = text.filter(~text.str.starts_with(EXACT))
    found = set()
    for mark, other in (".,", ",."):
        as_decimal = rf"(\d[{mark}](\d\d?|\d{{4,}})|(^|[^\d.,])(0|\d{{4,}})[{mark}]\d+)([^\d.,]|$)"
        after_thousands = rf"\d[{other}]\d{{3}}[.,]\d"
        if typed.str.contains(f"{as_decimal}|{after_thousands}").any():
            found.add(mark)
    return found


def plain_numbers(text: pl.Series) -> pl.Series:
    """The values that are bare numbers beyond doubt, and null for the rest. The fast path."""
    cell = pl.first()
    plain = cell.str.contains(_PLAIN) & ~cell.str.contains(f"^{_AMBIGUOUS}$")
    number = cell.str.strip_prefix(EXACT).str.replace(",", ".", literal=True)
    return text.to_frame().select(pl.when(plain).then(number.cast(float, strict=False))).to_series()


def scale(style: Style) -> float:
    """What a bare number of the column is worth."""
    return 0.01 if style.unit == "%" else _hours_in(style.unit or "hours", style)


def read_money(text: str, style: Style) -> float:
    amount, signs = CURRENCY.subn("", _tidy(text), count=1)
    amount = re.sub(r"(?<=\d)[.,]-+$", "", amount.strip())  # as in 50,-
    if signs and amount == "-":  # the accounting format's zero
        return 0.0
    mark = _decimal_mark(style, text)
    # Prices have no third decimal, so 1,250 and €1.250 are both above a thousand.
    if (
        not style.decimal
        and not text.startswith(EXACT)
        and (signs or (style.point_is_decimal and "," in amount))
    ):
        mark = "." if "," in amount else ","
    return _number(amount, mark)


def read_fraction(text: str, style: Style) -> float:
    number, signs = re.subn(r" ?%$", "", _tidy(text))
    value = _number(number, "," if "," in number else ".")  # no fraction runs into thousands
    return round(value / 100, 15) if signs else value * scale(style)


def read_hours(text: str, style: Style) -> float:
    tidy = _tidy(text).lower().removesuffix("?")  # MS Project's mark of an estimate
    if clock := _CLOCK.fullmatch(tidy.removesuffix("h").strip()):
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    tidy = re.sub(r"(?:working|business|work) ?(?=[dhw])", "", tidy)
    tidy = re.sub(r"^pt(?=\d)", "", tidy)  # ISO 8601, as in PT1H15M
    tidy = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1m", tidy)  # as in 1h30
    parts = _AMOUNT_OF_TIME.findall(tidy)
    mark = _decimal_mark(style, text)
    if parts and not _AMOUNT_OF_TIME.sub("", tidy) and all(unit in UNITS for _, unit in parts):
        return sum(_number(n.strip(), mark) * _hours_in(UNITS[unit], style) for n, unit in parts)
    remedy = "Write hours as 1.25, 1h 15m or 01:15:00."
    return _number(tidy, mark, "is not a number of hours", remedy) * scale(style)


def read_count(text: str, style: Style) -> int:
    number = _number(_tidy(text), _decimal_mark(style, text))
    if not number.is_integer():
        raise Unreadable("is not a whole number", "Round it.")
    return int(number)


def read_periods(text: str, style: Style) -> float:
    """A number of periods, or a length of working time. Either may be negative."""
    if style.unit is None and not re.search(r"[a-zA-Z]\W*$", text):
        return _number(_tidy(text), _decimal_mark(style, text))
    tidy = _tidy(text)
    length = text if tidy[:1] not in "+-" else tidy[1:].strip()
    periods = round(read_hours(length, style) / style.hours_per_period, 12)
    return -periods if tidy.startswith("-") else periods


def read_elapsed(text: str, style: Style) -> float:
    """In periods. A week has seven days here, and a year 52 weeks."""
    match = _AMOUNT_OF_TIME.fullmatch(_tidy(text).lower())
    number, unit = (match[1].strip(), match[2]) if match else (_tidy(text), style.unit or "periods")
    unit = "years" if unit in _YEARS else UNITS.get(unit, "")
    problem, remedy = "is not a length of time", "Write periods as 26, or a time as 6 months."
    if unit != "periods" and unit not in _WEEKS_IN:
        raise Unreadable(problem, remedy)
    amount = _number(number, _decimal_mark(style, text), problem, remedy)
    if unit == "periods":
        return amount
    return round(amount * _WEEKS_IN[unit] * style.hours_per_week / style.hours_per_period, 9)


def _hours_in(unit: str, style: Style) -> float:
    return {
        "seconds": 1 / 3600,
        "minutes": 1 / 60,
        "hours": 1.0,
        "days": style.hours_per_day,
        "weeks": style.hours_per_week,
        "months": 4 * style.hours_per_week,
        "periods": style.hours_per_period,
    }[unit]


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).removeprefix(EXACT).replace("\N{MINUS SIGN}", "-")


def _decimal_mark(style: Style, text: str) -> str | None:
    if text.startswith(EXACT):
        return "."
    return style.decimal or ("." if style.point_is_decimal and "," not in text else None)


def _number(
    text: str,
    decimal: str | None,
    problem: str = "is not a number",
    remedy: str = "Write digits only, as in 1250.5.",
) -> float:
    """`decimal` counts only where the text could be read with either mark."""
    if re.fullmatch(_AMBIGUOUS, text):
        if decimal is None:
            readings = f"{float(text.replace(',', '.')):g} or {re.sub('[.,]', '', text)}"
            remedy = 'Set `decimal` to "." or "," under [reading] in lpdc.toml.'
            raise Unreadable(f"is ambiguous: by the decimal mark it is {readings}", remedy)
        marks = decimal
    else:
        marks = ".,"
    for mark in marks:
        thousands = "," if mark == "." else "."
        whole = rf"\d*|[1-9]\d{{0,2}}(?:[{thousands}]\d{{2,3}})*[{thousands}]\d{{3}}"
        digits = _SPACED.sub("", text)
        if re.fullmatch(
            rf"[+-]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", digits
        ):
            number = float(digits.replace(thousands, "").replace(mark, "."))
            if abs(number) > LARGEST:
                raise Unreadable("is too large", f"Keep numbers below {LARGEST:,.0f}.")
            return number
    raise Unreadable(problem, remedy)
