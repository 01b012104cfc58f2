"""Opens a SQLite file for reading without creating a file beside it.

In write-ahead-log (WAL) mode even a reader needs the files `-wal` and `-shm`, and SQLite makes
them if they are missing. That fails in a read-only folder, and leaves them behind in any other.
"""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from lpdc.warehouse.errors import RemoteError


@contextmanager
def read_only_uri(path: Path) -> Iterator[str]:
    log, index = (path.with_name(f"{path.name}-{end}") for end in ("wal", "shm"))
    if not _is_in_wal_mode(path) or (log.exists() and index.exists()):
        yield f"{path.as_uri()}?mode=ro"
        return
    # Nobody has the database open, and no lock keeps a writer out while it is read.
    before = _version(path)
    with ExitStack() as stack:
        if log.exists():  # its rows are not in the database yet, and `immutable` would skip them
            folder = Path(stack.enter_context(TemporaryDirectory()))
            for file in (path, log):
                shutil.copyfile(file, folder / file.name)
            yield f"{(folder / path.name).as_uri()}?mode=ro"
        else:
            yield f"{path.as_uri()}?immutable=1"
    if _version(path) != before:
        raise RemoteError(f"{path} changed while it was read.")


def _is_in_wal_mode(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(20)[18:] == b"\2\2"  # the header's write and read versions


def _version(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size
