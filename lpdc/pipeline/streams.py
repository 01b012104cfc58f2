"""Results go to standard output; faults, warnings and progress to standard error."""

import os
import re
import sys
from typing import TextIO

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(*lines: str) -> None:
    _write(sys.stdout, "\n".join(lines))


def complain(text: str) -> None:
    _write(sys.stderr, text)


def printable(text: str) -> str:
    """A name from the input must not be able to steer the terminal."""
    return _CONTROL_CHARACTERS.sub("\N{REPLACEMENT CHARACTER}", text)


def _write(stream: TextIO, text: str) -> None:
    try:
        print(printable(text), file=stream, flush=True)
    except OSError:  # a closed pipe or a full log file must not fail a run
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
