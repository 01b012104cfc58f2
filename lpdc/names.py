"""When two spellings are the same name, and which name a misspelling may have meant."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from lpdc.wording import quoted

ALIKE = 0.6  # worth suggesting
MISSPELT = 0.8  # so alike that it is hardly meant as another name

# Between letters, "user.a" and "user_a" are "User A". Between digits, 1.1 is not 11.
_SEPARATOR = re.compile(r"\s+|(?<=[^\W\d_])[._](?=[^\W\d_]|\s|$)")


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or character width."""
    return _SEPARATOR.sub("", unicodedata.normalize("NFKC", name).casefold())


def heading_key(heading: str) -> str:
    """Equal for headings, file names and keywords that have the same letters and digits."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))


def closest(name: str, known: Iterable[str], likeness: float = ALIKE) -> str | None:
    # Spreadsheets drop leading zeros, and people swap letters: both count as equal here.
    by_key = {name_key(each).lstrip("0"): each for each in known}
    key = name_key(name).lstrip("0")
    matches = get_close_matches(key, by_key, n=1, cutoff=likeness) or [
        other for other in by_key if len(other) == len(key) > 2 and sorted(other) == sorted(key)
    ]
    return by_key[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str], otherwise: str = "") -> str:
    match = closest(name, known)
    return otherwise if match is None else f"Did you mean {quoted(match)}?"
