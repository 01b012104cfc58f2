"""Every test that needs the shared server. In one file, parallel test runs start only one."""

import base64
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import polars as pl
import pytest
from prefect import get_client
from prefect.blocks.system import Secret
from prefect.events import emit_event
from prefect.settings import temporary_settings

from lpdc.domain import Fault, InputError
from lpdc.flows.crashes import HEARTBEAT, crash_abandoned_runs, crash_automation
from lpdc.flows.errors import ServiceError
from lpdc.flows.jobs import plan
from lpdc.flows.local import run_flow
from lpdc.flows.stages import read_secret
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.request import Request
from lpdc.warehouse import RemoteError
from tests.browser import chromium
from tests.flows.prefect_api import CASES, environment, started
from tests.servers import POSTGRES_PASSWORD, free_port, postgres_server, wait_for

STAGES = ["ingest", "validate", "fit", "replan", "solve", "check", "explain", "publish"]


def copy_of(name, tmp_path, settings=""):
    case = shutil.copytree(CASES / name, tmp_path / tmp_path.name)
    with (case / "lpdc.toml").open("a") as file:
        file.write(settings)
    return Request(case, tmp_path / "out", threads=1)


def last_run(api, request):
    return api.runs(name={"like_": f" {request.case.name} "})[0]


def test_a_scheduled_run_completes_and_shows_its_stages_and_artifacts(served):
    run = served.api.ended(served.run)
    assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True)
    assert run["name"].startswith("plan Shop Floor 20")
    assert run["state"]["message"].startswith("The plan costs 300")
    assert "best cost 300, bound 300" in served.api.log(run, until="The plan costs")
    wait_for(lambda: [task["name"] for task in served.api.tasks(run)] == STAGES)

    artifacts = served.api.artifacts(run)
    assert "The plan costs 300" in artifacts["Summary"]
    assert r"| 300.00 | due\_date | A |" in artifacts["Most expensive constraints"]
    assert base64.b64decode(artifacts["Schedule"].partition(",")[2]).startswith(b"\x89PNG")
    assert pl.read_parquet(served.folder / "out/latest/summary.parquet")["cost"].item() == 300


def test_each_stage_logs_what_it_did(served):
    log = served.api.log(served.run, until="The plan costs")
    for line in [
        r"Read 5 rows from .*tasks\.csv",
        "The case is valid: 1 worker, 3 tasks",
        "Made learning curves for 1 skill",
        "Planning from the start, with 3 tasks",
        r"Found a plan in \d+ s \(optimal\)",
        "The rule checker accepts the plan",
        r"Worked out .*constraint_costs \(\d+ rows\)",
        r"Wrote \d+ tables to .*It is now latest",
    ]:
        assert re.search(line, log)


def test_the_printed_ui_takes_the_password_and_shows_the_run_and_its_artifacts(served):
    ui = re.search(r"UI: (\S+)", (served.folder / "log").read_text())[1]
    run = served.api.ended(served.run)
    with chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith(served.address), lambda route: route.abort())
        page.goto(f"{ui}/runs/flow-run/{run['id']}")
        page.locator("input[type=password]").fill(served.api.password)
        page.keyboard.press("Enter")
        for key, content in [
            ("summary", "pre:has-text('The plan costs 300')"),
            ("most-expensive-constraints", "td:text-is('due_date')"),
            ("schedule", "img[src^='data:image/png']"),
        ]:
            page.get_by_role("tab", name="Artifacts").click()
            page.get_by_text(f"shop-floor-{key}").first.click()
            page.locator(content).first.wait_for()
            assert page.url.startswith(f"{served.address}/v2/artifacts/")
            page.get_by_role("link", name=run["name"]).first.click()


def test_the_deployment_has_a_time_zone_typed_parameters_and_one_run_at_a_time(served):
    deployment = served.api.call(served.deployment, "GET")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Pacific/Auckland"
    assert deployment["global_concurrency_limit"]["limit"] == 1
    for parameters in [{"time_limit": "soon"}, {"out": ""}]:
        with pytest.raises(httpx.HTTPStatusError, match="409"):
            served.api.call(f"{served.deployment}/create_flow_run", parameters=parameters)


