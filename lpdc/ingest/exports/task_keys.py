"""Timers take free text, in which people write the key of an issue: "SH-1 fit the lid"."""

import re
from dataclasses import replace

import polars as pl

from lpdc.ingest.case import RawTable
from lpdc.names import name_key

_KEY = re.compile(r"\b[A-Za-z][A-Za-z0-9_]*-\d+\b")


def with_task_keys(tables: list[RawTable]) -> list[RawTable]:
    """In timesheets, text that is no task's name and holds the key of one task stands for it."""
    listed = (table for table in tables if table.table == "tasks" and "task" in table.frame)
    known = {name_key(task) for table in listed for task in table.frame["task"].drop_nulls()}
    return [_keyed(table, known) if _is_timesheet(table) else table for table in tables]


def _is_timesheet(table: RawTable) -> bool:
    return table.table == "history" and table.imported and "task" in table.frame


def _keyed(table: RawTable, known: set[str]) -> RawTable:
    meant = {}
    for text in table.frame["task"].drop_nulls().unique():
        keys = {key for key in _KEY.findall(text) if name_key(key) in known}
        if len(keys) == 1 and name_key(text) not in known:
            meant[text] = keys.pop()
    return replace(table, frame=table.frame.with_columns(pl.col("task").replace(meant)))
