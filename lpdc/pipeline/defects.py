"""A defect in lpdc that leaves the checked plan sound costs the user a warning, not the plan.

Each also issues a Python warning, which users never see and the tests turn into an error.
"""

import errno
import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from lpdc.domain import Fault
from lpdc.pipeline.hooks import Cancelled
from lpdc.solve.result import Result, WrongBound
from lpdc.storage.errors import StoreError

_DISK_FULL = tuple(map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)))
_log = logging.getLogger(__name__)


class MissingPart(RuntimeWarning):
    """A run was published without something that it should hold."""


def hide_python_warnings() -> None:
    """Last among the filters, so that any filter of the caller's wins."""
    for category in (WrongBound, MissingPart):
        warnings.filterwarnings("ignore", category=category, append=True)


@contextmanager
def dispensable(part: str, faults: list[Fault]) -> Iterator[None]:
    """If the block fails, the run goes on without `part`, and `faults` gains a warning."""
    try:
        yield
    except (Cancelled, StoreError):
        raise
    except Exception as error:
        if any(words in str(error) for words in _DISK_FULL):
            raise
        cause = ": ".join([type(error).__name__, *str(error).splitlines()[:1]])
        message = f"A defect in lpdc left this run without {part} ({cause})."
        _log.exception(message)
        hide_python_warnings()
        warnings.warn(MissingPart(message), stacklevel=3)
        remedy = "The plan is not affected. Please report this, with the traceback in the log."
        faults.append(Fault(message, remedy))


def bound_warnings(result: Result, plan: str = "the plan") -> list[Fault]:
    if result.dropped_bound is None:
        return []
    message = f"A defect in lpdc gave a lower bound above the cost of {plan}, so it was dropped."
    return [
        Fault(
            message, "The plan keeps every rule, but a cheaper one may exist. Please report this."
        )
    ]