def test_the_ui_is_served_and_the_api_wants_the_password(served):
    assert "<title>Prefect" in httpx.get(served.address, follow_redirects=True).text
    assert httpx.post(f"{served.api.url}/flow_runs/filter").status_code == 401
    # What any web page can send: a foreign origin, and no content type.
    page = {"content": b'{"name": "foreign"}', "headers": {"Origin": "https://example.com"}}
    assert httpx.post(f"{served.api.url}/flows/", **page).status_code == 401


def test_the_password_and_the_secret_blocks_are_for_their_owner_only(served):
    files = [served.folder / "home/lpdc-password", *served.folder.glob("home/prefect.db*")]
    assert {file.stat().st_mode & 0o777 for file in files} == {0o600}
    assert served.api.password not in (served.folder / "log").read_text()


def test_the_printed_commands_give_a_shell_the_api(served):
    exports = re.findall("export .*", (served.folder / "log").read_text())
    script = "; ".join([*exports, "printenv PREFECT_API_URL PREFECT_API_AUTH_STRING"])
    shown = subprocess.check_output(script, shell=True, text=True)
    assert shown.split() == [served.api.url, served.api.password]


def test_a_run_by_hand_without_the_password_is_told_where_it_is(served, tmp_path):
    settings = {"PREFECT_API_URL": served.api.url, "PREFECT_HOME": served.folder / "home"}
    with (
        temporary_settings(settings),
        pytest.raises(ServiceError, match=r"Unauthorized.*cat \S+/lpdc-password"),
    ):
        run_flow("plan", copy_of("cost_of_due_dates", tmp_path), Hooks())


def test_cancelling_stops_the_solve_and_publishes_nothing(served, tmp_path):
    api, case = served.api, Path(__file__).parents[2] / "data/workshop"
    parameters = {"case": str(case), "out": str(tmp_path), "time_limit": 900}
    run = api.call(f"{served.deployment}/create_flow_run", parameters=parameters)
    api.log(run, until="best cost")
    assert run["id"] in api.automations()
    heartbeats = {
        "event": {"name": [HEARTBEAT]},
        "resource": {"id": [f"prefect.flow-run.{run['id']}"]},
    }
    wait_for(lambda: api.call("/events/filter", filter=heartbeats)["events"])
    api.call(f"/flow_runs/{run['id']}/set_state", state={"type": "CANCELLING"})
    assert api.ended(run)["state_type"] == "CANCELLED"
    assert not (tmp_path / "latest").exists()


def test_an_infeasible_run_fails_with_its_cause_and_notifies(api, inbox, tmp_path):
    request = copy_of("due_date_against_goal", tmp_path)
    state = plan(request.case, request.out, notify="custom-webhook/inbox", return_state=True)

    run = last_run(api, request)
    assert run["state_type"] == "FAILED"
    assert state.message.startswith("The case cannot be met")
    assert "W2" in state.message.splitlines()[0]
    assert "Conflicts" in api.artifacts(run)
    assert run["id"] not in api.automations()
    (message,) = inbox
    assert message["subject"] == f"lpdc-plan failed: {request.case.name}"
    assert message["body"].startswith(state.message)
    assert run["id"] in message["body"]


def killed_run(api, name):
    """What a killed process leaves behind: a run and a stage that are Running, and no word."""
    running, flow = {"type": "RUNNING"}, api.call("/flows/", name=plan.name)["id"]
    deployment = api.call("/deployments/", name=name, flow_id=flow)["id"]
    parameters = {"case": "/srv/Núria's {{ shop }}", "notify": "custom-webhook/inbox"}
    run = api.call(
        f"/deployments/{deployment}/create_flow_run", parameters=parameters, state=running
    )
    api.call("/task_runs/", flow_run_id=run["id"], task_key="solve", dynamic_key="0", state=running)
    with get_client(sync_client=True) as client:
        record = client.read_flow_run(run["id"])
        client.create_automation(crash_automation(plan, record))
    return run


