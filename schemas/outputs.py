"""Every published table, and the check that each passes before it is published."""

import pandera.polars as pa
import polars as pl

from lpdc.schemas import (
    explain_outputs,
    learning_outputs,
    plan_outputs,
    replan_outputs,
    risk_outputs,
)

Tables = dict[str, type[pa.DataFrameModel]]

_WARNINGS: Tables = {"warnings": plan_outputs.Warnings}
TABLES_BY_JOB: dict[str, Tables] = {
    "plan": plan_outputs.TABLES
    | explain_outputs.TABLES
    | replan_outputs.TABLES
    | learning_outputs.FIT_TABLES
    | risk_outputs.TABLES,
    "fit": learning_outputs.FIT_TABLES | _WARNINGS,
    "compare": explain_outputs.COMPARISON_TABLES | _WARNINGS,
}
TABLES: Tables = {name: table for job in TABLES_BY_JOB.values() for name, table in job.items()}


def conform(name: str, frame: pl.DataFrame | None = None) -> pl.DataFrame:
    """The frame with its table's columns, order and types; without rows if there is no frame."""
    columns = TABLES[name].to_schema().columns
    types = {column: spec.dtype.type for column, spec in columns.items()}
    if frame is None or frame.is_empty():
        return pl.DataFrame(schema=types)
    return frame.select(pl.col(column).cast(kind) for column, kind in types.items())


def checked_tables(job: str, frames: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """All the tables of a job. One that breaks its schema raises, and so is never published."""
    tables = {name: conform(name, frames.get(name)) for name in TABLES_BY_JOB[job]}
    for name, table in tables.items():
        if not table.is_empty():
            TABLES[name].validate(table, lazy=True)
    return tables
