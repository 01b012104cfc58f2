"""Reads tables from SQLite and DuckDB files, without ever writing to them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl

from lpdc.schemas.settings.warehouse import Source
from lpdc.warehouse.remote.drivers import Reader, adbc_driver
from lpdc.warehouse.remote.errors import Refusal, RemoteError
from lpdc.warehouse.remote.sql import subquery

_NO_DOWNLOADS = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@contextmanager
def sqlite_reader(path: Path) -> Iterator[Reader]:
    driver = adbc_driver("sqlite")

    def read(name: str, source: Source) -> pl.DataFrame:
        rows = subquery(name, source)
        with _sorted_faults(driver.Error, OSError), database.cursor() as cursor:
            # A column may mix types, and the driver settles on one from its first batch alone.
            (count,) = cursor.execute(f"SELECT count(*) FROM {rows}").fetchone()
            cursor.adbc_statement.set_options(**{"adbc.sqlite.query.batch_rows": str(count + 1)})
            return pl.DataFrame(cursor.execute(f"SELECT * FROM {rows}").fetch_arrow_table())

    with _sorted_faults(driver.Error):
        database = driver.connect(f"{_existing(path).as_uri()}?mode=ro")
    with database:
        yield read


@contextmanager
def duckdb_reader(path: Path) -> Iterator[Reader]:
    def read(name: str, source: Source) -> pl.DataFrame:
        with _sorted_faults(duckdb.Error):
            return database.sql(f"SELECT * FROM {subquery(name, source)}").pl()

    with _sorted_faults(duckdb.Error):
        database = duckdb.connect(_existing(path), read_only=True, config={**_NO_DOWNLOADS})
    with database:
        yield read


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