def test_a_run_whose_heartbeats_stop_is_crashed_and_notifies(api, inbox):
    run = killed_run(api, "silent")
    last_heard = datetime.now(UTC) - timedelta(seconds=89)
    emit_event(HEARTBEAT, {"prefect.resource.id": f"prefect.flow-run.{run['id']}"}, last_heard)
    assert api.ended(run)["state_type"] == "CRASHED"
    (message,) = wait_for(lambda: inbox)
    assert message["subject"] == "lpdc-plan crashed: Núria's {{ shop }}"
    assert re.fullmatch(rf"The run sent no heartbeat.*\nhttp\S+/{run['id']}", message["body"])


def test_a_restart_crashes_the_runs_of_its_own_deployment_and_notifies(api, inbox):
    run, other = killed_run(api, "restarted"), killed_run(api, "other")
    crashed = crash_abandoned_runs(plan, run["deployment_id"])
    assert [str(each.id) for each in crashed] == [run["id"]]
    assert {each["state_type"] for each in [api.ended(run), *api.tasks(run)]} == {"CRASHED"}
    assert [message["subject"] for message in inbox] == ["lpdc-plan crashed: Núria's {{ shop }}"]
    assert run["id"] not in api.automations()
    assert other["id"] in api.automations()


def test_a_served_run_that_fails_logs_its_cause_and_no_traceback(served, tmp_path):
    api, parameters = served.api, {"case": str(tmp_path / "gone"), "notify": "slack-webhook/gone"}
    run = api.ended(api.call(f"{served.deployment}/create_flow_run", parameters=parameters))
    assert run["state"]["message"].startswith(f"Invalid input: {tmp_path / 'gone'}")
    log = api.log(run, until="Finished in state Failed")
    assert "there is no notification block slack-webhook/gone" in log
    assert "Traceback" not in log


def test_a_secret_that_looks_like_a_number_keeps_its_spelling(api):
    Secret(value="1e5").save("pin")
    assert (read_secret("pin"), read_secret("unknown")) == ("1e5", "")


def test_input_faults_fail_the_run_without_a_traceback_and_stay_text(api, tmp_path):
    request = copy_of("cost_of_due_dates", tmp_path)
    (request.case / "qualifications.csv").write_text("worker,skill\n<script>,cut\na|b,cut\n")
    with pytest.raises(InputError):
        run_flow("plan", request, Hooks())
    run = last_run(api, request)
    assert run["state"]["message"].startswith("Invalid input: qualifications.csv, row 2")
    assert "Traceback" not in api.log(run, until="Failed('Invalid input")
    faults = api.artifacts(run)["Input faults"]
    assert r"\<script\>" in faults
    assert r"a\|b" in faults


def test_fit_and_compare_are_flows_too_and_keep_off_the_terminal(api, tmp_path, capfd):
    request = copy_of("cost_of_due_dates", tmp_path, "[scenarios.later]\ntasks.A.due = 2\n")
    assert run_flow("compare", request, Hooks()).tables["scenarios"]["cost"].to_list() == [300, 0]
    assert (
        "| later | optimal | 0.00 | -300.00 |" in api.artifacts(last_run(api, request))["Scenarios"]
    )
    (request.case / "history.csv").write_text(
        "worker,skill,date,hours,output\nW1,saw,2026-01-05,8,4"
    )
    assert "saw" in run_flow("fit", request, Hooks()).tables["curves"]["skill"]
    assert last_run(api, request)["name"].startswith("fit ")
    assert "Finished in state" not in capfd.readouterr().err


WAREHOUSE = """
[warehouse]
retries = 2
retry_seconds = 0
connections.hr = {{ kind = "postgres", url = "{url}", password = {{ block = "hr-password" }} }}
tables.workers = {{ connection = "hr" }}
tables.tasks = {{ connection = "hr", query = "{tasks}" }}
results = [{{ connection = "hr" }}]
"""


