"""The hooks that make each of a job's stages a Prefect task, with its progress in the log."""

import asyncio
import logging
import math
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from prefect import State, get_run_logger, task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import FailedRun

from lpdc.flows.errors import EXPECTED
from lpdc.flows.stage_lines import stage_line
from lpdc.ingest import read_settings
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.request import Request
from lpdc.solve.result import Progress, relative_gap
from lpdc.warehouse import RemoteError

T = TypeVar("T")

_SECONDS_BETWEEN_LINES = 5


def flow_hooks(hooks: Hooks, request: Request) -> Hooks:
    """Adds to the caller's hooks, which still hear everything."""
    logger, context = get_run_logger(), copy_context()

    def write(line: str) -> None:
        # A solver's thread lacks the run's settings, and would start a server to log to.
        context.copy().run(logger.info, line)

    log = ProgressLog(write)

    def run_stage(name: str, work: Callable[[], T]) -> T:
        def work_and_flush() -> T:
            try:
                return work()
            finally:
                log.flush()

        return _run_task(name, work_and_flush)

    def on_progress(progress: Progress) -> None:
        hooks.on_progress(progress)
        log.add(progress)

    def on_note(text: str) -> None:
        hooks.on_note(text)
        write(text)

    return replace(
        hooks,
        run_stage=run_stage,
        run_remote=partial(_run_with_retries, request),
        on_progress=on_progress,
        on_note=on_note,
        secrets=read_secret,
    )


class ProgressLog:
    """The solver's first plan and last word, and between them a line every few seconds."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._written = Progress(-math.inf, None, 0.0, "")
        self._waiting: Progress | None = None

    def add(self, progress: Progress) -> None:
        self._waiting = progress
        is_first_plan = self._written.objective is None and progress.objective is not None
        if is_first_plan or abs(progress.seconds - self._written.seconds) >= _SECONDS_BETWEEN_LINES:
            self.flush()

    def flush(self) -> None:
        progress, self._waiting = self._waiting, None
        if progress is None:
            return
        self._written = progress
        seconds, cost, bound, source = progress
        found = "no plan yet" if cost is None else f"best cost {cost:,.0f}"
        gap = "" if cost is None else f", gap {relative_gap(cost, bound):.1%}"
        self._write(f"{seconds:.0f} s: {found}, bound {bound:,.0f}{gap} ({source})")


def _run_task(name: str, work: Callable[[], T], **options: Any) -> T:
    # Prefect walks through arguments and results, and would keep them. Here it sees neither.
    results = []

    @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False, **options)
    def stage() -> None:
        results.append(work())
        with suppress(Exception):  # a line of the log is not worth the run
            get_run_logger().info(stage_line(name, results[0]))

    stage()
    return results[0]


def _run_with_retries(request: Request, name: str, work: Callable[[], T]) -> T:
    warehouse = read_settings(request.case).warehouse
    waits = [warehouse.retry_seconds * 2**attempt for attempt in range(warehouse.retries)]
    return _run_task(
        name, work, retries=len(waits), retry_delay_seconds=waits, retry_condition_fn=_may_pass
    )


def _may_pass(task: object, task_run: object, state: State) -> bool:
    return isinstance(state.result(raise_on_failure=False), RemoteError)


def read_secret(block: str) -> str:
    """Empty if there is no such block."""
    try:
        secret: Secret = asyncio.run(Secret.aload(block))
    except ValueError:
        return ""
    # get() parses JSON, which would turn the password 1e5 into a number.
    value = secret.get()
    return value if isinstance(value, str) else str(secret.value.get_secret_value())


def _is_not_an_expected_traceback(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], (*EXPECTED, FailedRun)))


# A typo in a table would otherwise fill the log with tracebacks.
for _name in ("prefect.task_runs", "prefect.flow_runs"):
    logging.getLogger(_name).addFilter(_is_not_an_expected_traceback)
