import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pytest

from lpdc.schemas.settings.warehouse import Source
from lpdc.warehouse import RemoteError
from lpdc.warehouse.files import sqlite_reader
from tests.warehouse.reading import faults, fetch


@pytest.fixture(params=["sqlite", "duckdb"])
def database(request, tmp_path):
    path = tmp_path / "hr #1.db"
    connect = {"sqlite": sqlite3.connect, "duckdb": duckdb.connect}[request.param]
    with closing(connect(path)) as connection:
        connection.execute("CREATE TABLE workers AS SELECT '007' AS worker, 40 AS hours")
        connection.execute("CREATE TABLE pins (worker text, task text)")
    return {"kind": request.param, "path": path.name}


def test_reads_tables_and_queries_and_leaves_the_file_as_it_was(database, tmp_path):
    before = (tmp_path / database["path"]).read_bytes()
    query = {"query": "SELECT hours * 2 AS volume FROM workers;"}
    frames = fetch(database, tmp_path, workers={}, tasks=query, pins={})
    assert frames["workers"].rows() == [("007", 40)]
    assert frames["tasks"].item() == 80
    assert (frames["pins"].columns, frames["pins"].height) == (["worker", "task"], 0)
    assert (tmp_path / database["path"]).read_bytes() == before


def test_a_missing_table_and_a_statement_that_writes_are_both_reported(database, tmp_path):
    missing, writing = faults(database, tmp_path, tasks={}, goals={"query": "DROP TABLE workers"})
    assert missing.startswith("hr: tasks:")
    assert "syntax error" in writing


def test_a_missing_file_is_not_created(database, tmp_path):
    assert "There is no file" in faults({**database, "path": "typo.db"}, tmp_path, workers={})[0]
    assert not (tmp_path / "typo.db").exists()


def test_a_file_that_is_no_database_is_refused(database, tmp_path):
    (tmp_path / database["path"]).write_text("worker\nAna\n" * 1000)
    assert "database" in faults(database, tmp_path, workers={})[0]


def test_a_file_that_a_writer_holds_is_a_passing_fault(database, tmp_path):
    hold = {
        "sqlite": "import sqlite3; c = sqlite3.connect(path); c.execute('BEGIN EXCLUSIVE')",
        "duckdb": "import duckdb; c = duckdb.connect(path)",
    }[database["kind"]]
    script = f"path = {database['path']!r}; {hold}; print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(RemoteError, match="lock"):
            fetch(database, tmp_path, workers={})
        writer.communicate(b"\n")


def test_sqlite_columns_may_change_type_far_down_without_losing_digits(tmp_path):
    rows = [(n, n) for n in range(5000)] + [(1234.56789, 1234.56789), (0.5, "1h 15m")]
    with closing(sqlite3.connect(tmp_path / "hr.db")) as connection, connection:
        connection.execute("CREATE TABLE history (output, hours)")
        connection.executemany("INSERT INTO history VALUES (?, ?)", rows)
    history = fetch({"kind": "sqlite", "path": "hr.db"}, tmp_path, history={})["history"]
    assert history.rows()[-3:] == [(4999, "4999"), (1234.56789, "1234.56789"), (0.5, "1h 15m")]


@contextmanager
def read_only_folder(files):
    with TemporaryDirectory() as name:  # pytest's folders are closed to other users
        for file in files:
            Path(shutil.copy(file, name)).chmod(0o444)
        Path(name).chmod(0o555)
        user = os.geteuid()
        os.seteuid(user or 65534)  # root may write anywhere
        try:
            yield Path(name)
        finally:
            os.seteuid(user)


def write_in_wal_mode(path):
    writer = sqlite3.connect(path, isolation_level=None)
    writer.execute("PRAGMA journal_mode = WAL")
    writer.execute("CREATE TABLE workers AS SELECT 'Ana' AS worker")
    writer.execute("PRAGMA wal_checkpoint")
    writer.execute("INSERT INTO workers VALUES ('Ben')")  # only in the log, until it is closed
    return writer


@pytest.mark.parametrize("left", [[], ["-wal"], ["-wal", "-shm"]], ids=str)
def test_sqlite_in_wal_mode_is_read_whole_in_a_read_only_folder(tmp_path, left):
    connection = {"kind": "sqlite", "path": "hr.db"}
    with closing(write_in_wal_mode(tmp_path / "hr.db")) as writer:
        assert fetch(connection, tmp_path, workers={})["workers"].height == 2
        if not left:
            writer.close()
        with read_only_folder(tmp_path / f"hr.db{end}" for end in ["", *left]) as folder:
            assert fetch(connection, folder, workers={})["workers"].rows() == [("Ana",), ("Ben",)]


def test_sqlite_in_wal_mode_gets_no_files_beside_it_and_a_new_writer_is_noticed(tmp_path):
    path = tmp_path / "hr.db"
    write_in_wal_mode(path).close()
    with pytest.raises(RemoteError, match="changed"), sqlite_reader(path) as read:
        read("workers", Source(connection="hr"))
        assert list(tmp_path.iterdir()) == [path]
        with closing(sqlite3.connect(path, isolation_level=None)) as writer:
            writer.execute("CREATE TABLE tasks (task)")


@pytest.mark.parametrize("database", ["duckdb"], indirect=True)
def test_duckdb_types_arrive_in_forms_that_ingest_reads(database, tmp_path):
    query = "SELECT date '2027-01-04', interval 75 minutes, ['J1', 'J2'], 1.5, 7::hugeint"
    (row,) = fetch(database, tmp_path, history={"query": query})["history"].rows()
    assert row == (date(2027, 1, 4), timedelta(minutes=75), ["J1", "J2"], 1.5, 7)


def test_a_missing_driver_names_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "adbc_driver_sqlite.dbapi", None)
    assert ".[sqlite]" in faults({"kind": "sqlite", "path": "hr.db"}, tmp_path, workers={})[0]
