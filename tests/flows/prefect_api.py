"""Starts `lpdc`, and reads from a Prefect server what its UI would show."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.servers import wait_for

CASES = Path(__file__).parents[1] / "cases"
LPDC = [sys.executable, "-c", "import sys, lpdc.cli; sys.exit(lpdc.cli.main())"]


def environment(home, **settings):
    others = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    return {**others, "PREFECT_HOME": str(home), **settings}


@contextmanager
def started(command, log, env=None, cwd=None):
    """A process in a group of its own, as in a terminal. Leaving the block presses Ctrl-C."""
    with log.open("w") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, env=env, cwd=cwd, start_new_session=True
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
        try:
            process.wait(120)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise


def printed(process, log, pattern):
    def match():
        has_ended = process.poll() is not None
        found = re.search(pattern, log.read_text())
        assert found or not has_ended, log.read_text()
        return found

    return wait_for(match)


class Api:
    def __init__(self, address, password):
        self.url, self.password = f"{address}/api", password
        self._auth = tuple(password.split(":"))

    def call(self, path, method="POST", **body):
        def answer():
            sent = httpx.request(method, self.url + path, json=body, auth=self._auth, timeout=120)
            return sent.status_code != 503 and sent  # the server's SQLite file is busy

        response = wait_for(answer)
        return response.raise_for_status().json() if response.content else None

    def runs(self, **conditions):
        return self.call("/flow_runs/filter", flow_runs=conditions, sort="START_TIME_DESC")

    def ended(self, run):
        """The run, once it is over."""
        final = {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}
        return wait_for(lambda: self.runs(id={"any_": [run["id"]]}, state=final))[0]

    def artifacts(self, run):
        found = self.call("/artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
        return {artifact["description"]: artifact["data"] for artifact in found}

    def automations(self):
        return " ".join(automation["name"] for automation in self.call("/automations/filter"))

    def tasks(self, run):
        of_run = {"id": {"any_": [run["id"]]}}
        return self.call("/task_runs/filter", flow_runs=of_run, sort="EXPECTED_START_TIME_ASC")

    def log(self, run, until):
        """The run's log, once a line with the given words has arrived."""

        def text():
            lines = self.call("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
            whole = "\n".join(line["message"] for line in lines)
            return until in whole and whole

        return wait_for(text)
