"""Connects to PostgreSQL through ADBC, and reads tables from it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING
from urllib.parse import quote

import polars as pl

from lpdc.schemas.settings.warehouse import Postgres, Source
from lpdc.warehouse import values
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
# A failed login has no SQLSTATE, only words. These are a network's, or a busy server's or pooler's.
_PASSING_WORDS = re.compile(
    "Connection (refused|reset)|timeout expired|timed out|Is the server running"
    "|closed the connection|SYSCALL|unexpected eof|could not (translate|fork|receive|send)"
    "|database system is|too many|connection slots|no more connections|out of memory|try again",
    re.IGNORECASE,
)
# A server may default to other styles, which would change how values and literals are spelt.
_SESSION_SETTINGS = {
    "DateStyle": "ISO",
    "IntervalStyle": "postgres",
    "extra_float_digits": "3",
    "standard_conforming_strings": "on",
}

# The driver gives money in cents, overflows on some dates, and gives most types as raw bytes.
_READ_AS = {
    **dict.fromkeys(("smallint", "integer", "bigint", "double precision", "boolean"), "{}"),
    "timestamp with time zone": "{}::timestamp::text",
    "real": "{}::text::float8",
    "money": "{}::numeric::float8",
}
_CONVERSIONS = {
    "numeric": values.numbers,
    "date": values.dates,
    "timestamp with time zone": values.timestamps,
    "timestamp without time zone": values.timestamps,
    "interval": values.intervals,
}


@contextmanager
def postgres_cursor(connection: Postgres, secrets: Secrets, timeout: int) -> Iterator["Cursor"]:
    """A cursor whose transactions are the caller's to begin and commit."""
    url = _url(connection, secrets)
    with _sorted_faults(logging_in=True):
        database = adbc_driver("postgres").connect(url, autocommit=True)
    with _sorted_faults(), database, database.cursor() as cursor:
        for name, value in {**_SESSION_SETTINGS, "statement_timeout": f"{timeout}s"}.items():
            cursor.execute(f"SET {name} = '{value}'")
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
    added.append("client_encoding=UTF8")  # the driver takes all text for UTF-8; the last one counts
    if connection.password:
        added.append(f"password={quote(secrets.reveal(connection.password), safe='')}")
    address = url.removesuffix(options).removesuffix("?")
    return f"{address}?{'&'.join(filter(None, [options, *added]))}"


def _read(cursor: "Cursor", rows: str) -> pl.DataFrame:
    types = _column_types(cursor, rows)
    columns = ", ".join(_selected(identifier(name), kind) for name, kind in types.items())
    frame = pl.DataFrame(cursor.execute(f"SELECT {columns} FROM {rows}").fetch_arrow_table())
    return values.converted(frame, types, _CONVERSIONS)


def _column_types(cursor: "Cursor", rows: str) -> dict[str, str]:
    no_rows = f"SELECT * FROM {rows} LIMIT 0"
    names = cursor.adbc_execute_schema(no_rows).names
    # coalesce turns a domain into its base type.
    types = ", ".join(f"pg_typeof(coalesce({identifier(name)}, NULL))::text" for name in names)
    cursor.execute(f"SELECT {types} FROM (SELECT) AS one LEFT JOIN ({no_rows}) AS none ON true")
    return dict(zip(names, cursor.fetchall()[0], strict=True))


def _selected(column: str, kind: str) -> str:
    template = "ARRAY(SELECT unnest({})::text)" if kind.endswith("[]") else "{}::text"
    return f"{_READ_AS.get(kind, template).format(column)} AS {column}"


@contextmanager
def _sorted_faults(logging_in: bool = False) -> Iterator[None]:
    try:
        yield
    except (adbc_driver("postgres").Error, OSError) as error:
        message = _plain(str(error))
        if state := getattr(error, "sqlstate", None):
            passing = state.startswith(_PASSING_STATES)
        else:
            passing = not logging_in or bool(_PASSING_WORDS.search(str(error)))
        if 'invalid byte sequence for encoding "UTF8"' in message:
            message += (
                ". The database does not declare its encoding. Name it in a query: "
                "convert_from(convert(worker::bytea, 'LATIN1', 'UTF8'), 'UTF8') AS worker"
            )
        raise (RemoteError if passing else Refusal)(message) from None


def _plain(message: str) -> str:
    """The server's own words, without the driver's wrapping."""
    found = re.search(r"(?:ERROR|FATAL): +(.*)|Failed to connect: (.*)", message)
    return (found[1] or found[2]) if found else message.partition("\n")[0]
