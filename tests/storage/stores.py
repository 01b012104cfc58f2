"""Small runs for the tests of the store."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl

from lpdc.storage.store import open_run


def publish(out, worker="Ana", *, job="plan", succeeded=True, keep_runs=None, tables=None):
    """Returns the run and its warnings."""
    schedule = pl.DataFrame({"worker": [worker], "period": [1]})
    with open_run(out, job, Path("case")) as run:
        run.keep_layer("raw", {"workers": pl.DataFrame({"row": [2], "worker": [f" {worker}"]})})
        run.keep_layer("validated", {"workers": schedule.select("worker")})
        run.write(
            tables or {"schedule": schedule},
            lambda folder: (folder / "report.html").write_text(worker),
            status="optimal" if succeeded else "infeasible",
            succeeded=succeeded,
        )
        if succeeded:
            run.make_latest()
        return run, run.update_database(keep_runs)


def query(out, sql):
    with duckdb.connect(out / "lpdc.duckdb", read_only=True) as connection:
        return connection.execute(sql).fetchall()


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def debris(out):
    return [path for name in ("scratch", "pending") for path in (out / ".lpdc" / name).glob("*")]


@contextmanager
def held_by_another_program(out, read_only):
    script = (
        f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); "
        "print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", script, out / "lpdc.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        assert program.stdout.readline()
        yield
