"""Names across tables: one spelling for each, none twice, and none that is unknown."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import FaultList, Findings, Row
from lpdc.names import did_you_mean, name_key
from lpdc.schemas.columns import Kind, column_specs, table_key
from lpdc.schemas.inputs import INPUTS, NOBODY
from lpdc.wording import quoted

_DEFINED_IN = {
    Kind.WORKER: "workers",
    Kind.TASK: "tasks",
    Kind.SKILL: "skills",
    Kind.EQUIPMENT: "equipment",
}
_CORRECTIONS = ("contracts_begun", "work_sent")  # they may outlive what they name


def columns_of(kind: Kind) -> Iterator[tuple[str, str]]:
    """(table, column) of each column of the kind, the defining table first."""
    for table in sorted(INPUTS, key=lambda table: table != _DEFINED_IN[kind]):
        yield from (
            (table, n) for n, spec in column_specs(INPUTS[table]).items() if spec.kind is kind
        )


def names_in(frame: pl.DataFrame, column: str) -> list[str]:
    return frame[column].drop_nulls().unique(maintain_order=True).to_list()


def unify_spellings(tables: Tables, kind: Kind, preferred: Collection[str] = ()) -> None:
    """Spells each name everywhere as its own table does; skills have none, so as most rows do."""
    uses = list(columns_of(kind))
    names = {use: names_in(tables[use[0]], use[1]) for use in uses}
    keys = {name: name_key(name) for name in dict.fromkeys(chain(preferred, *names.values()))}
    if len(set(keys.values())) == len(keys):
        return
    rows: Counter[str] = Counter()
    if kind is Kind.SKILL:
        for table, column in uses:
            rows.update(dict(tables[table][column].value_counts().iter_rows()))
    spellings: dict[str, str] = {}
    for name in sorted(keys, key=lambda name: (name not in preferred, -rows[name])):
        spellings.setdefault(keys[name], name)
    for table, column in uses:
        unified = {name: spellings[keys[name]] for name in names[table, column]}
        if changed := {name: usual for name, usual in unified.items() if name != usual}:
            tables[table] = tables[table].with_columns(pl.col(column).replace(changed))


def replace_other_names(tables: Tables, findings: Findings) -> None:
    """Wherever a worker goes by one of their `other_names`, puts their name."""
    workers = tables["workers"].drop_nulls("worker")
    owners = {name_key(name): name for name in workers["worker"]}
    others: dict[str, str] = {}
    for row in workers.drop_nulls("other_names").iter_rows(named=True):
        for name in other_names(row["other_names"]):
            owner = owners.setdefault(name_key(name), row["worker"])
            others[name_key(name)] = owner
            if owner != row["worker"]:
                message = (
                    f"{quoted(name)} would mean both {quoted(owner)} and {quoted(row['worker'])}."
                )
                remedy = "Give each name to one worker."
                findings.errors.add(message, remedy, row["file"], row["row"], "other_names")
    for table, column in columns_of(Kind.WORKER) if others else ():
        used = names_in(tables[table], column) if table != "workers" else []
        if meant := {name: others[name_key(name)] for name in used if name_key(name) in others}:
            tables[table] = tables[table].with_columns(pl.col(column).replace(meant))


def other_names(cell: str | None) -> list[str]:
    """A cell with commas may be a list, or one name such as "Ruiz, Ana"; it counts as both."""
    parts = (cell or "").split(";")
    if len(parts) == 1 and "," in parts[0]:
        parts += parts[0].split(",")
    return [part.strip() for part in parts if part.strip()]


def drop_duplicates(tables: Tables, findings: Findings) -> None:
    for table, model in INPUTS.items():
        if key := table_key(model):
            tables[table] = without_repeats(tables[table], key, findings.errors)
    qualifications = tables["qualifications"]
    pair = ("worker", "skill")
    strictest = qualifications.with_columns(pl.col("supervised").any().over(pair))
    tables["qualifications"] = without_repeats(strictest, pair, findings.warnings)


def without_repeats(frame: pl.DataFrame, key: tuple[str, ...], log: FaultList) -> pl.DataFrame:
    whole = pl.all_horizontal(pl.col(key).is_not_null())
    repeat = whole & ~pl.struct(key).is_first_distinct()
    first = {f"first_{place}": pl.col(place).first().over(key) for place in ("file", "row")}

    def message(row: Row) -> str:
        where = "" if row["first_file"] == row["file"] else f" of {row['first_file']}"
        what = " with ".join(f"{column} {quoted(row[column])}" for column in key)
        return f"This is a duplicate: {what} is in row {row['first_row']}{where} already."

    log.each(frame.with_columns(**first).filter(repeat), key[-1], message, "Keep one of them.")
    return frame.filter(~repeat)


def drop_unknown(tables: Tables, kind: Kind, known: list[str], findings: Findings) -> None:
    """The history is exempt: it reaches back to people, tasks and skills that are gone."""
    noun = kind.name.lower()
    where = _DEFINED_IN[kind]
    for table, column in columns_of(kind):
        if table == "history":
            continue
        allowed = list(known)
        if (table, kind) == ("experience", Kind.WORKER):
            allowed += names_in(tables["history"], "worker")
        if (table, kind) == ("qualifications", Kind.WORKER):
            allowed.append(NOBODY)
        unknown = ~pl.col(column).is_in(allowed).fill_null(True)
        rows = tables[table].filter(unknown).with_columns(name=pl.col(column))
        excused = pl.col("imported") | (table in _CORRECTIONS)

        def remedy(row: Row) -> str:
            return did_you_mean(row["name"], known, f"Correct the name, or add it to {where}.")

        message = f"The {noun} {{name}} is unknown"
        findings.errors.each(rows.filter(~excused), column, f"{message}.", remedy)
        findings.warnings.each(
            rows.filter(excused), column, f"{message}, so this is left out.", remedy
        )
        tables[table] = tables[table].filter(~unknown)
