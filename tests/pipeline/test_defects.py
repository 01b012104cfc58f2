"""What a user gets when a part of lpdc is broken, and that the tests do not forgive it."""

import errno
import os
import warnings
from dataclasses import replace

import polars as pl
import pytest

import lpdc
from lpdc.cli.entry import main
from lpdc.pipeline.defects import MissingPart
from lpdc.pipeline.hooks import Cancelled
from lpdc.pipeline.jobs import run_plan
from lpdc.solve.result import WrongBound
from lpdc.storage.errors import StoreError
from tests.pipeline.cases import TINY_COST
from tests.pipeline.test_jobs import change_the_solve, request_for
from tests.storage.stores import query

PAGE = "lpdc.report.page.write_page"
FILES = {"report.html", "plan.xlsx", "calendars", "case", "replan.json"}


def fail(monkeypatch, target, error):
    def broken(*args, **_):
        if isinstance(args[0], os.PathLike):
            args[0].write_text("half of it")
        raise error

    monkeypatch.setattr(target, broken)


def plan_as_a_user(tmp_path):
    """Without the filters of the tests. Returns the published run and its warnings."""
    request = request_for(tmp_path)
    command = ["plan", str(request.case), "--out", str(request.out), "--no-prefect"]
    with warnings.catch_warnings(record=True) as shown:
        warnings.resetwarnings()
        assert main([*command, "--threads", "1", "--costs", "none"]) == 0
    assert not {warning.category for warning in shown} & {MissingPart, WrongBound}
    latest = request.out / "latest"
    verdict = lpdc.check(request.case, latest)
    assert (verdict.valid, verdict.cost) == (True, pytest.approx(TINY_COST))
    return latest, [row[0] for row in query(request.out, "SELECT message FROM latest.warnings")]


@pytest.mark.parametrize(
    ("target", "part"),
    [
        (PAGE, "report.html"),
        ("lpdc.report.workbook.write_workbook", "plan.xlsx"),
        ("lpdc.report.calendars._calendar", "calendars"),
        ("lpdc.pipeline.summary._overview", "its summary"),
        ("lpdc.explain.price_constraints", "the costs of due dates"),
        ("lpdc.pipeline.planning.assess_risk", "the chances"),
    ],
)
def test_the_plan_is_published_without_a_broken_part(
    tmp_path, monkeypatch, capsys, caplog, target, part
):
    fail(monkeypatch, target, KeyError("oops"))
    latest, (message,) = plan_as_a_user(tmp_path)

    assert f"without {part}" in message
    assert FILES - {path.name for path in latest.iterdir()} == FILES & {part}
    printed = capsys.readouterr()
    assert f"warning: {message}" in printed.err
    assert printed.out.startswith("The plan costs 500")
    assert "Traceback" in caplog.text
    if part != "report.html":
        assert f"without {part}" in (latest / "report.html").read_text("utf-8")


def test_a_wrong_bound_is_dropped_and_the_plan_is_only_feasible(tmp_path, monkeypatch, capsys):
    change_the_solve(monkeypatch, lambda result: replace(result, lower_bound=2 * TINY_COST))
    latest, (message,) = plan_as_a_user(tmp_path)

    summary = pl.read_parquet(latest / "summary.parquet")
    assert summary.select("status", "lower_bound", "gap").row(0) == ("feasible", 0, 1)
    assert pl.read_parquet(latest / "solve_progress.parquet")["lower_bound"].max() is None
    assert "lower bound above the cost" in message
    assert f"warning: {message}" in capsys.readouterr().err


def test_the_tests_forgive_neither(tmp_path, monkeypatch):
    fail(monkeypatch, PAGE, KeyError("oops"))
    with pytest.raises(MissingPart):
        run_plan(request_for(tmp_path))
    change_the_solve(monkeypatch, lambda result: replace(result, lower_bound=2 * TINY_COST))
    with pytest.raises(WrongBound):
        run_plan(request_for(tmp_path))


@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), StoreError),
        (Cancelled(), Cancelled),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_a_cancellation_is_no_defect(tmp_path, monkeypatch, error, raised):
    fail(monkeypatch, "lpdc.report.workbook.write_workbook", error)
    with pytest.raises(raised):
        run_plan(request_for(tmp_path))
    assert not (tmp_path / "out/runs").exists()


def test_a_first_plan_is_no_replan(tmp_path, monkeypatch):
    fail(monkeypatch, "lpdc.replan.solve_again", AssertionError("replanned"))
    run_plan(request_for(tmp_path))
    with pytest.raises(AssertionError, match="replanned"):
        run_plan(request_for(tmp_path))
