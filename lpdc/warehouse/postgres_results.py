"""Adds a run's tables to a PostgreSQL schema: all of them or none, and only once."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import polars as pl

from lpdc.warehouse.errors import Refusal
from lpdc.warehouse.sql import identifier, literal

if TYPE_CHECKING:
    from adbc_driver_manager.dbapi import Cursor

_HOLD_INTEGERS = {"smallint": pl.Int16(), "integer": pl.Int32(), "double precision": pl.Float64()}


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
    table, view = identifier(schema, name), identifier(schema, f"latest_{name}")
    existing = _own_columns(cursor, schema, name)
    if not existing:
        cursor.execute(f"CREATE TABLE {table} (run_id text NOT NULL)")
        cursor.execute(f"CREATE INDEX ON {table} (run_id)")
    if new := [column for column in frame if column.name not in {"run_id", *existing}]:
        additions = (f"ADD {identifier(column.name)} {_types(column.dtype)[1]}" for column in new)
        cursor.execute(f"ALTER TABLE {table} {', '.join(additions)}")
    if new or cursor.execute(f"SELECT to_regclass({literal(view)}) IS NULL").fetchall()[0][0]:
        cursor.execute(
            f"CREATE OR REPLACE VIEW {view} AS SELECT * FROM {table} WHERE run_id = "
            f"(SELECT run_id FROM {identifier(schema, 'runs')} "
            f"WHERE {literal(name)} = ANY(tables) ORDER BY delivered_at DESC LIMIT 1)"
        )
    if frame.height:
        rows = _in_stored_types(frame, existing, f"{schema}.{name}")
        cursor.adbc_ingest(name, rows.to_arrow(), mode="append", db_schema_name=schema)


def _in_stored_types(frame: pl.DataFrame, stored: Mapping[str, str], table: str) -> pl.DataFrame:
    """Rows travel as bytes, which PostgreSQL takes for the column's type without a check."""
    columns, clashes = [], []
    for column in frame:
        sent, kept = _types(column.dtype)
        kind = stored.get(column.name, kept)
        if kind.replace("character varying", "text") == kept or column.is_null().all():
            columns.append(column.cast(sent))
        elif (other := _exactly_as(column, kind)) is not None:
            columns.append(other)
        else:
            clashes.append(f"{column.name} is {kind}, not {kept}")
    if clashes:
        raise Refusal(
            f"A column has the wrong type in {table}: {'; '.join(clashes)}. Drop the table's "
            "latest_ view, which lpdc makes again, and change the type with ALTER TABLE. "
            "Or give the results a new schema with `into`."
        )
    return pl.DataFrame(columns)


def _exactly_as(column: pl.Series, kind: str) -> pl.Series | None:
    if not column.dtype.is_integer() or kind not in _HOLD_INTEGERS:
        return None
    other = column.cast(_HOLD_INTEGERS[kind], strict=False)
    return other if other.cast(column.dtype, strict=False).equals(column) else None


def _own_columns(cursor: "Cursor", schema: str, name: str) -> dict[str, str]:
    """The type of each column; none if the table is yet to be made. Someone else's is refused."""
    cursor.execute(
        "SELECT attname::text, atttypid::regtype::text FROM pg_attribute WHERE attnum > 0 "
        f"AND NOT attisdropped AND attrelid = to_regclass({literal(identifier(schema, name))})"
    )
    columns = dict(cursor.fetchall())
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
        zone = "with" if dtype.time_zone else "without"
        return pl.Datetime("us", dtype.time_zone), f"timestamp {zone} time zone"
    if dtype.is_integer():
        return pl.Int64(), "bigint"
    if dtype.is_numeric():
        return pl.Float64(), "double precision"
    if isinstance(dtype, pl.Boolean | pl.Date):
        return dtype, str(dtype).lower()
    return pl.String(), "text"
