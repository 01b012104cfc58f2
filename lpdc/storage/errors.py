"""Faults in storing a run, as opposed to faults in its input."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_NO_ROOM = tuple(map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)))


class StoreError(Exception):
    """A place that holds runs cannot be used. The message says why and what to do."""


@contextmanager
def writing_to(place: Path) -> Iterator[None]:
    """Turn what the file system and the file writers raise into a StoreError."""
    try:
        yield
    except StoreError:
        raise
    except Exception as error:
        # Polars and XlsxWriter wrap the system's error in classes of their own.
        cause = next((words for words in _NO_ROOM if words in str(error)), None)
        if cause:
            remedy = "Free some space and run again; earlier runs are intact."
        elif isinstance(error, OSError):
            cause, remedy = error.strerror or str(error), "Choose a place that you may write to."
        else:
            raise
        raise StoreError(f"Cannot write to {place}: {cause}. {remedy}") from error
