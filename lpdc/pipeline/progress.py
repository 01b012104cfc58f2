"""Shows a job's progress on standard error."""

import math
import sys
import time
from contextlib import ExitStack
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.streams import complain, printable
from lpdc.solve.result import Progress, relative_gap

_ACTIVITIES = {
    "ingest": "Reading the case",
    "validate": "Validating",
    "fit": "Fitting curves",
    "replan": "Counting the work done",
    "solve": "Solving",
    "confidence": "Making the dates and goals safe",
    "diagnose": "Finding out why there is no plan",
    "check": "Checking the plan",
    "explain": "Explaining",
    "publish": "Publishing",
}
_LOG_SECONDS = 5.0  # between lines of progress where there is no terminal to redraw


def is_watched() -> bool:
    """Whether this is a terminal or a notebook."""
    return "ipykernel" in sys.modules or Console(stderr=True).is_interactive


class ProgressLine:
    """One line that is redrawn on a terminal, and an occasional line in a log."""

    def __init__(self) -> None:
        self.hooks = Hooks(
            on_stage=self._on_stage, on_progress=self._on_progress, on_note=self._on_note
        )
        self._console = Console(stderr=True, force_jupyter=False)
        self._spinner = Spinner("line")
        self._stage = self._detail = ""
        self._stage_began = time.monotonic()
        self._logged_at = -math.inf
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if self._console.is_interactive:
            live = Live(console=self._console, get_renderable=self._line, transient=True)
            self._cleanup.enter_context(live)
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _on_stage(self, stage: str) -> None:
        self._stage, self._detail, self._stage_began = stage, "", time.monotonic()
        self._logged_at = -math.inf

    def _on_progress(self, progress: Progress) -> None:
        self._detail = _standing(progress)
        if progress.objective is not None:
            self._log_now_and_then(f"{progress.seconds:6.1f} s  {self._detail}")

    def _on_note(self, text: str) -> None:
        self._detail = text
        if self._stage == "explain":
            self._log_now_and_then(text)
        else:
            self._log(text)

    def _log_now_and_then(self, text: str) -> None:
        if time.monotonic() - self._logged_at >= _LOG_SECONDS:
            self._logged_at = time.monotonic()
            self._log(text)

    def _log(self, text: str) -> None:
        if not self._console.is_interactive:
            complain(text)

    def _line(self) -> Spinner:
        activity = _ACTIVITIES.get(self._stage, "Starting")
        line = Text(f"{activity}, {time.monotonic() - self._stage_began:.0f} s")
        if self._detail:
            line.append(f": {printable(self._detail)}")
        line.append(self._hint())
        self._spinner.update(text=line)
        return self._spinner

    def _hint(self) -> Text:
        return Text()


def _standing(progress: Progress) -> str:
    objective, bound = progress.objective, progress.lower_bound
    if objective is None:
        return "no plan yet" + (f", bound {bound:,.0f}" if 0 < bound < math.inf else "")
    if bound <= 0 < objective:
        return f"best {objective:,.0f}, no bound yet"
    return f"best {objective:,.0f}, bound {bound:,.0f}, gap {relative_gap(objective, bound):.1%}"
