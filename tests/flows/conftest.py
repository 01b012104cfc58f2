"""A Prefect server takes long to start, so these tests share the one that `lpdc serve` starts."""

import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from tests.flows.prefect_api import CASES, LPDC, Api, environment, printed, started
from tests.servers import wait_for

EVERY_SECOND = "* * * * * *"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """Serves a case until its schedule has started one run. The schedule is then switched off."""
    folder = tmp_path_factory.mktemp("served")
    case = shutil.copytree(CASES / "cost_of_due_dates", folder / "Shop Floor")
    env = environment(
        folder / "home",
        PREFECT_API_AUTH_STRING="left:over",  # from another server, so runs must not use it
        PREFECT_RUNNER_POLL_FREQUENCY="1",
        PREFECT_SERVER_SERVICES_SCHEDULER_MAX_RUNS="1",
        PREFECT_SERVER_SERVICES_SCHEDULER_MIN_RUNS="1",
    )
    command = [*LPDC, "serve", case.name, "--out", "out", "--port", "0", "--threads", "1"]
    command += ["--cron", EVERY_SECOND, "--timezone", "Pacific/Auckland"]
    with started(command, folder / "log", env, cwd=folder) as process:
        address = printed(process, folder / "log", r"PREFECT_API_URL=(\S+)/api\n")[1]
        api = Api(address, (folder / "home/lpdc-password").read_text().strip())
        (run, *_) = wait_for(lambda: api.runs(state={"type": {"not_any_": ["SCHEDULED"]}}))
        deployment = f"/deployments/{run['deployment_id']}"
        (schedule,) = api.call(f"{deployment}/schedules", "GET")
        api.call(f"{deployment}/schedules/{schedule['id']}", "PATCH", active=False)
        yield SimpleNamespace(
            api=api, address=address, deployment=deployment, run=run, folder=folder
        )
    assert process.returncode == 0, (folder / "log").read_text()
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture
def api(served):
    """Flows that the test runs in its own process report to the shared server."""
    from prefect.settings import temporary_settings

    settings = {"PREFECT_API_URL": served.api.url, "PREFECT_API_AUTH_STRING": served.api.password}
    with temporary_settings(settings):
        yield served.api


@pytest.fixture
def inbox(api):
    """The messages that the notification block custom-webhook/inbox has sent."""
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    received = []

    class Inbox(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Inbox) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        CustomWebhookNotificationBlock(
            name="inbox",
            url=f"http://127.0.0.1:{server.server_port}",
            json_data={"subject": "{{subject}}", "body": "{{body}}"},
            allow_private_urls=True,
        ).save("inbox", overwrite=True)
        yield received
        server.shutdown()
