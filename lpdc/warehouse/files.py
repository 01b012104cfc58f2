"""Reads tables from SQLite and DuckDB files, without ever writing to them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
import polars as pl

from lpdc.schemas.settings.warehouse import Source
from lpdc.warehouse import values
from lpdc.warehouse.drivers import Reader, adbc_driver
from lpdc.warehouse.errors import Refusal, RemoteError
from lpdc.warehouse.sql import identifier, subquery
from lpdc.warehouse.sqlite_wal import read_only_uri

if TYPE_CHECKING:
    from adbc_driver_manager.dbapi import Cursor

_NO_DOWNLOADS = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_DUCKDB_TIMESTAMPS = [f"timestamp{end}" for end in ("", "_s", "_ms", "_ns", " with time zone")]
_DUCKDB_READ_AS = {
    **dict.fromkeys(("list", "array"), "{}::text[]"),
    **dict.fromkeys(("enum", "date", "interval"), "{}::text"),
    **dict.fromkeys(_DUCKDB_TIMESTAMPS, "{}::timestamp::text"),
    "float": "{}::text::double",
}
_DUCKDB_CONVERSIONS = {
    **dict.fromkeys(_DUCKDB_TIMESTAMPS, values.timestamps),
    "date": values.dates,
    "interval": values.intervals,
}


@contextmanager
def sqlite_reader(path: Path) -> Iterator[Reader]:
    driver = adbc_driver("sqlite")

    def read(name: str, source: Source) -> pl.DataFrame:
        with _sorted_faults(driver.Error, OSError), database.cursor() as cursor:
            return _read_sqlite(cursor, subquery(name, source))

    with ExitStack() as stack:
        with _sorted_faults(driver.Error, OSError):
            uri = stack.enter_context(read_only_uri(_existing(path)))
            database = stack.enter_context(driver.connect(uri))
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
    return values.converted(rows.project(selected).pl(), types, _DUCKDB_CONVERSIONS)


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
