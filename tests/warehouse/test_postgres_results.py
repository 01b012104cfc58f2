from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime

import polars as pl
import pytest

from lpdc.domain.faults import InputError
from lpdc.schemas.settings.warehouse import Warehouse
from lpdc.warehouse import deliver_run


def deliver(hr, folder, schema):
    results = [{"connection": "hr", "into": schema}]
    return deliver_run(Warehouse(connections={"hr": hr}, results=results), folder)


def test_tables_arrive_with_their_types_and_text(hr, postgres, run_folder):
    row = {
        "worker": "O'Hara\"; DROP TABLE x; --",
        "period": 3,
        "work": 1.5,
        "late": False,
        "day": date(2027, 1, 4),
        "at": datetime(2027, 1, 4, tzinfo=UTC),
        "tasks": ["J1"],
        "kind": "goal",
        "note": None,
    }
    schedule = pl.DataFrame([row]).cast({"period": pl.UInt32, "kind": pl.Categorical})
    folder = run_folder("r1", schedule=schedule, contracts={"cost": pl.Series(dtype=pl.Float64)})
    assert deliver(hr, folder, "it's ours") == ["hr: it's ours"]
    assert postgres.rows('SELECT * FROM "it\'s ours".schedule') == [("r1", *row.values())]
    assert postgres.rows('SELECT cost FROM "it\'s ours".contracts') == []


def test_delivering_a_run_again_adds_nothing_even_at_the_same_moment(hr, postgres, run_folder):
    folder = run_folder("r1", summary={"cost": [5.0]})
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda _: deliver(hr, folder, "twice"), range(3)))
    assert postgres.rows("SELECT * FROM twice.summary") == [("r1", 5.0)]
    assert postgres.rows("SELECT run_id, tables FROM twice.runs") == [("r1", ["summary"])]


def test_latest_views_follow_the_last_run_that_had_the_table(hr, postgres, run_folder):
    deliver(hr, run_folder("r1", summary={"cost": [5.0]}, contracts={"cost": [1.0]}), "views")
    empty = {"cost": pl.Series(dtype=pl.Float64)}
    deliver(hr, run_folder("r2", summary={"cost": [4.0], "seed": [7]}, contracts=empty), "views")
    deliver(hr, run_folder("fit", curves={"skill": ["weld"]}), "views")
    assert postgres.rows("SELECT * FROM views.latest_summary") == [("r2", 4.0, 7)]
    assert postgres.rows("SELECT * FROM views.latest_contracts") == []
    assert postgres.rows("SELECT seed FROM views.summary ORDER BY run_id") == [(None,), (7,)]


def test_a_fault_in_the_last_table_leaves_none_of_the_run(hr, postgres, run_folder):
    tables = {"schedule": {"work": [1.0]}, "summary": {"cost": [5.0]}}
    deliver(hr, run_folder("r1", **tables), "whole")
    postgres.execute("ALTER TABLE whole.summary ADD UNIQUE (cost)")
    with pytest.raises(InputError, match="destination hr: duplicate key"):
        deliver(hr, run_folder("r2", **tables), "whole")
    assert postgres.rows("SELECT run_id FROM whole.schedule") == [("r1",)]
    assert postgres.rows("SELECT run_id FROM whole.runs") == [("r1",)]


def test_a_table_of_the_users_own_is_left_alone(hr, postgres, run_folder):
    postgres.execute("CREATE SCHEMA theirs", "CREATE TABLE theirs.skills AS SELECT 'weld' AS skill")
    with pytest.raises(InputError, match="schema of their own"):
        deliver(hr, run_folder("r1", skills={"skill": ["paint"]}), "theirs")
    assert postgres.rows("SELECT * FROM theirs.skills") == [("weld",)]


@pytest.mark.parametrize(
    ("kind", "value"),
    [("bigint", 1.5), ("text", 1.5), ("numeric", 1.5), ("real", 7), ("integer", date(2027, 1, 4))],
)
def test_a_column_of_another_type_is_refused_by_name(hr, postgres, run_folder, kind, value):
    postgres.execute(
        f"CREATE SCHEMA _{kind}", f"CREATE TABLE _{kind}.summary (run_id text, x {kind})"
    )
    with pytest.raises(InputError, match=f"_{kind}.summary: x is {kind}, not .*ALTER"):
        deliver(hr, run_folder("r1", summary={"x": [value]}), f"_{kind}")
    assert postgres.rows(f"SELECT run_id FROM _{kind}.summary") == []


def test_a_column_of_another_type_takes_what_it_holds_exactly(hr, postgres, run_folder):
    columns = "run_id varchar(40), cost double precision, seed integer, note date"
    postgres.execute("CREATE SCHEMA exact", f"CREATE TABLE exact.summary ({columns})")
    deliver(hr, run_folder("r1", summary={"cost": [5], "seed": [7], "note": [None]}), "exact")
    assert postgres.rows("SELECT * FROM exact.latest_summary") == [("r1", 5.0, 7, None)]
    with pytest.raises(InputError, match="seed is integer, not bigint"):
        deliver(hr, run_folder("r2", summary={"seed": [2**40]}), "exact")


def test_a_role_needs_only_the_right_to_its_schema(hr, postgres, run_folder, monkeypatch):
    postgres.execute("CREATE USER modest PASSWORD 'pw'", "CREATE SCHEMA AUTHORIZATION modest")
    monkeypatch.setenv("HR_PASSWORD", "pw")
    modest = {**hr, "url": hr["url"].replace("planner", "modest")}
    deliver(modest, run_folder("r1", summary={"cost": [5.0]}), "modest")
    assert postgres.rows("SELECT cost FROM modest.latest_summary") == [(5.0,)]
