import os
import signal
import subprocess
import sys

import polars as pl
import pytest

import lpdc
from benchmarks.cases import generate
from lpdc.cli.terminal import Terminal
from lpdc.ingest import write_case


def test_ctrl_c_during_the_solve_publishes_the_best_plan_so_far(tmp_path):
    write_case(generate("mixed", "m", 1).problem, tmp_path / "case")
    command = [sys.executable, "-m", "lpdc", "plan", "case", "--out", "out", "--no-prefect"]
    with subprocess.Popen(
        [*command, "--time-limit", "3000", "--costs-time-limit", "3000", "--threads", "1"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as run:
        try:
            assert any(" s  best " in line for line in run.stderr)
            os.killpg(run.pid, signal.SIGINT)  # as a terminal does
            assert run.wait(timeout=300) == 0, run.stderr.read()
        finally:
            run.kill()
    latest = tmp_path / "out/latest"
    assert pl.read_parquet(latest / "summary.parquet")["interrupted"].item()
    assert lpdc.check(tmp_path / "case", latest).valid


@pytest.mark.parametrize(("stage", "presses"), [("ingest", 1), ("solve", 2)])
def test_ctrl_c_ends_the_run_before_the_solve_or_when_repeated(stage, presses):
    handler = signal.getsignal(signal.SIGINT)
    with Terminal() as terminal:
        terminal.hooks.on_stage(stage)
        for _ in range(presses - 1):
            signal.raise_signal(signal.SIGINT)
            assert terminal.hooks.stop.is_set()
            assert not terminal.hooks.cancel.is_set()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert terminal.hooks.cancel.is_set()
    assert signal.getsignal(signal.SIGINT) is handler
