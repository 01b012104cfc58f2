"""Adds a run's tables to a PostgreSQL schema: all of them or none, and only once."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import polars as pl

from lpdc.warehouse.errors import Refusal
from lpdc.warehouse.sql import identifier, literal

if TYPE_CHECKING:
    from adbc_driver_manager.dbapi import Cursor


def add_run(cursor: "Cursor", schema: str, run_id: str, tables: Mapping[str, pl.DataFrame]) -> None:
    runs = identifier(schema, "runs")
    cursor.execute("BEGIN")
    # Two deliveries at once would race to create the same tables.
    cursor.execute(f"SELECT pg_advisory_xact_lock(hashtext({literal(schema)}))::text").fetchall()
    _create_ledger(cursor, schema)
    if not cursor.execute(f"SELECT 1 FROM {runs} WHERE run_id = {literal(run_id)}").fetchall():
        for name, frame in tables.items():
            _add_rows(cursor, schema, name, frame)
        names = ", ".join(map(literal, tables))
        cursor.execute(
            f"INSERT INTO {runs} VALUES ({literal(run_id)}, clock_timestamp(), ARRAY[{names}])"
        )
    cursor.execute("COMMIT")


def _create_ledger(cursor: "Cursor", schema: str) -> None:
    # IF NOT EXISTS would ask for the right to create schemas even where this one exists.
    if not cursor.execute(
        f"SELECT 1 FROM pg_namespace WHERE nspname = {literal(schema)}"
    ).fetchall():
        cursor.execute(f"CREATE SCHEMA {identifier(schema)}")
    if not _own_columns(cursor, schema, "runs"):
        cursor.execute(
            f"CREATE TABLE {identifier(schema, 'runs')} "
            "(run_id text PRIMARY KEY, delivered_at timestamptz NOT NULL, tables text[] NOT NULL)"
        )


def _add_rows(cursor: "Cursor", schema: str, name: str, frame: pl.DataFrame) -> None:
    table = identifier(schema, name)
    types = {column: _types(dtype) for column, dtype in frame.schema.items()}
    existing = _own_columns(cursor, schema, name)
    if not existing:
        cursor.execute(f"CREATE TABLE {table} (run_id text NOT NULL)")
        cursor.execute(f"CREATE INDEX ON {table} (run_id)")
    if new := [column for column in types if column not in {"run_id", *existing}]:
        additions = ", ".join(f"ADD {identifier(column)} {types[column][1]}" for column in new)
        cursor.execute(f"ALTER TABLE {table} {additions}")
        cursor.execute(
            f"CREATE OR REPLACE VIEW {identifier(schema, f'latest_{name}')} AS "
            f"SELECT * FROM {table} WHERE run_id = "
            f"(SELECT run_id FROM {identifier(schema, 'runs')} "
            f"WHERE {literal(name)} = ANY(tables) ORDER BY delivered_at DESC LIMIT 1)"
        )
    if frame.height:
        rows = frame.cast({column: dtype for column, (dtype, _) in types.items()})
        cursor.adbc_ingest(name, rows.to_arrow(), mode="append", db_schema_name=schema)


def _own_columns(cursor: "Cursor", schema: str, name: str) -> list[str]:
    """The table's columns, or none if it is yet to be made. Someone else's table is refused."""
    cursor.execute(
        "SELECT attname::text FROM pg_attribute WHERE attnum > 0 AND NOT attisdropped "
        f"AND attrelid = to_regclass({literal(identifier(schema, name))})"
    )
    columns = [column for (column,) in cursor.fetchall()]
    if columns and "run_id" not in columns:
        raise Refusal(
            f"The table {schema}.{name} exists and does not hold lpdc's results. "
            "Give the results a schema of their own with `into`."
        )
    return columns


def _types(dtype: pl.DataType) -> tuple[pl.DataType, str]:
    """The type in which a column is sent, and the one in which it is kept."""
    if isinstance(dtype, pl.List):
        sent, kept = _types(pl.Series(dtype=dtype.inner).dtype)
        return pl.List(sent), f"{kept}[]"
    if isinstance(dtype, pl.Datetime):
        return pl.Datetime("us", dtype.time_zone), "timestamptz" if dtype.time_zone else "timestamp"
    if dtype.is_integer():
        return pl.Int64(), "bigint"
    if dtype.is_numeric():
        return pl.Float64(), "double precision"
    if isinstance(dtype, pl.Boolean | pl.Date):
        return dtype, str(dtype).lower()
    return pl.String(), "text"
