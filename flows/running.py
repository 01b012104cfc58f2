"""Runs one of the pipeline's jobs inside a flow, and turns its end into the run's state."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field, replace
from typing import Any

from prefect import State, get_run_logger
from prefect.context import FlowRunContext
from prefect.states import Cancelled, Completed, Failed

from lpdc.domain.faults import InputError
from lpdc.flows.artifacts import show_faults, show_outcome
from lpdc.flows.crashes import watched
from lpdc.flows.errors import EXPECTED, cause
from lpdc.flows.stages import flow_hooks
from lpdc.pipeline.hooks import Cancelled as JobCancelled
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.outcome import ExitCode, Outcome
from lpdc.pipeline.request import Request

Job = Callable[[Request, Hooks], Outcome]

_WIND_DOWN_SECONDS = 15  # Prefect kills a cancelled run after 30


@dataclass
class Caller:
    """What passes between the terminal and a flow that parameters and states cannot carry."""

    hooks: Hooks = field(default_factory=Hooks)
    outcome: Outcome | None = None
    error: Exception | None = None


_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


@contextmanager
def called_by(caller: Caller) -> Iterator[Caller]:
    token = _caller.set(caller)
    try:
        yield caller
    finally:
        _caller.reset(token)


def run_job(job: Job, dask: str | None = None, notify: str | None = None, **options: Any) -> State:
    """`notify` is for the flow's hooks, which read it from the run's parameters."""
    context = FlowRunContext.get()
    assert context and context.flow and context.flow_run
    with watched(context.flow, context.flow_run):
        return _run_and_report(job, Request(**options), dask)


def _run_and_report(job: Job, request: Request, dask: str | None) -> State:
    caller, logger = _caller.get() or Caller(), get_run_logger()
    try:
        with ExitStack() as stack:
            hooks = flow_hooks(caller.hooks, request)
            if dask:
                from lpdc.flows.cluster import dask_executor

                executor = stack.enter_context(dask_executor(dask))
                hooks = replace(hooks, executor=executor, parallel_jobs=executor.parallel_jobs)
            caller.outcome = outcome = _run_interruptibly(job, request, hooks)
    except Exception as error:
        caller.error = error
        if isinstance(error, JobCancelled):
            return Cancelled(message=str(error))
        logger.error(cause(error), exc_info=not isinstance(error, EXPECTED))
        if isinstance(error, InputError):
            show_faults(request, error.faults)
        return Failed(message=cause(error))
    for warning in outcome.warnings:
        logger.warning(str(warning))
    logger.info(outcome.text)
    show_outcome(request, outcome)
    return (Completed if outcome.exit_code == ExitCode.OK else Failed)(message=outcome.headline)


def _run_interruptibly(job: Job, request: Request, hooks: Hooks) -> Outcome:
    """Prefect cancels a run through the main thread, which hears nothing while in a solver."""
    ending = Future[Outcome]()

    def run() -> None:
        try:
            ending.set_result(job(request, hooks))
        except BaseException as error:
            ending.set_exception(error)

    threading.Thread(target=copy_context().run, args=[run], daemon=True).start()
    try:
        while not ending.done():
            wait([ending], timeout=0.2)
    except BaseException:
        hooks.cancel.set()
        hooks.stop.set()
        wait([ending], timeout=_WIND_DOWN_SECONDS)
        raise
    return ending.result()
