"""Which columns of a file fill which table: lpdc's own layout, the presets, and the user's."""

import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from itertools import chain
from typing import Any

from lpdc.domain import Fault, InputError
from lpdc.names import did_you_mean, heading_key
from lpdc.schemas.columns import column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.settings.reading import ImportSettings

PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
SKILLS_MATRIX = "skills_matrix"  # has no fixed headings

_BY_COLUMN = ("columns", "constants", "values", "units")


@dataclass(frozen=True)
class Preset:
    imports: tuple[dict[str, Any], ...]
    signature: tuple[str | list[str], ...] = ()  # headings that mark its files; any one of a list
    caution: str = ""  # what it assumes
    synonyms: dict[str, list[str]] = field(default_factory=dict)  # other spellings of its headings
    harmless: tuple[str, ...] = ()  # patterns for the headings that cannot matter to a plan

    @property
    def usual_headings(self) -> dict[str, str]:
        """By the key of each synonym."""
        return {heading_key(s): usual for usual, others in self.synonyms.items() for s in others}

    def lacks(self, headings: Collection[str | None]) -> list[str]:
        """The headings of the signature that are not among these."""
        keys = {heading_key(heading) for heading in headings if heading}
        keys |= {heading_key(usual) for key, usual in self.usual_headings.items() if key in keys}
        return [any_of[0] for any_of in self.marks if not keys & set(map(heading_key, any_of))]

    @property
    def marks(self) -> list[list[str]]:
        return [[mark] if isinstance(mark, str) else mark for mark in self.signature]


@dataclass(frozen=True)
class Layout:
    """How one file fills one table."""

    table: str
    mapping: ImportSettings
    stated: frozenset[str] = frozenset()  # headings that the user named, which must be there

    def headings_for(self, column: str) -> tuple[str, ...]:
        """The headings or templates that the mapping gives for a column, best first."""
        given = self.mapping.columns.get(column, ())
        return (given,) if isinstance(given, str) else given

    @property
    def vocabulary(self) -> set[str]:
        """The keys of all headings that may be read."""
        headings = [self.mapping.each or "", *self.mapping.other_than, *self.mapping.skip]
        for name, spec in column_specs(INPUTS[self.table]).items():
            headings += [name, *spec.synonyms, *_headings_in(self.headings_for(name))]
        return set(map(heading_key, headings)) - {""}


@cache
def presets() -> dict[str, Preset]:
    paths = sorted(files("lpdc.ingest").joinpath("presets").iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".toml"): Preset(**tomllib.loads(path.read_text(encoding="utf-8")))
        for path in paths
    }


def signatures() -> set[str]:
    """The keys of the headings that mark some preset, with their synonyms."""
    return {
        heading_key(spelling)
        for preset in presets().values()
        for heading in chain(*preset.marks)
        for spelling in (heading, *preset.synonyms.get(heading, ()))
    }


def recognise(name: str, headings: Collection[str | None]) -> str | None:
    """The preset that a file's headings, or else its name, point to."""
    fitting = [
        n for n, preset in presets().items() if preset.signature and not preset.lacks(headings)
    ]
    by_name = SKILLS_MATRIX if heading_key(SKILLS_MATRIX) in heading_key(name) else None
    return max(fitting, key=lambda n: len(presets()[n].signature), default=by_name)


def near_miss(headings: Collection[str | None]) -> tuple[str, str] | None:
    """A preset whose first mark is among the headings, and the only one that is not."""
    for name, preset in sorted(presets().items(), key=lambda each: -len(each[1].signature)):
        lacking = preset.lacks(headings)
        if len(lacking) == 1 and lacking[0] not in preset.marks[0]:
            return name, lacking[0]
    return None


def layouts_of(given: ImportSettings) -> list[Layout]:
    """One for each table that the import fills. The user's settings win over the preset's."""
    own = given.model_dump(exclude_unset=True)
    parts = _parts(given)
    known = {column for part in parts for column in column_specs(INPUTS[part["table"]])}
    faults = [
        _fault(
            given, f'{setting} names "{column}", which is no column of the table.', column, known
        )
        for setting in _BY_COLUMN
        for column in own.get(setting, {})
        if column not in known
    ]
    if faults:
        raise InputError(faults)
    return [_amended(part, own) for part in parts]


def _parts(given: ImportSettings) -> list[dict[str, Any]]:
    parts: list[dict[str, Any]] = [{"table": table} for table in INPUTS]
    if given.preset is not None:
        if given.preset not in presets():
            message = f'there is no preset "{given.preset}".'
            raise InputError([_fault(given, message, given.preset, presets())])
        parts = list(presets()[given.preset].imports)
        if given.table is None:
            return parts
    tables = dict.fromkeys(part["table"] for part in parts)
    if given.table not in tables:
        message = f'it cannot fill "{given.table}".' if given.table else "name a table or a preset."
        raise InputError([_fault(given, message, given.table or "", tables)])
    return [part for part in parts if part["table"] == given.table]


def _amended(part: dict[str, Any], own: dict[str, Any]) -> Layout:
    table = part["table"]
    columns = column_specs(INPUTS[table])
    mine = {s: {c: v for c, v in own.get(s, {}).items() if c in columns} for s in _BY_COLUMN}
    merged = part | own | {s: part.get(s, {}) | mine[s] for s in _BY_COLUMN}
    merged["other_than"] = (*part.get("other_than", ()), *own.get("other_than", ()))
    for column, meanings in mine["values"].items():  # first, since the first match counts
        merged["values"][column] = meanings | part.get("values", {}).get(column, {}) | meanings
    layout = Layout(table, ImportSettings(**merged))
    stated = [h for column in mine["columns"] for h in _headings_in(layout.headings_for(column))]
    stated += [*own.get("skip", ()), *filter(None, [own.get("each")])]
    return Layout(table, layout.mapping, frozenset(stated) - {"*"})


def _headings_in(sources: tuple[str, ...]) -> Iterator[str]:
    for source in sources:
        yield from PLACEHOLDER.findall(source) or [source]


def _fault(given: ImportSettings, message: str, name: str, known: Collection[str]) -> Fault:
    remedy = did_you_mean(name, known, f"Choose from: {', '.join(sorted(known))}.")
    return Fault(f'[[imports]] of "{given.file}": {message}', remedy, "lpdc.toml")
