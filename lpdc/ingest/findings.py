"""Gathers errors and warnings, so that the user sees them all at once."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from lpdc.domain import Fault, InputError

MOST_ALIKE = 50  # faults of one kind in one column; the rest are counted
MOST_LISTED = 8

Row = dict[str, Any]
Wording = str | Callable[[Row], str]  # a template over the row's columns, or a function of the row


@dataclass
class Log:
    """Faults of one severity. `headings` gives a column the name that it has in the user's file."""

    headings: dict[tuple[str, str], str]
    faults: list[Fault] = field(default_factory=list)

    def add(
        self,
        message: str,
        remedy: str = "",
        file: str | None = None,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        heading = self.headings.get((file or "", column or ""), column)
        self.faults.append(Fault(message, remedy, file, row, heading))

    def each(
        self, rows: pl.DataFrame, column: str | None, message: Wording, remedy: Wording = ""
    ) -> None:
        """One fault for each of `rows`, which say where they came from in `file` and `row`."""
        for row in rows.head(MOST_ALIKE).iter_rows(named=True):
            self.add(_word(message, row), _word(remedy, row), row["file"], row["row"], column)
        if rows.height > MOST_ALIKE:
            rest = (
                f"The same holds for {count(rows.height - MOST_ALIKE, 'more row')}, from here on."
            )
            self.add(rest, "", rows["file"][MOST_ALIKE], rows["row"][MOST_ALIKE], column)

    def once(self, rows: pl.DataFrame, column: str, message: str, remedy: str = "") -> None:
        """One fault for each file among `rows`; `message` may use {rows} and {names}."""
        by_file = rows.select("file", "row", column).partition_by("file", maintain_order=True)
        for part in by_file:
            names = listing(part[column].drop_nulls().unique(maintain_order=True))
            text = message.format(rows=count(part.height, "row"), names=names)
            self.add(text, remedy, part["file"][0], part["row"][0], column)

    def in_reading_order(self) -> tuple[Fault, ...]:
        distinct = dict.fromkeys(self.faults)
        return tuple(sorted(distinct, key=lambda fault: (fault.file or "", fault.row or 0)))


class Findings:
    def __init__(self, errors: Iterable[Fault] = (), warnings: Iterable[Fault] = ()) -> None:
        self.headings: dict[tuple[str, str], str] = {}
        self.errors = Log(self.headings, list(errors))
        self.warnings = Log(self.headings, list(warnings))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Records an InputError and carries on after the block."""
        try:
            yield
        except InputError as error:
            self.errors.faults.extend(error.faults)

    def raise_errors(self) -> None:
        if self.errors.faults:
            raise InputError(self.errors.in_reading_order())


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[object]) -> str:
    names = list(names)
    shown = ", ".join(map(quoted, names[:MOST_LISTED]))
    return shown if len(names) <= MOST_LISTED else f"{shown} and {len(names) - MOST_LISTED:,} more"


def quoted(value: object) -> str:
    """The user's text, made fit for one line of a terminal."""
    text = "".join(c for c in " ".join(str(value).split()) if c.isprintable())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def _word(wording: Wording, row: Row) -> str:
    if callable(wording):
        return wording(row)
    return wording.format_map({k: quoted(v) if isinstance(v, str) else v for k, v in row.items()})
