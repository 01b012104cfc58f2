"""Finds what a case holds: files, the sheets of workbooks, and fetched tables."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from lpdc.domain import Fault, InputError
from lpdc.ingest import limits
from lpdc.ingest.case import Fetched
from lpdc.ingest.files.delimited import read_delimited
from lpdc.ingest.files.encoding import as_utf8
from lpdc.ingest.files.grid import Grid, read_parquet, typed_grid
from lpdc.ingest.files.header import find_headings, recognised
from lpdc.ingest.files.project_xml import read_project_xml
from lpdc.ingest.files.workbook import Workbook
from lpdc.ingest.findings import Findings, quoted_names
from lpdc.ingest.unread import unknown_format
from lpdc.names import heading_key
from lpdc.schemas.inputs import INPUTS, SHEET_NAMES

TEXT = (".csv", ".tsv", ".tab", ".txt")
WORKBOOKS = (".xlsx", ".xlsm")
PARQUET = (".parquet", ".pq")
PROJECT = (".xml", ".mspdi")
CALENDARS = (".ics", ".ical")
TABULAR = (*TEXT, *WORKBOOKS, *PARQUET, *PROJECT)

_TABLES = {
    heading_key(name): table for table in INPUTS for name in (table, SHEET_NAMES.get(table, table))
}
_MARKS_OF_OTHER_FOLDERS = {"lpdc.toml", "runs", "summary.parquet"}


@dataclass(frozen=True)
class Hints:
    vocabulary: Collection[str]  # the keys of the headings to look for
    encoding: str | None
    findings: Findings


@dataclass(frozen=True)
class Source:
    """Something that may hold a table. It is read only when it is opened."""

    name: str  # a file's stem, a sheet's name, or a fetched table's key
    origin: str
    open: Callable[[Hints], Grid]
    path: Path | None = None  # where it is a whole file

    @property
    def table(self) -> str | None:
        return _TABLES.get(heading_key(self.name))

    @property
    def suffix(self) -> str | None:
        return self.path.suffix.lower() if self.path else None

    def is_named(self, pattern: str) -> bool:
        return any(is_named(name, pattern) for name in (self.name, self.origin))


def is_named(name: str, pattern: str) -> bool:
    name, pattern = name.casefold(), pattern.casefold().replace("\\", "/")
    return name == pattern or fnmatchcase(name, pattern)


def files_in(folder: Path) -> list[Path]:
    """Without hidden files and Excel's locks. A folder counts if it is named like a table."""
    paths = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    return sorted(path for path in paths if not path.is_dir() or heading_key(path.stem) in _TABLES)


def data_folders(folder: Path) -> dict[str, list[str]]:
    """The subfolders that hold tables, with their files; not other cases, nor lpdc's results."""
    found = {}
    for inner in sorted(folder.iterdir()):
        if not inner.name.startswith((".", "_")) and heading_key(inner.stem) not in _TABLES:
            with suppress(OSError):  # it is a file, or closed to us
                names = sorted(path.name for path in inner.iterdir())
                tables = [name for name in names if name.lower().endswith((*TABULAR, *CALENDARS))]
                if tables and not _MARKS_OF_OTHER_FOLDERS & set(names):
                    found[inner.name] = tables
    return found


def fetched_source(key: str, fetched: Fetched) -> Source:
    return Source(key, fetched.origin, lambda _: typed_grid(fetched.frame, fetched.origin))


def file_source(path: Path, origin: str) -> Source:
    """The file as one table; of a workbook, that is the sheet that fits best."""
    return Source(path.name.partition(".")[0], origin, partial(_open_file, path, origin), path)


def sheet_sources(path: Path, origin: str) -> Iterator[Source]:
    workbook = _workbook(path, origin)
    for sheet in workbook.sheet_names:
        yield Source(sheet, f"{origin} [{sheet}]", partial(_open_sheet, workbook, sheet, origin))


def _open_sheet(workbook: Workbook, sheet: str, origin: str, _: Hints) -> Grid:
    return workbook.grid(sheet, f"{origin} [{sheet}]")


def _open_file(path: Path, origin: str, hints: Hints) -> Grid:
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        return _best_sheet(_workbook(path, origin), path.stem, origin, hints)
    if suffix not in TABULAR:
        raise InputError([unknown_format(suffix, origin)])
    _refuse_unreadable(path, origin)
    if suffix in PROJECT:
        return read_project_xml(path, origin, hints.findings)
    if suffix in PARQUET:
        return read_parquet(path, origin)
    return read_delimited(path, origin, hints.vocabulary, hints.encoding, hints.findings)


def read_text(path: Path, origin: str, encoding: str | None, findings: Findings) -> str:
    _refuse_unreadable(path, origin)
    # A calendar may fold a line in the middle of a character.
    data = re.sub(rb"\r?\n[ \t](?=[\x80-\xbf])", b"", path.read_bytes())
    return as_utf8(data, origin, encoding, findings).decode()


def _workbook(path: Path, origin: str) -> Workbook:
    _refuse_unreadable(path, origin)
    return Workbook(path, origin)


def _refuse_unreadable(path: Path, origin: str) -> None:
    try:
        if not path.is_file():
            raise FileNotFoundError(0, "it is not a file, or a link that leads to none")
        path.open("rb").close()
    except OSError as error:
        remedy = "Check that it is there, and that you may read it."
        raise InputError([Fault(f"It cannot be read: {error.strerror}.", remedy, origin)]) from None
    limits.refuse_above(limits.FILE_BYTES, path.stat().st_size, "bytes", origin)


def _best_sheet(workbook: Workbook, name: str, origin: str, hints: Hints) -> Grid:
    sheets = workbook.sheet_names
    named = [sheet for sheet in sheets if heading_key(sheet) == heading_key(name)]
    grids = {sheet: workbook.grid(sheet, origin) for sheet in named or sheets}

    def merit(sheet: str) -> int:
        return recognised(find_headings(grids[sheet], hints.vocabulary)[1], hints.vocabulary)

    if not grids:
        raise InputError([Fault("The workbook has no sheet of cells.", "Export it again.", origin)])
    best = max(grids, key=merit)
    others = [s for s in sheets if s != best and (s not in grids or grids[s].cells.width > 1)]
    if rivals := [s for s in others if s in grids and merit(s) == merit(best) > 0]:
        message = f"The sheets {quoted_names([best, *rivals])} could each be the table."
        raise InputError([Fault(message, f'Name the one to read "{name}".', origin)])
    if others:
        message = f"The sheet {quoted_names([best])} is read, and not {quoted_names(others)}."
        hints.findings.warnings.add(message, "", origin)
    return grids[best]
