"""A case before and after validation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import Fault
from lpdc.ingest.files.grid import EXACT
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.reading import Spelling

Tables = dict[str, pl.DataFrame]


class Fetched(NamedTuple):
    """A table that did not come from a file. Faults name its `origin`."""

    origin: str
    frame: pl.DataFrame


@dataclass(frozen=True)
class RawTable:
    """What one source holds for one table: `row`, and text under lpdc's column names."""

    table: str
    origin: str
    frame: pl.DataFrame
    headings: Mapping[str, str]  # what the source calls each column
    spelling: Spelling
    units: Mapping[str, str] = field(default_factory=dict)  # of the bare numbers in a column
    point_is_decimal: bool = True  # unless something says otherwise
    imported: bool = False  # another program's export, which may cover more than the case


@dataclass(frozen=True)
class RawCase:
    """A case as it was read. `validate` reports its faults together with those that it finds."""

    settings: Settings
    sources: tuple[RawTable, ...]
    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()
    unread: frozenset[str] = frozenset()  # tables and sections of settings that `faults` spoilt
    passed_over: tuple[Fault, ...] = ()  # those of the `warnings` that name a file that is not read

    def frames(self) -> Tables:
        """For each table, the text of all its sources, with the `file` and `row` of each row."""
        parts: dict[str, list[pl.DataFrame]] = {}
        for source in self.sources:
            text = source.frame.with_columns(pl.col(pl.String).str.strip_prefix(EXACT))
            part = text.select(pl.lit(source.origin).alias("file"), pl.all())
            parts.setdefault(source.table, []).append(part)
        return {table: pl.concat(frames, how="diagonal") for table, frames in parts.items()}


class Stated(NamedTuple):
    """What a case needs to become input again."""

    tables: Tables  # typed, with names and links resolved, but with dates and without defaults
    validated: Tables  # what became of them


@dataclass(frozen=True)
class Case:
    """A valid case, from `load_case` or `make_case`.

    Attributes:
        settings: The sections of lpdc.toml.
        calendar: Turns periods into dates. `calendar.slots` is what slots = "auto" picked.
        tables: Every input table as a Polars frame, with defaults filled in and with dates as
            period numbers. `case.tasks` is short for `case.tables["tasks"]`.
        warnings: What was assumed or left out.
    """

    settings: Settings
    calendar: Calendar
    tables: Mapping[str, pl.DataFrame]
    warnings: tuple[Fault, ...] = ()
    stated: Stated | None = field(default=None, repr=False, compare=False)

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.tables[table]

    def __getattr__(self, table: str) -> pl.DataFrame:
        """`case.tasks` is `case["tasks"]`."""
        try:
            return vars(self)["tables"][table]
        except KeyError:
            raise AttributeError(table) from None

    @property
    def as_of(self) -> date | None:
        """The day from which to replan, if there is one."""
        return self.calendar.as_of

    def with_tables(self, **tables: pl.DataFrame) -> "Case":
        return replace(self, tables={**self.tables, **tables})

    def replace(
        self, *, settings: Mapping[str, Any] | None = None, as_of: date | None = None, **tables: Any
    ) -> "Case":
        """A changed copy, validated anew. It takes the arguments of `make_case`.

        A table replaces the one of its name, and None removes it. `settings` are merged in.
        """
        from lpdc.ingest.frames import changed_case  # which builds on this module

        return changed_case(self, tables, settings, as_of)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write lpdc.toml and a CSV file for each table into a new or empty folder."""
        from lpdc.ingest.stated import save_case  # which builds on this module

        save_case(self, Path(folder))
