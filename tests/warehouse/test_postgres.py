import traceback
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from lpdc.domain.faults import InputError
from lpdc.schemas.settings.warehouse import Warehouse
from lpdc.warehouse import RemoteError, deliver_run, fetch_tables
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
        f"CREATE ROLE barred NOLOGIN PASSWORD '{POSTGRES_PASSWORD}'",
        f"CREATE USER outsider PASSWORD '{POSTGRES_PASSWORD}'",
        f"CREATE USER crowded CONNECTION LIMIT 0 PASSWORD '{POSTGRES_PASSWORD}'",
    )


@pytest.fixture(scope="module")
def closed(postgres):
    database = postgres.new_database("closed", "UTF8")
    postgres.execute("REVOKE CONNECT ON DATABASE closed FROM public")
    return database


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
        ("ARRAY['J1', 'J2']", ["J1", "J2"]),
        ("ARRAY[[1, 2], [3, 4]]", ["1", "2", "3", "4"]),
        ("date '2027-01-04'", date(2027, 1, 4)),
        ("interval '1 hour 15 minutes'", timedelta(minutes=75)),
        # The server is in Madrid, where this instant is already Monday.
        ("timestamptz '2027-01-03 23:30Z'", datetime(2027, 1, 4, 0, 30)),
    ],
)
def test_a_value_arrives_as_the_database_shows_it(hr, expression, value):
    assert fetch(hr, tasks={"query": f"SELECT {expression} AS value;"})["tasks"].row(0) == (value,)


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


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("planner@", "barred@"), "not permitted to log in"),
        (("planner@", "outsider@"), "permission denied for database"),
        (("planner@", "stranger@"), "authentication failed"),
        (("/closed", "/closed?sslmode=require"), "does not support SSL"),
        (("/closed", "/closed?sslmod=require"), "invalid URI query parameter"),
        (("/closed", "/closed?target_session_attrs=standby"), "not in hot standby"),
        (("/closed", "/template0"), "not currently accepting connections"),
    ],
)
def test_a_refused_login_is_not_retried(hr, closed, change, words):
    assert words in faults({**hr, "url": closed.url.replace(*change)}, tasks=ONE)[0]


def test_a_server_without_a_free_connection_is_a_passing_fault(hr):
    with pytest.raises(RemoteError, match="too many connections"):
        fetch({**hr, "url": hr["url"].replace("planner@", "crowded@")}, tasks=ONE)


@pytest.mark.parametrize("encoding", ["LATIN1", "WIN1252"])
def test_names_pass_both_ways_in_any_encoding(hr, postgres, run_folder, encoding):
    database = postgres.new_database(encoding.lower(), encoding)
    database.execute(r"""CREATE TABLE workers AS SELECT U&'Jos\00E9' AS U&"a\00F1o" """)
    old = {**hr, "url": f"{database.url}?client_encoding={encoding}"}
    assert fetch(old, workers={})["workers"].to_dicts() == [{"año": "José"}]
    assert 'relation "días" does not exist' in faults(old, tasks={"table": "días"})[0]

    warehouse = Warehouse(connections={"hr": old}, results=[{"connection": "hr"}])
    deliver_run(warehouse, run_folder("r1", schedule={"worker": ["José"]}))
    assert database.rows("SELECT length(worker) FROM lpdc.schedule") == [(4,)]
    with pytest.raises(InputError, match=f'no equivalent in encoding "{encoding}"'):
        deliver_run(warehouse, run_folder("r2", schedule={"worker": ["Łucja"]}))


def test_bytes_of_no_declared_encoding_are_refused_with_a_remedy(hr, postgres):
    database = postgres.new_database("undeclared", "SQL_ASCII")
    database.execute(r"CREATE TABLE workers AS SELECT E'Jos\351' AS worker")
    undeclared = {**hr, "url": database.url}
    assert "convert_from" in faults(undeclared, workers={})[0]
    query = "SELECT convert_from(convert(worker::bytea, 'LATIN1', 'UTF8'), 'UTF8') FROM workers"
    assert fetch(undeclared, workers={"query": query})["workers"].item() == "José"


def test_the_servers_own_styles_do_not_change_a_value(hr):
    styles = "-cDateStyle%3DGerman%20-cIntervalStyle%3Diso_8601%20-cextra_float_digits%3D-3"
    query = "SELECT date '2027-01-04', interval '75 minutes', 1234.5::real"
    frames = fetch({**hr, "url": f"{hr['url']}?options={styles}"}, tasks={"query": query})
    assert frames["tasks"].row(0) == (date(2027, 1, 4), timedelta(minutes=75), 1234.5)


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
