"""Makes a run Crashed, with a notification, when nothing that could report its end is left.

Prefect leaves that to the run's runner or worker, which a power cut or a kill takes with it.
"""

import asyncio
import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from datetime import timedelta
from typing import Any
from uuid import UUID

import httpx
from prefect import Flow, State, get_client, get_run_logger
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import FlowRun, StateType
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.events import emit_event
from prefect.events.actions import ChangeFlowRunState, SendNotification
from prefect.events.schemas.automations import AutomationCore, EventTrigger, Posture
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from lpdc.flows.notifying import failure_notice, load_notifier, notify_of_failure

HEARTBEAT = "lpdc.heartbeat"
_HEARTBEAT_SECONDS = 30
_SILENCE = timedelta(seconds=90)
_AUTOMATION = "lpdc: notice a crash of run "
_ENDS = {f"prefect.flow-run.{end}" for end in ("Completed", "Failed", "Cancelled", "Crashed")}
_UNDER_WAY = {"type": {"any_": [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]}}


@contextmanager
def watched(flow: Flow, run: FlowRun) -> Iterator[None]:
    """Sends heartbeats, and has the server act if they stop before the run has ended."""
    with get_client(sync_client=True) as client:
        try:
            _clear_ended_runs(client)
            automation = client.create_automation(crash_automation(flow, run))
        except httpx.HTTPError as error:
            get_run_logger().warning(f"A crash of this run may go unnoticed: {error}")
            automation = None
        ended = threading.Event()
        beating = threading.Thread(target=copy_context().run, args=[_beat, run, ended], daemon=True)
        beating.start()
        try:
            yield
        finally:
            ended.set()
            if automation:
                with suppress(httpx.HTTPError):
                    client.delete_automation(automation)


def crash_abandoned_runs(flow: Flow, deployment: UUID) -> list[FlowRun]:
    """For a runner that starts with its server: the runs under way died with the one before."""
    state: State = Crashed(
        message="The run ended with `lpdc serve`, which was killed or lost power."
    )
    with get_client(sync_client=True) as client:
        under_way = FlowRunFilter.model_validate(
            {"deployment_id": {"any_": [deployment]}, "state": _UNDER_WAY}
        )
        runs = client.read_flow_runs(flow_run_filter=under_way)
        for run in runs:
            client.set_flow_run_state(run.id, state, force=True)
        _clear_ended_runs(client)
    for run in runs:
        asyncio.run(notify_of_failure(flow, run, state))
    return runs


def crash_automation(flow: Flow, run: FlowRun) -> AutomationCore:
    """One for each run, because each run names its own notification block."""
    silence = f"{_SILENCE.total_seconds():.0f} seconds"
    message = f"The run sent no heartbeat for {silence}. It was probably killed."
    state: State = Crashed(message=message)
    crash = ChangeFlowRunState(name=None, state=state.type, message=message, force=False)
    actions: list[Any] = [crash]
    name = run.parameters.get("notify")
    if name and (notifier := asyncio.run(load_notifier(name))):
        subject, body = map(_as_template, failure_notice(flow, run, state))
        block = notifier._block_document_id
        assert block  # it was loaded from the server
        actions.append(SendNotification(block_document_id=block, subject=subject, body=body))
    trigger = EventTrigger(
        match=dict(_resource(run)),
        for_each=set(_resource(run)),
        after={HEARTBEAT},
        expect={HEARTBEAT, *_ENDS},
        posture=Posture.Proactive,
        within=_SILENCE,
    )
    return AutomationCore(name=f"{_AUTOMATION}{run.id}", trigger=trigger, actions=actions)


def _beat(run: FlowRun, ended: threading.Event) -> None:
    pause = 1  # short at first, as the server takes a moment to start on a new automation
    emit_event(HEARTBEAT, _resource(run))
    while not ended.wait(pause):
        emit_event(HEARTBEAT, _resource(run))
        pause = min(3 * pause, _HEARTBEAT_SECONDS)


def _clear_ended_runs(client: SyncPrefectClient) -> None:
    """A killed run leaves its automation behind, and its last stage Running."""
    for automation in client.read_automations():
        if not automation.name.startswith(_AUTOMATION):
            continue
        with suppress(ObjectNotFound, ValueError):  # the run was deleted, or the name was edited
            run = client.read_flow_run(UUID(automation.name.removeprefix(_AUTOMATION)))
            if not (run.state and run.state.is_final()):
                continue
            running = TaskRunFilter.model_validate(
                {"flow_run_id": {"any_": [run.id]}, "state": _UNDER_WAY}
            )
            for stage in client.read_task_runs(task_run_filter=running):
                client.set_task_run_state(stage.id, Crashed(), force=True)
        client.delete_automation(automation.id)


def _resource(run: FlowRun) -> dict[str, str]:
    return {"prefect.resource.id": f"prefect.flow-run.{run.id}"}


def _as_template(text: str) -> str:
    """The server reads a notification as Jinja, and a case's name must stay text."""
    return f"{{{{ {json.dumps(text, ensure_ascii=False)} }}}}"
