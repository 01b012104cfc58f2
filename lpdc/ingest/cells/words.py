"""Names, flags and keywords."""

import re
from collections.abc import Mapping

import polars as pl

from lpdc.calendar import WEEKDAYS
from lpdc.ingest.cells.style import Unreadable
from lpdc.ingest.files.grid import EXACT
from lpdc.names import did_you_mean, name_key

# Outside names, these say "no value" as an empty cell does.
NOTHING = r"^(?i:-+|[\u2013\u2014]|n/?a|n\.a\.|null|none|\\N)$"

_YES = "yes y true t 1 1.0 x ✓ ✔ ☑ on ja j wahr oui vrai sí si sim verdadero"
_NO = "no n false f 0 0.0 ☐ off nein nee falsch non faux não falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
# English, German, French and Spanish. Two letters will do, if they fit one day only.
_DAYS = (
    "monday montag lundi lunes",
    "tuesday dienstag mardi martes",
    "wednesday mittwoch mercredi miércoles",
    "thursday donnerstag jeudi jueves",
    "friday freitag vendredi viernes",
    "saturday samstag samedi sábado",
    "sunday sonntag dimanche domingo",
)


def tidy_names(text: pl.Series) -> pl.Series:
    """Names stay as they are written, but for what cannot be seen and Excel's guard ="007"."""
    distinct = text.drop_nulls().unique()
    tidy = (
        distinct.str.strip_prefix(EXACT)
        .str.replace(r'^="(.+)"$', "$1")
        .str.replace_all(r"\x1b\[[0-9;]*m", "")
        .str.replace_all(r"\s*(?:\p{Cc}|_x000D_)+\s*|\xa0", " ")
        .str.strip_chars()
        .str.normalize("NFC")
    )
    changed = distinct != tidy
    return text.replace(distinct.filter(changed), tidy.filter(changed)) if changed.any() else text


def read_flag(text: str) -> bool:
    try:
        return _FLAGS[name_key(text.removeprefix(EXACT))]
    except KeyError:
        raise Unreadable("is neither yes nor no", "Write yes or no.") from None


def read_choice(text: str, choices: Mapping[str, str]) -> str:
    try:
        return choices[name_key(text.removeprefix(EXACT))]
    except KeyError:
        meanings = list(dict.fromkeys(choices.values()))
        remedy = did_you_mean(text, meanings, "Write one of these.")
        raise Unreadable(f"is none of {', '.join(meanings)}", remedy) from None


def read_weekdays(text: str) -> str:
    """As "mon tue thu", whether the cell lists days or gives ranges of them."""
    tidy = re.sub(
        r"\s*[-\u2013]\s*|\s+(?:to|through|bis)\s+", "-", text.removeprefix(EXACT).lower()
    )
    days: set[int] = set()
    for part in re.findall(r"[^\s,;/&+|]+", re.sub(r"\band\b|\.", " ", tidy.replace(".-", "-"))):
        ends = [_weekday(word) for word in part.split("-")]
        if len(ends) > 2:  # Mon-Wed-Fri is a list
            days.update(ends)
        else:
            days.update((ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1))
    return " ".join(WEEKDAYS[day] for day in sorted(days or {_weekday("")}))


def _weekday(word: str) -> int:
    stems = [stem for stem in (word, word.removesuffix("s")) if len(stem) >= 2]
    for stem in stems:
        days = [i for i, names in enumerate(_DAYS) if f" {stem}" in f" {names}"]
        if days and (len(days) == 1 or stem in ("di", "do")):  # these two are German
            return days[0]
    raise Unreadable("is not a list of weekdays", "Write it as Mon Tue Thu, or Mon-Thu.")
