import traceback
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from lpdc.domain.faults import InputError
from lpdc.schemas.settings.warehouse import Warehouse
from lpdc.warehouse import RemoteError, fetch_tables
from tests.servers import POSTGRES_PASSWORD, free_port
from tests.warehouse.reading import faults, fetch

ONE = {"query": "SELECT 1 AS one"}


@pytest.fixture(scope="module", autouse=True)
def staff(postgres):
    postgres.execute(
        "CREATE TABLE workers AS SELECT '007' AS worker",
        "CREATE SCHEMA erp",
        'CREATE TABLE erp."Open Jobs" (task text, volume numeric)',
        "CREATE TYPE grade AS ENUM ('junior')",
        "CREATE DOMAIN hours AS numeric",
        "CREATE SEQUENCE counter",
    )


def test_reads_a_table_by_its_own_name_a_named_table_and_a_query(hr):
    query = "SELECT worker, 'weld' AS skill FROM workers -- all of them"
    frames = fetch(hr, workers={}, tasks={"table": "erp.Open Jobs"}, goals={"query": query})
    assert frames["workers"].rows() == [("007",)]
    assert (frames["tasks"].columns, frames["tasks"].height) == (["task", "volume"], 0)
    assert frames["goals"].rows() == [("007", "weld")]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1.500::numeric", 1.5),
        ("2.5::hours", 2.5),
        ("1234567890123456789::numeric", 1234567890123456789),
        ("123456789012345678901::numeric", "123456789012345678901"),
        ("NULL::numeric", None),
        ("0.8::real", 0.8),
        ("12.34::money", 12.34),
        ("true", True),
        ("'junior'::grade", "junior"),
        ("'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"),
        ("ARRAY['J1', 'J2']", "J1, J2"),
        ("date '2027-01-04'", date(2027, 1, 4)),
        ("interval '1 hour 15 minutes'", timedelta(minutes=75)),
        # The server is in Madrid, where this instant is already Monday.
        ("timestamptz '2027-01-03 23:30Z'", datetime(2027, 1, 4, 0, 30)),
    ],
)
def test_a_value_arrives_as_the_database_shows_it(hr, expression, value):
    assert fetch(hr, tasks={"query": f"SELECT {expression} AS value;"})["tasks"].item() == value


def test_every_wrong_source_is_reported_at_once(hr):
    assert faults(hr, tasks={"table": "jobs"}, workers={}, goals={"query": "SELECT aim"}) == [
        'hr: jobs: relation "jobs" does not exist',
        'hr: query for goals: column "aim" does not exist',
    ]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("DELETE FROM workers RETURNING *", "syntax error"),
        ("SELECT nextval('counter')", "read-only"),
        ("SELECT 1 / (3 - n) FROM generate_series(1, 5) n", "division by zero"),
        ("SELECT 1 AS a, 2 AS a", "ambiguous"),
    ],
)
def test_a_query_that_writes_or_breaks_is_an_input_fault(hr, query, words):
    (fault,) = faults(hr, tasks={"query": query}, workers={})
    assert words in fault


def test_a_server_that_is_down_is_a_passing_fault_with_its_name(hr):
    down = {**hr, "url": f"postgresql://planner@127.0.0.1:{free_port()}/hr"}
    with pytest.raises(RemoteError, match=r"source hr \(workers\) is not available.*refused"):
        fetch(down, workers={})


def test_a_connection_lost_midway_is_a_passing_fault(hr):
    with pytest.raises(RemoteError, match="source hr"):
        fetch(hr, tasks={"query": "SELECT pg_terminate_backend(pg_backend_pid())"})


def test_a_slow_query_is_ended(hr):
    tables = {"tasks": {"connection": "hr", "query": "SELECT pg_sleep(60)"}}
    with pytest.raises(RemoteError, match="timeout"):
        fetch_tables(Warehouse(connections={"hr": hr}, tables=tables, timeout_seconds=1), Path())


def test_secrets_come_from_blocks_too(hr, postgres):
    blocks = {"password": POSTGRES_PASSWORD, "url": postgres.secret_url}
    by_password = {**hr, "password": {"block": "password"}}
    by_url = {"kind": "postgres", "url": {"block": "url"}}
    for connection in (by_password, by_url):
        assert fetch(connection, read_block=blocks.get, tasks=ONE)["tasks"].item() == 1


@pytest.mark.parametrize(
    ("secret", "words"),
    [({"env": "UNSET_PASSWORD"}, "UNSET_PASSWORD is missing"), ({"block": "b"}, "not a flow")],
)
def test_a_secret_out_of_reach_is_named(hr, secret, words):
    assert words in faults({**hr, "password": secret}, tasks=ONE)[0]


@pytest.mark.parametrize("password", ["hunter2", "hun@ter2", "hun/ter2", "hun%ter2", "hun?ter2"])
def test_a_wrong_or_badly_escaped_password_is_never_repeated(postgres, monkeypatch, password):
    monkeypatch.setenv("HR_URL", postgres.url.replace("@", f":{password}@"))
    with pytest.raises(InputError) as raised:
        fetch({"kind": "postgres", "url": {"env": "HR_URL"}}, tasks=ONE)
    shown = "".join(traceback.format_exception(raised.value))
    assert "hun" not in shown
    assert "ter2" not in shown
