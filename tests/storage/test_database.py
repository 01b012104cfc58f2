import duckdb
import polars as pl

from tests.storage.stores import publish, query


def test_layers_are_kept_by_run_and_views_select_from_them(tmp_path):
    first, _ = publish(tmp_path, "Ana")
    second, _ = publish(tmp_path, "Ben")
    publish(tmp_path, "Cy", succeeded=False)
    raw = query(tmp_path, "SELECT run_id, worker FROM raw.workers")
    assert raw[:2] == [(first.run_id, " Ana"), (second.run_id, " Ben")]
    assert query(tmp_path, "SELECT worker FROM latest.schedule") == [("Ben",)]
    history = "SELECT worker, run_succeeded FROM all_runs.schedule ORDER BY run_started_at"
    assert query(tmp_path, history) == [("Ana", True), ("Ben", True), ("Cy", False)]


def test_views_carry_their_descriptions_and_work_when_attached(tmp_path):
    publish(tmp_path, "Ana")
    with duckdb.connect() as tool:
        tool.execute(f"ATTACH '{tmp_path}/lpdc.duckdb' AS plans (READ_ONLY)")
        assert tool.sql("SELECT worker FROM plans.latest.schedule").fetchall() == [("Ana",)]
        comments = "SELECT comment FROM duckdb_columns() WHERE schema_name = 'latest'"
        assert ("Who works.",) in tool.sql(comments).fetchall()


def test_a_later_release_may_add_columns(tmp_path):
    publish(tmp_path, "Ana")
    publish(tmp_path, tables={"schedule": pl.DataFrame({"worker": ["Ben"], "work": [2.0]})})
    rows = query(tmp_path, "SELECT worker, period, work FROM all_runs.schedule ORDER BY 1")
    assert rows == [("Ana", 1, None), ("Ben", None, 2.0)]


def test_names_and_paths_stay_text(tmp_path):
    out, name = tmp_path / "year=2027" / "Zoë's [plans]*", "'); DROP TABLE runs; --"
    assert not publish(out, name)[1]
    assert query(out, "SELECT * EXCLUDE run_id FROM latest.schedule") == [(name, 1)]


def test_fractions_widen_a_column_of_whole_numbers(tmp_path):
    publish(tmp_path, "Ana")
    for worker, period in ("Ben", 1.25), ("Cy", 2):
        publish(
            tmp_path, tables={"schedule": pl.DataFrame({"worker": [worker], "period": [period]})}
        )
    rows = query(tmp_path, "SELECT period FROM all_runs.schedule ORDER BY worker")
    assert rows == [(1,), (1.25,), (2,)]
