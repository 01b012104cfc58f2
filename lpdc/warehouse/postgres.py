"""Connects to PostgreSQL through ADBC, and reads tables from it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING
from urllib.parse import quote

import polars as pl

from lpdc.schemas.settings.warehouse import Postgres, Source
from lpdc.warehouse.drivers import Reader, adbc_driver
from lpdc.warehouse.errors import Refusal, RemoteError
from lpdc.warehouse.secrets import Secrets
from lpdc.warehouse.sql import identifier, subquery

if TYPE_CHECKING:
    from adbc_driver_manager.dbapi import Cursor

_CONNECT_SECONDS = 10
_URL = re.compile(r"postgres(ql)?://([^:/@]*(:(?P<password>[^/@]*))?@)?[^@?]*(\?(?P<options>.*))?")

# SQLSTATE classes: connection, rollback, resources, lock, shutdown or timeout, system error.
_PASSING_STATES = ("08", "40", "53", "55P03", "57", "58")
# A failed connection has no SQLSTATE, only libpq's words.
_LASTING_WORDS = re.compile(r"authentication failed|no password|does not exist|pg_hba|invalid ")

# The driver gives money in cents, instants in UTC, and most other types as raw bytes.
_READ_AS = {
    **dict.fromkeys(("smallint", "integer", "bigint", "double precision", "boolean"), "{}"),
    **dict.fromkeys(("date", "timestamp without time zone"), "{}"),
    "timestamp with time zone": "{}::timestamp",
    "real": "{}::text::float8",
    "money": "{}::numeric::float8",
    "interval": "(extract(epoch FROM {}) * 1e6)::bigint",
}


@contextmanager
def postgres_cursor(connection: Postgres, secrets: Secrets, timeout: int) -> Iterator["Cursor"]:
    """A cursor whose transactions are the caller's to begin and commit."""
    url = _url(connection, secrets)
    with _sorted_faults():
        database = adbc_driver("postgres").connect(url, autocommit=True)
        with database, database.cursor() as cursor:
            cursor.execute(f"SET statement_timeout = '{timeout}s'")
            yield cursor


@contextmanager
def postgres_reader(connection: Postgres, secrets: Secrets, timeout: int) -> Iterator[Reader]:
    """Reads every table from one snapshot, so that tasks and their history agree."""

    def read(name: str, source: Source) -> pl.DataFrame:
        try:
            with _sorted_faults():
                return _read(cursor, subquery(name, source))
        except Refusal:
            cursor.execute("ROLLBACK TO SAVEPOINT untouched")
            raise

    with postgres_cursor(connection, secrets, timeout) as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        cursor.execute("SAVEPOINT untouched")
        yield read


def _url(connection: Postgres, secrets: Secrets) -> str:
    url = connection.url if isinstance(connection.url, str) else secrets.reveal(connection.url)
    url = url.strip()
    # libpq would take part of an unescaped password for the host, and print it.
    parts = _URL.fullmatch(url)
    if not parts:
        raise Refusal(
            "The URL does not have the form postgresql://user@host:port/database. "
            "In a name or password, write @ as %40 and / as %2F."
        )
    options = parts["options"] or ""
    for password in filter(None, [parts["password"], *re.findall(r"password=([^&]*)", options)]):
        secrets.remember(password)
    added = [] if "connect_timeout=" in options else [f"connect_timeout={_CONNECT_SECONDS}"]
    if connection.password:
        added.append(f"password={quote(secrets.reveal(connection.password), safe='')}")
    address = url.removesuffix(options).removesuffix("?")
    return f"{address}?{'&'.join(filter(None, [options, *added]))}"


def _read(cursor: "Cursor", rows: str) -> pl.DataFrame:
    types = _column_types(cursor, rows)
    columns = ", ".join(_selected(identifier(name), kind) for name, kind in types.items())
    frame = pl.DataFrame(cursor.execute(f"SELECT {columns} FROM {rows}").fetch_arrow_table())
    return frame.with_columns(
        *(_numbers(frame[name]) for name, kind in types.items() if kind == "numeric"),
        *(
            frame[name].cast(pl.Duration("us"))
            for name, kind in types.items()
            if kind == "interval"
        ),
    )


def _column_types(cursor: "Cursor", rows: str) -> dict[str, str]:
    no_rows = f"SELECT * FROM {rows} LIMIT 0"
    names = cursor.adbc_execute_schema(no_rows).names
    # coalesce turns a domain into its base type.
    types = ", ".join(f"pg_typeof(coalesce({identifier(name)}, NULL))::text" for name in names)
    cursor.execute(f"SELECT {types} FROM (SELECT) AS one LEFT JOIN ({no_rows}) AS none ON true")
    return dict(zip(names, cursor.fetchall()[0], strict=True))


def _selected(column: str, kind: str) -> str:
    template = "array_to_string({}, ', ')" if kind.endswith("[]") else "{}::text"
    return f"{_READ_AS.get(kind, template).format(column)} AS {column}"


def _numbers(texts: pl.Series) -> pl.Series:
    """NUMERIC arrives as text. Whole numbers may be identifiers, so they keep every digit."""
    if texts.str.contains(r"[^\d-]").any():
        return texts.cast(pl.Float64)
    whole = texts.cast(pl.Int64, strict=False)
    return whole if whole.null_count() == texts.null_count() else texts


@contextmanager
def _sorted_faults() -> Iterator[None]:
    try:
        yield
    except (adbc_driver("postgres").Error, OSError) as error:
        message = _plain(str(error))
        state = getattr(error, "sqlstate", None)
        passing = state.startswith(_PASSING_STATES) if state else not _LASTING_WORDS.search(message)
        raise (RemoteError if passing else Refusal)(message) from None


def _plain(message: str) -> str:
    """The server's own words, without the driver's wrapping."""
    found = re.search(r"(?:ERROR|FATAL): +(.*)|Failed to connect: (.*)", message)
    return (found[1] or found[2]) if found else message.partition("\n")[0]
