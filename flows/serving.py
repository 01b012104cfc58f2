"""Keeps the plan flow on a schedule until it is told to stop."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.settings import get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from lpdc.domain.faults import Fault, InputError
from lpdc.flows.crashes import crash_abandoned_runs
from lpdc.flows.errors import ServiceError
from lpdc.flows.jobs import parameters_of, plan
from lpdc.flows.notifying import load_notifier
from lpdc.flows.password import (
    SETTING,
    configured_password,
    export_command,
    password_file,
    server_password,
)
from lpdc.flows.server import Server, check_configured_api, is_loopback, own_server
from lpdc.ingest import read_settings
from lpdc.pipeline.request import Request


@dataclass(frozen=True)
class Service:
    name: str
    cron: str
    timezone: str
    host: str
    port: int
    dask: str | None = None
    notify: str | None = None
    no_password: bool = False


def serve(service: Service, request: Request, say: Callable[[str], None]) -> None:
    first_run = _first_run(service)
    read_settings(request.case)  # a mistyped path should not wait for the first run
    with _api(service, say) as server:
        # Runs inherit this, so "today" is the schedule's day and not the machine's.
        os.environ["TZ"] = service.timezone
        runner = Runner(name=service.name, limit=1)
        deployment = runner.add_flow(
            plan.with_options(on_running=[_depend_on_the_runner]),
            schedule=Cron(service.cron, timezone=service.timezone),
            parameters=parameters_of(plan, request, dask=service.dask, notify=service.notify),
            concurrency_limit=ConcurrencyLimitConfig(
                limit=1, collision_strategy=ConcurrencyLimitStrategy.ENQUEUE
            ),
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        if service.notify and not asyncio.run(load_notifier(service.notify)):
            say(f"Warning: there is no notification block {service.notify} yet. Add it in the UI.")
        if server:
            assert isinstance(deployment, UUID)  # a coroutine only within an event loop
            for run in crash_abandoned_runs(plan, deployment):
                say(f"The run {run.name} was under way when the last server ended: it is Crashed.")
        say(f"Serving the deployment {plan.name}/{runner.name}. Ctrl-C stops it.")
        say(f"Next run: {first_run:%a %Y-%m-%d %H:%M} ({service.timezone})")
        say(f"Prefect UI: {get_current_settings().ui_url}")
        if server:
            say(_how_to_log_in(service, server))
        asyncio.run(_poll(runner, server))


def _first_run(service: Service) -> datetime:
    try:
        schedule = CronSchedule(cron=service.cron, timezone=service.timezone)
        return asyncio.run(schedule.get_dates(n=1))[0]
    except (ValueError, IndexError):
        remedy = "Give minute, hour, day, month and weekday: '0 6 * * MON' is Mondays at six."
        raise InputError([Fault(f"--cron {service.cron!r} names no time.", remedy)]) from None


@contextmanager
def _api(service: Service, say: Callable[[str], None]) -> Iterator[Server | None]:
    settings = get_current_settings()
    if settings.api.url:
        check_configured_api()
        if service.no_password:
            say("Warning: --no-password has no effect on the server that PREFECT_API_URL names.")
        yield None
        return
    password = _password(service, say)
    say("Starting a Prefect server.")
    full_server = {
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(settings.home / "ui"),
        # A lease held in memory is lost in a crash, and its slot then blocks every later run.
        "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": (
            "prefect.server.concurrency.lease_storage.filesystem"
        ),
    }
    with own_server(service.host, service.port, password, full_server) as server:
        server.wait_until_ready()
        # A link without /v2 opens the first version of the UI, which Prefect is retiring.
        with temporary_settings({"ui_url": settings.ui_url or f"{server.address}/v2"}):
            yield server


def _password(service: Service, say: Callable[[str], None]) -> str | None:
    host = service.host or "every address"
    if not service.no_password:
        if not is_loopback(service.host):
            say(f"Warning: on {host} the password travels as plain HTTP. Put a TLS proxy in front.")
        return server_password()
    if not is_loopback(service.host):
        message = f"With --no-password on {host}, anyone on the network could run code here."
        raise InputError([Fault(message, "Leave out --no-password or --host.")])
    if configured_password():
        message = f"--no-password is given, but {SETTING} sets a password."
        raise InputError([Fault(message, "Leave out one of the two.")])
    say(
        "Warning: the server has no password. Any user of this machine, and any web page "
        "opened on it, can run code as you. Those users can also read your Secret blocks."
    )
    return None


def _how_to_log_in(service: Service, server: Server) -> str:
    command = f"To use the `prefect` command:\n  export PREFECT_API_URL={server.address}/api"
    if service.no_password:
        return command
    place = f"the value of {SETTING}" if configured_password() else f"the line in {password_file()}"
    return f"Log in with {place}\n{command}\n  {export_command()}"


def _depend_on_the_runner(flow: object, flow_run: object, state: object) -> None:
    # Ctrl-C reaches the run's process too, which would crash before it could be cancelled.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_the_runner() -> None:
        """Or it would publish a plan after it was reported as Crashed."""
        if runner := multiprocessing.parent_process():
            runner.join()
            os._exit(1)

    threading.Thread(target=end_with_the_runner, daemon=True).start()


async def _poll(runner: Runner, server: Server | None) -> None:
    """Ctrl-C, like SIGTERM, cancels the run in hand and pauses the schedule."""
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    polling = asyncio.create_task(runner.start())
    while not polling.done():
        if server and server.process.poll() is not None:
            polling.cancel()
            raise ServiceError("The Prefect server has ended, so no further run would start.")
        await asyncio.wait([polling], timeout=1)
    await polling
