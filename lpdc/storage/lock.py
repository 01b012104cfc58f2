"""One run at a time on an output folder."""

import fcntl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from lpdc.storage.errors import StoreError, writing_to
from lpdc.storage.layout import Layout

_POLL_SECONDS = 0.2


@contextmanager
def exclusive(layout: Layout, wait_seconds: float, on_wait: Callable[[], None]) -> Iterator[None]:
    """The system drops the lock when its process dies, so a killed run blocks nobody.

    `on_wait` is called at each try that fails, and may raise to leave the queue.
    """
    with writing_to(layout.root):
        layout.private.mkdir(parents=True, exist_ok=True)
        file = (layout.private / "lock").open("a")
    with file:
        give_up = time.monotonic() + wait_seconds
        while not _try_lock(file):
            if time.monotonic() >= give_up:
                raise StoreError(
                    f"Another run is using {layout.root}. Run again when it has ended, choose "
                    "another output folder, or raise wait_seconds under [storage]."
                )
            on_wait()
            time.sleep(_POLL_SECONDS)
        yield


def _try_lock(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
