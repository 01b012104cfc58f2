import os
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import polars as pl
import psutil
import pytest
from prefect.settings import temporary_settings

from lpdc.flows.errors import ServiceError
from lpdc.flows.local import run_flow
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.request import Request
from tests.flows.prefect_api import LPDC, environment, printed, started
from tests.servers import free_port, wait_for

WORKSHOP = Path(__file__).parents[2] / "data/workshop"
PLAN = [*LPDC, "plan", WORKSHOP, "--out", "out", "--time-limit", "900", "--threads", "1"]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_run_leaves_no_server_and_ctrl_c_publishes_the_next(tmp_path):
    home, log = tmp_path / "home", tmp_path / "log"
    with started(PLAN, log, environment(home), cwd=tmp_path) as killed:
        wait_for(lambda: list(home.glob("*/prefect.db")))  # Prefect's database is half made
        (server,) = psutil.Process(killed.pid).children()
        killed.kill()
        wait_for(lambda: has_ended(server))

    with started(PLAN, log, environment(home), cwd=tmp_path) as interrupted:
        printed(interrupted, log, r"best \d")
        (port,) = {
            connection.laddr.port
            for child in psutil.Process(interrupted.pid).children()
            for connection in child.net_connections()
            if connection.status == psutil.CONN_LISTEN
        }
        assert (
            httpx.post(f"http://127.0.0.1:{port}/api/flows/filter", timeout=120).status_code == 401
        )
        os.killpg(interrupted.pid, signal.SIGINT)
        assert interrupted.wait(600) == 0, log.read_text()
    assert pl.read_parquet(tmp_path / "out/latest/summary.parquet")["interrupted"].item()
    assert "| INFO" not in log.read_text()
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        assert database.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]
        assert (
            database.execute("SELECT state_type FROM task_run").fetchall() == [("COMPLETED",)] * 9
        )


def test_a_configured_api_that_is_down_is_named_with_the_remedy(tmp_path):
    url = f"http://127.0.0.1:{free_port()}/api"
    with (
        temporary_settings({"PREFECT_API_URL": url}),
        pytest.raises(ServiceError, match=f"{url} cannot be used.*unset PREFECT_API_URL"),
    ):
        run_flow("plan", Request(WORKSHOP, tmp_path), Hooks())
