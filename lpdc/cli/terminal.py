"""Gives Ctrl-C its meaning while a job shows its progress."""

import signal
from typing import Self

from rich.text import Text

from lpdc.pipeline.progress import ProgressLine

_WORTH_PUBLISHING = ("solve", "confidence", "diagnose", "check", "explain", "publish")


class Terminal(ProgressLine):
    def __enter__(self) -> Self:
        # A job that a shell put in the background has Ctrl-C ignored, but `kill -INT` means it.
        previous = signal.signal(signal.SIGINT, self._on_interrupt)
        self._cleanup.callback(signal.signal, signal.SIGINT, previous)
        return super().__enter__()

    def _on_interrupt(self, *_: object) -> None:
        if self._stage in _WORTH_PUBLISHING and not self.hooks.stop.is_set():
            self.hooks.stop.set()
            return
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # should the unwinding hang
        self.hooks.cancel.set()
        self.hooks.stop.set()
        raise KeyboardInterrupt

    def _on_stage(self, stage: str) -> None:
        super()._on_stage(stage)
        if stage == "solve":
            self._log("Solving. Ctrl-C publishes the best plan so far.")

    def _hint(self) -> Text:
        if self.hooks.stop.is_set():
            return Text("  Stopping; Ctrl-C again publishes nothing.", style="bold")
        is_long = self._stage in ("solve", "confidence", "explain")
        return Text("  (Ctrl-C: publish now)" if is_long else "", "dim")
