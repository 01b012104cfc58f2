"""What a release stored opens whole, and later runs build on it."""

import json
import tarfile
from collections import Counter
from datetime import date
from pathlib import Path

import duckdb
import polars as pl
import pytest

import lpdc
from lpdc.pipeline.jobs import run_plan
from lpdc.pipeline.request import Request
from lpdc.schemas.outputs import TABLES, TABLES_BY_JOB
from lpdc.storage.layout import Layout
from lpdc.storage.store import open_run
from tests.storage.stores import publish, query, snapshot

SOLVING = {"iterations": 20_000, "threads": 1}


@pytest.fixture
def out(tmp_path):
    with tarfile.open(Path(__file__).with_name("2451564.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "out"


def plan_runs(out):
    return [out / "runs" / run.run_id for run in Layout(out).manifests() if run.job == "plan"]


def contents(out):
    """The column types and rows of each table and of each view of all runs."""
    found = {}
    with duckdb.connect(out / "lpdc.duckdb", read_only=True) as connection:
        names = "SELECT table_schema || '.' || table_name FROM information_schema.tables"
        for (name,) in connection.sql(f"{names} WHERE table_schema != 'latest'").fetchall():
            found[name] = connection.sql(f"FROM {name}").pl()
    found["main.runs"] = found["main.runs"].drop("is_latest")
    return found


def assert_nothing_is_lost(before, after):
    for name, old in before.items():
        assert old.schema.items() <= after[name].schema.items(), name
        assert Counter(old.rows()) <= Counter(after[name].select(old.columns).rows()), name


def test_every_run_opens_with_every_row_and_column(out):
    before = contents(out)
    with open_run(out, "plan", Path("case")) as run:
        assert run.previous_plan == plan_runs(out)[-1]
        assert run.update_database() == []
    after = contents(out)
    assert_nothing_is_lost(before, after)

    runs = Layout(out).manifests()
    assert [run.job for run in runs] == ["fit", "compare", "plan", "plan"]
    for run in runs:
        files = list((out / "runs" / run.run_id).glob("*.parquet"))
        assert files
        for file in files:
            stored = pl.read_parquet(file)
            assert file.stem in TABLES_BY_JOB[run.job]
            assert {*stored.columns} <= {"run_id", *TABLES[file.stem].to_schema().columns}
            loaded = after[f"all_runs.{file.stem}"].filter(run_id=run.run_id)
            assert Counter(loaded.select(stored.columns).rows()) == Counter(stored.rows())


def test_the_database_is_rebuilt_from_the_stored_runs(out):
    before = {name: t for name, t in contents(out).items() if name.startswith(("all_", "main."))}
    (out / "lpdc.duckdb").unlink()
    with open_run(out, "plan", Path("case")) as run:
        assert run.update_database() == []
    assert_nothing_is_lost(before, contents(out))


@pytest.mark.parametrize(("which", "cost"), [(0, 3000), (1, 600)], ids=["first plan", "replan"])
def test_a_stored_case_plans_and_its_plan_checks(out, which, cost):
    # 2,000 for Casting, 100 to hire Temp and 300 a week. The replan has two weeks left to pay.
    run = plan_runs(out)[which]
    assert pl.read_parquet(run / "summary.parquet")["cost"].item() == cost
    for plan in run / "plan.xlsx", run:
        verdict = lpdc.check(run / "case", plan)
        assert (verdict.valid, verdict.cost) == (True, pytest.approx(cost))
    assert lpdc.plan(run / "case", **SOLVING).cost == pytest.approx(cost)


def test_a_new_run_replans_from_the_store_and_adds_to_it(out):
    case, previous = out.with_name("case"), plan_runs(out)[-1]
    before, files = contents(out), snapshot(out / "runs")
    with (case / "history.csv").open("a") as history:
        history.write("Ana,cutting,2027-01-15,24,20,Cut\n")
        history.write("Ben,cutting,2027-01-15,40,33,Trim\nTemp,cutting,2027-01-15,40,33,Rush\n")

    new = run_plan(Request(case, out, date(2027, 1, 18), costs="none", **SOLVING))

    assert new.exit_code == 0
    assert json.loads((new.folder / "run.json").read_text())["previous_plan"] == previous.name
    # Only the store knows that Casting went to its supplier and that Temp was hired.
    solved = lpdc.load_case(new.folder / "case")
    assert solved.workers.filter("under_contract")["worker"].to_list() == ["Temp"]
    assert solved.tasks.filter("must_outsource")["task"].to_list() == ["Casting"]
    assert solved.settings.report.currency == "€"

    after = contents(out)
    assert_nothing_is_lost(before, after)
    assert files.items() <= snapshot(out / "runs").items()
    assert query(out, "SELECT run_id FROM latest.summary") == [(new.run_id,)]
    for name, table in new.tables.items():
        loaded = after[f"all_runs.{name}"].filter(run_id=new.run_id).select(table.columns)
        assert Counter(loaded.rows()) == Counter(table.rows()), name


def test_the_stored_database_takes_new_tables_and_columns(out, monkeypatch):
    before = contents(out)
    monkeypatch.setitem(TABLES, "added", TABLES["schedule"])
    frame = pl.DataFrame({"worker": ["Cy"], "added": [0.5]})
    run, warnings = publish(out, tables={"schedule": frame, "added": frame})
    assert warnings == []
    assert_nothing_is_lost(before, contents(out))
    for table in "schedule", "added":
        assert query(out, f"SELECT run_id, added FROM latest.{table}") == [(run.run_id, 0.5)]


def test_the_stored_database_takes_a_fraction_of_a_period(out):
    lags = "SELECT lag FROM validated.precedence ORDER BY lag"
    stored = query(out, lags)
    with open_run(out, "plan", Path("case")) as run:
        run.keep_layer("validated", {"precedence": pl.DataFrame({"lag": [0.4]})})
        run.write({}, lambda folder: None, status="optimal", succeeded=True)
        assert run.update_database() == []
    assert query(out, lags) == [(0.4,), *stored]
    assert (1,) in stored
