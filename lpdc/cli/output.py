"""Results go to standard output; faults, warnings and progress to standard error."""

import os
import re
import sys
from collections.abc import Sequence
from typing import TextIO

from lpdc.domain import Fault

_MOST_WARNINGS = 12
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(*lines: str) -> None:
    _write(sys.stdout, "\n".join(lines))


def complain(text: str) -> None:
    _write(sys.stderr, text)


def show_faults(faults: Sequence[Fault]) -> None:
    for fault in faults:
        complain(f"error: {fault}")
    if len(faults) > 1:
        complain(f"{len(faults):,} faults to mend.")


def show_warnings(warnings: Sequence[Fault], rest: str | None = None) -> None:
    """With `rest`, the name of a table that has them all, only the first few are printed."""
    shown = warnings[:_MOST_WARNINGS] if rest else warnings
    for warning in shown:
        complain(f"warning: {warning}")
    if len(shown) < len(warnings):
        complain(f"warning: {len(warnings) - len(shown):,} more are in {rest}.")
    if warnings:
        complain("")


def printable(text: str) -> str:
    """A name from the input must not be able to steer the terminal."""
    return _CONTROL_CHARACTERS.sub("\N{REPLACEMENT CHARACTER}", text)


def _write(stream: TextIO, text: str) -> None:
    try:
        print(printable(text), file=stream, flush=True)
    except OSError:  # a closed pipe or a full log file must not fail a run
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
