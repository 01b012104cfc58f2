"""Names, flags and keywords."""

from collections.abc import Mapping

import polars as pl

from lpdc.ingest.cells.style import Unreadable
from lpdc.ingest.files.grid import EXACT
from lpdc.names import did_you_mean, name_key

# Outside names, these say "no value" as an empty cell does.
NOTHING = r"^(?i:-+|[\u2013\u2014]|n/?a|n\.a\.|null|none|\\N)$"

_YES = "yes y true t 1 1.0 x ✓ ✔ ☑ on ja j wahr oui vrai sí si sim verdadero"
_NO = "no n false f 0 0.0 ☐ off nein nee falsch non faux não falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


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