def test_a_case_in_postgres_plans_and_its_results_are_there_until_it_is_down(api, tmp_path):
    Secret(value=POSTGRES_PASSWORD).save("hr-password", overwrite=True)
    with postgres_server() as postgres:
        postgres.execute(
            "CREATE TABLE workers AS SELECT 'W1' AS worker",
            "CREATE TABLE jobs (task text, volume numeric, outsourcing text, outsource_cost money)",
            "INSERT INTO jobs VALUES ('A', 120, 'whole', 300.5), ('B', 120, 'whole', 700)",
        )
        tasks = "SELECT *, 'cut' AS skill FROM jobs"
        settings = WAREHOUSE.format(url=postgres.url, tasks=tasks)
        request = copy_of("cost_of_due_dates", tmp_path, settings)
        (request.case / "workers.csv").unlink()
        (request.case / "tasks.csv").unlink()
        outcome = run_flow("plan", request, Hooks())
        # W1 has time for one of the two, and the cheaper is bought.
        costs = postgres.rows("SELECT run_id, cost FROM lpdc.latest_summary")
        assert costs == [(outcome.run_id, 300.5)]
        assert postgres.rows("SELECT DISTINCT task FROM lpdc.latest_schedule") == [("B",)]
    run = last_run(api, request)
    log = api.log(run, until="Completed('The plan")
    assert "Fetched workers (1 row), tasks (2 rows)." in log
    assert "Delivered the run to hr: lpdc." in log
    shown = [run, log, api.artifacts(run)]
    stored = [path.read_bytes() for path in request.out.rglob("*") if path.is_file()]
    assert not any("s3cr" in str(content) for content in [*shown, *stored])

    with pytest.raises(RemoteError, match=r"source hr \(workers, tasks\) is not available"):
        run_flow("plan", request, Hooks())
    run = last_run(api, request)
    assert run["state"]["message"].startswith("The source hr")
    assert "Retry 2/2" in api.log(run, until="Failed('The source hr")
    assert (request.out / "latest").resolve() == outcome.folder.resolve()


def test_a_passing_fault_is_retried_and_a_lasting_one_is_not(api, tmp_path, monkeypatch):
    settings = WAREHOUSE.format(url="postgresql://127.0.0.1/unused", tasks="SELECT 1")
    request = copy_of("cost_of_due_dates", tmp_path, settings.partition("results")[0])
    answers = [RemoteError("restarting"), {}, InputError([Fault("no such table")]), {}]

    def fetch_tables(*_):
        if isinstance(answer := answers.pop(0), Exception):
            raise answer
        return answer

    monkeypatch.setattr("lpdc.pipeline.loading.fetch_tables", fetch_tables)
    assert run_flow("plan", replace(request, costs="none"), Hooks()).exit_code == 0
    with pytest.raises(InputError, match="no such table"):
        run_flow("plan", request, Hooks())
    assert answers == [{}]


def test_dask_prices_the_constraints_though_a_busy_worker_is_killed(api, tmp_path):
    from distributed import Client

    port = free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard"]
    worker = [*dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"]
    scheduler = [*dask, "scheduler", *local, "--port", str(port), "--dashboard-address=127.0.0.1:0"]
    env = environment(tmp_path / "home", DASK_TEMPORARY_DIRECTORY=str(tmp_path))
    doomed = tmp_path / "doomed.py"
    doomed.write_text(DIES_IN_ITS_FIRST_JOB)
    with (
        started(scheduler, tmp_path / "scheduler.log", env),
        started(worker, tmp_path / "survivor.log", env),
        started([*worker, "--preload", str(doomed)], tmp_path / "doomed.log", env) as victim,
    ):
        with Client(address, timeout=300, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        request = replace(copy_of("cost_of_due_dates", tmp_path), costs_time_limit=600)
        outcome = run_flow("plan", request, Hooks(), dask=address)
        assert victim.poll() == -signal.SIGKILL

    costs = outcome.tables["constraint_costs"].filter(kind="due_date").sort("task")
    assert costs.select("cost", "status").rows() == [
        (300, "proven"),
        (300, "proven"),
        (0, "proven"),
    ]
    run = last_run(api, request)
    wait_for(lambda: any(task["name"].startswith("re-solve") for task in api.tasks(run)))


DIES_IN_ITS_FIRST_JOB = """
import os, signal
from distributed import WorkerPlugin

class Doom(WorkerPlugin):
    def transition(self, key, start, finish, **kwargs):
        if finish == "executing":
            os.kill(os.getpid(), signal.SIGKILL)

async def dask_setup(worker):
    await worker.plugin_add(Doom(), name="doom")
"""
