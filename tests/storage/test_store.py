import os
import resource
import shutil
import sys
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pytest

from lpdc.storage import database
from lpdc.storage.errors import StoreError
from lpdc.storage.store import open_run
from tests.storage.stores import debris, held_by_another_program, publish, query, snapshot


@pytest.fixture(autouse=True)
def no_waiting_for_the_database(monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0)


def latest_worker(out):
    return pl.read_parquet(out / "latest/schedule.parquet", glob=False)["worker"].item()


def test_latest_is_the_last_successful_run(tmp_path):
    publish(tmp_path, "Ana")
    good, _ = publish(tmp_path, "Ben")
    failed, _ = publish(tmp_path, "Cy", succeeded=False)
    schedule = pl.read_parquet(tmp_path / "latest/schedule.parquet")
    assert schedule.select("worker", "run_id").row(0) == ("Ben", good.run_id)
    assert (failed.folder / "report.html").read_text() == "Cy"
    assert not debris(tmp_path)


def test_a_store_can_be_moved(tmp_path):
    publish(tmp_path / "here", "Ana")
    assert latest_worker((tmp_path / "here").rename(tmp_path / "there")) == "Ana"


def test_the_previous_plan_outlasts_other_jobs_and_failures(tmp_path):
    plan, _ = publish(tmp_path)
    assert plan.previous_plan is None
    publish(tmp_path, job="fit")
    publish(tmp_path, succeeded=False)
    publish(tmp_path, job="compare", keep_runs=1)
    assert publish(tmp_path)[0].previous_plan == plan.folder


def test_no_step_of_publishing_is_a_bad_moment_to_die(tmp_path):
    # A copy of the folder just before each rename is what a kill at that moment would leave.
    out, copies = tmp_path / "out", []
    publish(out, "Ana")

    def copy_before_renames(frame, event, function):
        if event == "c_call" and function in (os.rename, os.replace, os.rmdir):
            copies.append(shutil.copytree(out, tmp_path / str(len(copies)), symlinks=True))

    sys.setprofile(copy_before_renames)
    try:
        publish(out, "Ben", keep_runs=1)
    finally:
        sys.setprofile(None)

    assert {latest_worker(copy) for copy in copies} == {"Ana", "Ben"}
    for copy in copies:
        assert (copy / "latest/report.html").read_text() == latest_worker(copy)
        assert query(copy, "FROM runs")
        assert not publish(copy, "Cy")[1]
        assert not debris(copy)
        runs = query(copy, "SELECT run_id FROM runs ORDER BY ALL")
        assert {(folder.name,) for folder in (copy / "runs").iterdir()} <= set(runs)
        for table in ("raw.workers", "validated.workers", "published.schedule"):
            assert query(copy, f"SELECT run_id FROM {table} ORDER BY ALL") == runs


def test_a_full_disk_leaves_the_last_run(tmp_path):
    publish(tmp_path, "Ana")
    large = pl.DataFrame({"work": np.random.default_rng(0).random(1_000_000)})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4_000_000, limits[1]))
    try:
        with pytest.raises(StoreError, match="Free some space"):
            publish(tmp_path, "Ben", tables={"schedule": large})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert latest_worker(tmp_path) == "Ana"
    assert not debris(tmp_path)
    publish(tmp_path, "Cy")
    assert query(tmp_path, "SELECT worker FROM all_runs.schedule ORDER BY 1") == [("Ana",), ("Cy",)]


@pytest.mark.parametrize("read_only", [True, False])
def test_the_database_catches_up_after_another_program_held_it(tmp_path, read_only):
    publish(tmp_path, "Ana")
    with held_by_another_program(tmp_path, read_only):
        _, (warning,) = publish(tmp_path, "Ben")
    assert "another program has it open" in warning.message
    assert latest_worker(tmp_path) == "Ben"
    publish(tmp_path, "Cy")
    for table in ("validated.workers", "published.schedule"):
        assert query(tmp_path, f"SELECT worker FROM {table}") == [("Ana",), ("Ben",), ("Cy",)]


