"""One name for each person, whether an export gives an account id, a login or an address."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from lpdc.ingest.case import RawTable
from lpdc.ingest.cells.words import tidy_names
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.findings import MOST_LISTED, Findings, quoted_names
from lpdc.ingest.tables.references import other_names
from lpdc.names import name_key
from lpdc.schemas.columns import Kind, column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.wording import listing, quoted

# Beside a worker, these name the same person.
IDENTIFIERS = ("User Account ID", "Account ID", "Username", "Login", "Email", "Full name")

_JIRA_ROLES = ("Assignee", "Reporter", "Creator")  # each has a column "... Id" beside it
_ACCOUNT_ID = re.compile(r"(?i)\d+:[0-9a-f-]+|[0-9a-f]{24}|jirauser\d+")


class People:
    """Gathers which names stand side by side in a row, and leads each to a worker."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._linked: dict[str, set[str]] = defaultdict(set)
        self._spellings: dict[str, str] = {}
        self.workers: dict[str, str] = {}  # by the key of each name that the workers table gives

    def learn(self, grid: Grid, table: RawTable, one_a_row: bool) -> None:
        if table.table == "workers":
            self._add_workers(table.frame)
        if one_a_row and table.table in ("workers", "history") and "worker" in table.frame:
            for heading in filter(grid.under, IDENTIFIERS):
                beside = grid.cells.select("row", other=grid.text(heading))
                pairs = table.frame.select("row", "worker").join(beside, on="row").drop("row")
                self._link(pairs, grid, heading)
        for role in _JIRA_ROLES if table.table == "tasks" and table.imported else ():
            pairs = grid.cells.select(worker=grid.text(role), other=grid.text(f"{role} Id"))
            self._link(pairs, grid, f"{role} Id")

    def _add_workers(self, frame: pl.DataFrame) -> None:
        if "worker" in frame:
            rows = frame.with_columns(tidy_names(frame["worker"])).drop_nulls("worker").to_dicts()
            for row in rows:
                for name in (*other_names(row.get("other_names")), row["worker"]):
                    self.workers[name_key(name)] = row["worker"]

    def _link(self, pairs: pl.DataFrame, grid: Grid, heading: str) -> None:
        pairs = pairs.drop_nulls().unique(maintain_order=True)
        pairs = pairs.with_columns(map(tidy_names, pairs.iter_columns()))
        if heading != "Full name" and pairs["worker"].is_duplicated().any():
            shared = pairs.filter(pl.col("worker").is_duplicated())["worker"].unique().sort()
            self._findings.warnings.add(
                f"These have several accounts, yet count as one person: {quoted_names(shared)}.",
                "If two people share a name, rename one in the program that wrote the file.",
                grid.origin,
                column=grid.heading(heading),
            )
        if heading == "Email":  # a team may share an address
            pairs = pairs.filter(pl.col("other").is_unique())
        for name, other in pairs.iter_rows():
            self._linked[name_key(name)].add(name_key(other))
            self._linked[name_key(other)].add(name_key(name))
            for each in (name, other):
                self._spellings.setdefault(name_key(each), each)

    def worker(self, name: str) -> str | None:
        """The one worker whom the name is most closely tied to."""
        rings = list(self._rings(name))
        guesses = [k for ring in rings for key in ring for k in _guesses(self._spelt(key, name))]
        for keys in (*rings, guesses):
            if found := {self.workers[key] for key in keys if key in self.workers}:
                return found.pop() if len(found) == 1 else None
        return None

    def _spelt(self, key: str, name: str) -> str:
        return self._spellings.get(key, name)

    def _rings(self, name: str) -> Iterator[set[str]]:
        """The name's key, then the keys beside it, then those beside them."""
        ring, seen = {name_key(name)}, set[str]()
        while ring:
            yield ring
            seen |= ring
            ring = {other for key in ring for other in self._linked.get(key, ())} - seen

    def _usual(self, name: str, used: set[str]) -> str:
        """A worker's name, or for someone who has left, the most readable name in use."""
        if worker := self.worker(name):
            return worker
        keys = set().union(*self._rings(name))
        if keys & self.workers.keys():  # namesakes, who cannot be told apart
            return name
        names = [self._spelt(key, name) for key in keys & used]
        return min(names, key=lambda n: (bool(_ACCOUNT_ID.fullmatch(n)), "@" in n, " " not in n, n))

    def unified(self, tables: list[RawTable]) -> list[RawTable]:
        """The tables, with the usual name for each person whom an export or a history names."""
        named = {
            i: table.frame["worker"].drop_nulls().unique().sort()
            for i, table in enumerate(tables)
            if _names_people(table)
            and (table.imported or (table.table == "history" and self._linked))
        }
        used = {name_key(name) for names in named.values() for name in tidy_names(names)}
        tables = list(tables)
        for i, names in named.items():
            usual = {
                cell: meant
                for cell, name in zip(names, tidy_names(names), strict=True)
                if name_key(name) not in self.workers
                and name_key(meant := self._usual(name, used)) != name_key(name)
            }
            if usual:
                frame = tables[i].frame.with_columns(pl.col("worker").replace(usual))
                tables[i] = replace(tables[i], frame=frame)
                pairs = (f"{quoted(cell)} is {quoted(meant)}" for cell, meant in usual.items())
                message = f"People are matched across files: {listing(pairs, MOST_LISTED)}."
                self._findings.warnings.add(message, "", tables[i].origin)
        return tables


def _names_people(table: RawTable) -> bool:
    spec = column_specs(INPUTS[table.table]).get("worker")
    is_used = spec is not None and spec.kind is Kind.WORKER and "worker" in table.frame
    return is_used and table.table != "workers"


def _guesses(name: str) -> Iterator[str]:
    """ida.berg@example.com and "Berg, Ida" both spell out Ida Berg."""
    if "@" in name:
        yield name_key(name.partition("@")[0])
    if name.count(",") == 1:
        yield name_key(" ".join(reversed(name.split(","))))
