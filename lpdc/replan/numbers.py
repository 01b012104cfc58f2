"""Holds period numbers still where `start = "today"` moves period 1 from run to run.

A number counts from the run that first read it. So a file that nobody touches keeps its dates, and
so does one in which somebody counts the numbers down each week.
"""

import polars as pl

from lpdc.ingest import Case

# For each table: the columns that tell its rows apart, and those that may hold period numbers.
NUMBERED = {
    "tasks": (("task",), ("ready", "due")),
    "goals": (("worker", "skill"), ("due",)),
    "absences": (("worker", "first", "last"), ("first", "last")),
    "pins": (("worker", "task", "first", "last"), ("first", "last")),
    "work_sent": (("task",), ("back",)),
}


def hold_numbers(case: Case, stored: dict[str, int]) -> tuple[Case, dict[str, int]]:
    """The case with each number at the period that it first meant, and those periods by cell."""
    if case.as_of is None or case.settings.horizon.start not in (None, "today"):
        return case, {}
    tables, numbers = {}, dict[str, int]()
    for table, (key, columns) in NUMBERED.items():
        frame, held = case[table], []
        for column in columns:
            cell = pl.concat_str(pl.lit(table), *key, pl.lit(column), pl.col(column), separator="|")
            cell = pl.when(f"{column}_is_number").then(cell)
            period = cell.replace_strict(stored, default=pl.col(column), return_dtype=pl.Int64)
            numbers.update(frame.select(cell.alias("cell"), period).drop_nulls().iter_rows())
            held.append(period.alias(column))
        tables[table] = frame.with_columns(held)
    return case.with_tables(**tables), numbers
