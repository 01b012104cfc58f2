"""Reads tables from SQLite and DuckDB files, without ever writing to them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
import polars as pl

from lpdc.schemas.settings.warehouse import Source
from lpdc.warehouse.drivers import Reader, adbc_driver
from lpdc.warehouse.errors import Refusal, RemoteError
from lpdc.warehouse.sql import identifier, subquery

if TYPE_CHECKING:
    from adbc_driver_manager.dbapi import Cursor

_NO_DOWNLOADS = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_DUCKDB_READ_AS = {
    "interval": "(epoch({}) * 1e6)::bigint",
    "list": "array_to_string({}, ', ')",
    "float": "{}::text::double",
    "enum": "{}::text",
}


@contextmanager
def sqlite_reader(path: Path) -> Iterator[Reader]:
    driver = adbc_driver("sqlite")

    def read(name: str, source: Source) -> pl.DataFrame:
        with _sorted_faults(driver.Error, OSError), database.cursor() as cursor:
            return _read_sqlite(cursor, subquery(name, source))

    with _sorted_faults(driver.Error):
        database = driver.connect(f"{_existing(path).as_uri()}?mode=ro")
    with database:
        yield read


@contextmanager
def duckdb_reader(path: Path) -> Iterator[Reader]:
    def read(name: str, source: Source) -> pl.DataFrame:
        with _sorted_faults(duckdb.Error):
            return _read_duckdb(database.sql(f"SELECT * FROM {subquery(name, source)}"))

    with _sorted_faults(duckdb.Error):
        database = duckdb.connect(_existing(path), read_only=True, config={**_NO_DOWNLOADS})
    with database:
        yield read


def _read_sqlite(cursor: "Cursor", rows: str) -> pl.DataFrame:
    """A column may mix types. The driver would guess from its first batch, and round."""
    names = cursor.execute(f"SELECT * FROM {rows} LIMIT 0").fetch_arrow_table().column_names
    columns = [identifier(name) for name in names]
    checks = ", ".join(f"total(typeof({column}) = 'text')" for column in columns)
    count, *texts = cursor.execute(f"SELECT count(*), {checks} FROM {rows}").fetchall()[0]
    selected = ", ".join(
        f"CAST({column} AS text) AS {column}" if has_text else column
        for column, has_text in zip(columns, texts, strict=True)
    )
    cursor.adbc_statement.set_options(**{"adbc.sqlite.query.batch_rows": str(count + 1)})
    return pl.DataFrame(cursor.execute(f"SELECT {selected} FROM {rows}").fetch_arrow_table())


def _read_duckdb(rows: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    types = {name: kind.id for name, kind in zip(rows.columns, rows.types, strict=True)}
    selected = ", ".join(
        f"{_DUCKDB_READ_AS.get(kind, '{}').format(identifier(name))} AS {identifier(name)}"
        for name, kind in types.items()
    )
    intervals = [name for name, kind in types.items() if kind == "interval"]
    return rows.project(selected).pl().cast(dict.fromkeys(intervals, pl.Duration("us")))


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise Refusal(f"There is no file {path}. Correct the connection's path.")
    return path.resolve()


@contextmanager
def _sorted_faults(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
        is_locked = "database is locked" in str(error) or "Could not set lock" in str(error)
        raise (RemoteError if is_locked else Refusal)(str(error)) from None
