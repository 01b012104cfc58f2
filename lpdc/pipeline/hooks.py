"""What a caller may plug into a job: the terminal and the Prefect flow both do so here."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from lpdc.solve.result import Progress

T = TypeVar("T")


class StageRunner(Protocol):
    def __call__(self, name: str, work: Callable[[], T], /) -> T:
        """Call `work` once and return what it returns."""


def _run_directly(name: str, work: Callable[[], T], /) -> T:
    return work()


def _ignore(*_: Any) -> None:
    pass


@dataclass(frozen=True)
class Hooks:
    run_stage: StageRunner = _run_directly
    run_remote: StageRunner = _run_directly  # one source or sink; safe to repeat
    on_stage: Callable[[str], None] = _ignore
    on_progress: Callable[[Progress], None] = _ignore
    on_note: Callable[[str], None] = _ignore  # news that cannot wait, such as a queue
    secrets: Callable[[str], str] | None = None  # the value of a Prefect block, by name
    executor: Executor | None = None  # for re-solves; by default the machine's cores
    parallel_jobs: int | None = None  # how many re-solves the executor runs at once
    stop: threading.Event = field(default_factory=threading.Event)  # publish what there is
    cancel: threading.Event = field(default_factory=threading.Event)  # publish nothing

    def stage(self, name: str, work: Callable[[], T]) -> T:
        self.raise_if_cancelled()
        self.on_stage(name)
        return self.run_stage(name, work)

    def raise_if_cancelled(self) -> None:
        if self.cancel.is_set():
            raise Cancelled("The run was cancelled; nothing was published.")


class Cancelled(Exception):
    """The run was told to end without publishing."""
