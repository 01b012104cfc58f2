"""When a piece of solving has to end."""

import threading
import time


class Deadline:
    """Ends after the given seconds, which may be infinite, or when `stop` is set."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self._end, self._stop = time.monotonic() + seconds, stop

    @property
    def seconds_left(self) -> float:
        if self._stop is not None and self._stop.is_set():
            return 0.0
        return max(self._end - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return self.seconds_left == 0
