"""Gathers errors and warnings, so that the user sees them all at once."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.wording import count, listing, quoted

MOST_ALIKE = 50  # faults of one kind in one column; the rest are counted
MOST_LISTED = 8

Row = dict[str, Any]
Template = str | Callable[[Row], str]  # text with the row's {columns}, or a function of the row


@dataclass
class FaultList:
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
        self, rows: pl.DataFrame, column: str | None, message: Template, remedy: Template = ""
    ) -> None:
        """One fault for each of `rows`, which say where they came from in `file` and `row`."""
        for row in rows.head(MOST_ALIKE).iter_rows(named=True):
            self.add(_filled(message, row), _filled(remedy, row), row["file"], row["row"], column)
        if rows.height > MOST_ALIKE:
            rest = (
                f"The same applies to {count(rows.height - MOST_ALIKE, 'more row')}, from here on."
            )
            self.add(rest, "", rows["file"][MOST_ALIKE], rows["row"][MOST_ALIKE], column)

    def once(self, rows: pl.DataFrame, column: str, message: str, remedy: str = "") -> None:
        """One fault for each file among `rows`; `message` may use {rows} and {names}."""
        by_file = rows.select("file", "row", column).partition_by("file", maintain_order=True)
        for part in by_file:
            names = quoted_names(part[column].drop_nulls().unique(maintain_order=True))
            text = message.format(rows=count(part.height, "row"), names=names)
            self.add(text, remedy, part["file"][0], part["row"][0], column)

    def in_reading_order(self) -> tuple[Fault, ...]:
        distinct = dict.fromkeys(self.faults)
        return tuple(sorted(distinct, key=lambda fault: (fault.file or "", fault.row or 0)))


class Findings:
    def __init__(self, errors: Iterable[Fault] = (), warnings: Iterable[Fault] = ()) -> None:
        self.headings: dict[tuple[str, str], str] = {}
        self.errors = FaultList(self.headings, list(errors))
        self.warnings = FaultList(self.headings, list(warnings))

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


def quoted_names(names: Iterable[object]) -> str:
    return listing(map(quoted, names), MOST_LISTED)


def _filled(template: Template, row: Row) -> str:
    if callable(template):
        return template(row)
    return template.format_map({k: quoted(v) if isinstance(v, str) else v for k, v in row.items()})
