"""The equipment that tasks need."""

import re

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings
from lpdc.ingest.tables import references
from lpdc.ingest.tables.references import names_in
from lpdc.names import name_key
from lpdc.schemas.columns import Kind

_COUNTED = (
    re.compile(r"(?P<count>[1-9]\d{0,5})(?:\s*[x\u00d7*])?\s+(?P<name>.+)"),
    re.compile(r"(?P<name>.+?)(?:\s+x|\s*[\u00d7*:(])\s*(?P<count>[1-9]\d{0,5})\)?"),
)


def resolve_needs(tables: Tables, doubtful: set[str], findings: Findings) -> None:
    """Adds the column `equipment` of tasks to `needs`, and checks the names."""
    known = {*map(name_key, names_in(tables["equipment"], "equipment")), "none", "-"}
    rows = [
        {column: task[column] for column in ("file", "row", "imported", "flawed", "task")}
        | {"equipment": name, "count": count}
        for task in tables["tasks"].drop_nulls(["task", "equipment"]).iter_rows(named=True)
        for name, count in _read_list(task["equipment"], known)
        if name_key(name) not in ("none", "-")
    ]
    tables["needs"] = pl.concat([tables["needs"], pl.DataFrame(rows, tables["needs"].schema)])
    references.unify_spellings(tables, Kind.EQUIPMENT)
    if "equipment" not in doubtful:
        names = names_in(tables["equipment"], "equipment")
        references.drop_unknown(tables, Kind.EQUIPMENT, names, findings)


def _read_list(cell: str, known: set[str]) -> list[tuple[str, int]]:
    parts = [cell] if name_key(cell) in known else cell.split(";" if ";" in cell else ",")
    return [_read_need(part.strip(), known) for part in parts if part.strip()]


def _read_need(text: str, known: set[str]) -> tuple[str, int]:
    if name_key(text) not in known:
        for pattern in _COUNTED:
            if match := pattern.fullmatch(text):
                name = match["name"]
                is_plural = name_key(name) not in known and name_key(name[:-1]) in known
                return name.removesuffix("s") if is_plural else name, int(match["count"])
    return text, 1


def warn_of_shortages(tables: Tables, findings: Findings) -> None:
    stock = tables["equipment"].select("equipment", stock="count")
    needs = tables["needs"].join(stock, on="equipment", maintain_order="left")
    findings.warnings.each(
        needs.filter(pl.col("count").fill_null(1) > pl.col("stock")),
        "equipment",
        "{task} needs {count} of {equipment}, and the count is {stock}, so staff cannot do it.",
        "Correct one of the counts.",
    )
