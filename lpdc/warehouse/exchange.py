"""Fetches a case's remote tables and delivers a run's results, naming the place of each fault."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

import polars as pl

from lpdc.domain.faults import Fault, InputError
from lpdc.schemas.settings.warehouse import S3, Connection, Postgres, Source, Warehouse
from lpdc.warehouse.drivers import Reader
from lpdc.warehouse.errors import Refusal, RemoteError
from lpdc.warehouse.files import duckdb_reader, sqlite_reader
from lpdc.warehouse.postgres import postgres_cursor, postgres_reader
from lpdc.warehouse.postgres_results import add_run
from lpdc.warehouse.s3 import Bucket
from lpdc.warehouse.secrets import ReadBlock, Secrets


class RemoteTable(NamedTuple):
    origin: str  # stands where a fault would name a file
    frame: pl.DataFrame


def fetch_tables(
    warehouse: Warehouse, folder: Path, read_block: ReadBlock | None = None
) -> dict[str, RemoteTable]:
    """The input tables that are not files. `folder` is that of lpdc.toml.

    Raises InputError with every fault for the user to mend, or RemoteError for one that may pass.
    """
    secrets, faults, fetched = Secrets(read_block), list[Fault](), {}
    for name, connection in warehouse.connections.items():
        sources = {table: s for table, s in warehouse.tables.items() if s.connection == name}
        if not sources:
            continue
        with (
            _faults_of(f"source {name} ({', '.join(sources)})", secrets, faults),
            _reader(connection, folder, secrets, warehouse.timeout_seconds) as read,
        ):
            for table, source in sources.items():
                origin = _origin(table, source)
                with _refusals_of(origin, secrets, faults):
                    fetched[table] = RemoteTable(origin, read(table, source))
    if faults:
        raise InputError(faults)
    return fetched


def deliver_run(
    warehouse: Warehouse, run_folder: Path, read_block: ReadBlock | None = None
) -> list[str]:
    """Sends the run's tables to each destination, and names those. Doing it twice adds nothing."""
    if not warehouse.results:
        return []
    secrets, faults, timeout = Secrets(read_block), list[Fault](), warehouse.timeout_seconds
    files = sorted(run_folder.glob("*.parquet"))
    tables = {file.stem: pl.read_parquet(file, glob=False) for file in files}
    places = [f"{place.connection}: {place.into}" for place in warehouse.results]
    for place in warehouse.results:
        connection = warehouse.connections[place.connection]
        with _faults_of(f"destination {place.connection}", secrets, faults):
            if isinstance(connection, S3):
                Bucket(connection, secrets, timeout).add_run(place.into, run_folder.name, tables)
            elif isinstance(connection, Postgres):
                with postgres_cursor(connection, secrets, timeout) as cursor:
                    add_run(cursor, place.into, run_folder.name, tables)
    if faults:
        raise InputError(faults)
    return places


def _reader(
    connection: Connection, folder: Path, secrets: Secrets, timeout: int
) -> AbstractContextManager[Reader]:
    if isinstance(connection, Postgres):
        return postgres_reader(connection, secrets, timeout)
    if isinstance(connection, S3):
        return nullcontext(Bucket(connection, secrets, timeout).read)
    path = folder / Path(connection.path).expanduser()
    return sqlite_reader(path) if connection.kind == "sqlite" else duckdb_reader(path)


def _origin(table: str, source: Source) -> str:
    what = f"query for {table}" if source.query else source.table or table
    return f"{source.connection}: {what}"


@contextmanager
def _faults_of(place: str, secrets: Secrets, faults: list[Fault]) -> Iterator[None]:
    try:
        with _refusals_of(place, secrets, faults):
            yield
    except RemoteError as error:
        raise RemoteError(f"The {place} is not available: {secrets.hide(error)}") from None


@contextmanager
def _refusals_of(place: str, secrets: Secrets, faults: list[Fault]) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        faults.append(Fault(secrets.hide(refusal), file=place))
