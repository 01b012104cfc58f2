"""Runs a flow from the command line, with no server started beforehand."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import httpx
from prefect.logging.configuration import setup_logging
from prefect.settings import get_current_settings

from lpdc.flows.errors import ServiceError
from lpdc.flows.password import server_password
from lpdc.flows.server import check_configured_api, own_server
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.outcome import Outcome
from lpdc.pipeline.request import Request

# No UI and no scheduler. Its runs show in the UI of any later server on the same PREFECT_HOME.
_TEMPORARY_SERVER = {
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",  # or the next would skip them too
}


def run_flow(job: str, request: Request, hooks: Hooks, dask: str | None = None) -> Outcome:
    """Runs the job as a flow, and returns or raises just what the job does."""
    with _api(hooks):
        from lpdc.flows.jobs import FLOWS, parameters_of
        from lpdc.flows.running import Caller, called_by

        parameters = parameters_of(FLOWS[job], request, dask=dask)
        with called_by(Caller(hooks)) as caller:
            try:
                ending = FLOWS[job](**parameters, return_state=True).message
            except httpx.HTTPError as error:  # a published plan stands, though Prefect has gone
                ending = f"the Prefect API failed ({error})"
    if caller.error:
        raise caller.error
    if caller.outcome is None:
        raise ServiceError(f"The flow ended before its job did: {ending}")
    return caller.outcome


@contextmanager
def _api(hooks: Hooks) -> Iterator[None]:
    if get_current_settings().api.url:
        check_configured_api()
        with _quiet_console():
            yield
        return
    hooks.on_note("Starting a temporary Prefect server (--no-prefect does without).")
    with (
        own_server("127.0.0.1", 0, server_password(), _TEMPORARY_SERVER) as server,
        _quiet_console(),
    ):
        import_module("lpdc.flows.jobs")  # takes seconds, as does the server
        server.wait_until_ready()
        try:
            yield
        finally:
            _deliver_records()


@contextmanager
def _quiet_console() -> Iterator[None]:
    """The terminal draws its own progress; Prefect's log still goes to the API."""

    def is_not_prefects(record: logging.LogRecord) -> bool:
        return not record.name.startswith("prefect")

    setup_logging()
    handlers = logging.getLogger().handlers[:]
    for handler in handlers:
        handler.addFilter(is_not_prefects)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(is_not_prefects)


def _deliver_records() -> None:
    """Logs and task states travel in the background, and must arrive before the server goes."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all()
    EventsWorker.drain_all()