def test_a_damaged_database_is_left_alone_and_a_deleted_one_is_rebuilt(tmp_path):
    publish(tmp_path, "Ana")
    (tmp_path / "lpdc.duckdb").write_text("not a database")
    assert publish(tmp_path, "Ben")[1]
    assert (tmp_path / "lpdc.duckdb").read_text() == "not a database"
    (tmp_path / "lpdc.duckdb").unlink()
    publish(tmp_path, "Cy")
    assert query(tmp_path, "SELECT count(*) FROM published.schedule") == [(3,)]


def test_a_damaged_run_does_not_keep_the_others_out_of_the_database(tmp_path):
    damaged, _ = publish(tmp_path, "Ana")
    (damaged.folder / "schedule.parquet").write_text("not Parquet")
    (tmp_path / "lpdc.duckdb").unlink()
    _, (warning,) = publish(tmp_path, "Ben")
    assert warning.file == str(damaged.folder)
    assert query(tmp_path, "SELECT worker FROM all_runs.schedule") == [("Ben",)]


def test_runs_are_pruned_only_by_the_setting(tmp_path):
    runs = [publish(tmp_path, name)[0] for name in "ABC"]
    kept_by_hand = shutil.copytree(runs[0].folder, tmp_path / "runs/signed-off")
    assert all(run.folder.is_dir() for run in runs)
    last, _ = publish(tmp_path, "D", keep_runs=2)
    assert set((tmp_path / "runs").iterdir()) == {runs[2].folder, last.folder, kept_by_hand}
    for table in ("validated.workers", "all_runs.schedule"):
        assert query(tmp_path, f"SELECT worker FROM {table} ORDER BY 1") == [("C",), ("D",)]


@pytest.mark.parametrize("marked_in", ["file", "database"])
def test_a_newer_format_is_refused_untouched(tmp_path, marked_in):
    publish(tmp_path)
    (tmp_path / ".lpdc/scratch").mkdir()
    (tmp_path / ".lpdc/scratch/meaningful-later").write_text("x")
    if marked_in == "file":
        (tmp_path / ".lpdc/format").write_text("2\n")
    else:
        with duckdb.connect(tmp_path / "lpdc.duckdb") as connection:
            connection.execute("UPDATE store_format SET version = 2")
    before = snapshot(tmp_path)
    with pytest.raises(StoreError, match=r"store format 2.*Upgrade"):
        publish(tmp_path)
    assert snapshot(tmp_path) == before


def test_a_second_run_is_refused_or_queues(tmp_path):
    first = open_run(tmp_path, "plan", Path("case"))
    first.__enter__().keep_layer("raw", {"workers": pl.DataFrame({"worker": ["Ana"]})})
    with pytest.raises(StoreError, match="Another run is using"):
        publish(tmp_path)
    assert debris(tmp_path)  # the first run's files were not taken for debris

    def end_the_first():
        first.__exit__(None, None, None)

    with open_run(tmp_path, "plan", Path("case"), wait_seconds=60, on_wait=end_the_first):
        assert not debris(tmp_path)


def test_a_copy_that_lost_its_link_is_mended(tmp_path):
    run, _ = publish(tmp_path / "out", "Ana")
    copy = shutil.copytree(tmp_path / "out", tmp_path / "copy")
    (copy / "latest/notes.txt").write_text("mine")
    assert publish(copy, "Ben")[0].previous_plan == copy / "runs" / run.run_id
    assert latest_worker(copy) == "Ben"
    assert (copy / f"copy-of-{run.run_id}/notes.txt").read_text() == "mine"


def test_the_users_own_folder_named_latest_is_not_replaced(tmp_path):
    (tmp_path / "latest").mkdir()
    with pytest.raises(StoreError, match="in the way"):
        publish(tmp_path)


def test_a_file_as_the_output_folder_is_refused(tmp_path):
    (tmp_path / "out").write_text("")
    with pytest.raises(StoreError, match="Cannot write to"):
        publish(tmp_path / "out")
