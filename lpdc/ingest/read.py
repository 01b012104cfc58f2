"""Reads a case: decides which source fills which table, and leaves none out in silence."""

from collections.abc import Mapping
from pathlib import Path

from lpdc.domain import Fault, InputError
from lpdc.ingest import config
from lpdc.ingest.case import Fetched, RawCase, RawTable
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.files.header import find_headings, with_headings
from lpdc.ingest.findings import Findings
from lpdc.ingest.layouts import Layout, layouts_of, presets, recognise, signatures
from lpdc.ingest.mapping import map_table
from lpdc.ingest.sources import (
    PARQUET,
    TEXT,
    WORKBOOKS,
    Hints,
    Source,
    fetched_source,
    file_source,
    files_in,
    is_named,
    sheet_sources,
)
from lpdc.names import closest, did_you_mean, heading_key
from lpdc.schemas.columns import column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.reading import ImportSettings, Spelling
from lpdc.wording import quoted

_MISSPELT_TABLE = 0.75
_ONLY_IN_PLANS = "taskoutcomes"  # a published plan.xlsx has sheets named like input tables
_PROSE = ("readme", "notes", "help", "license", "licence")
_TABULAR = (*TEXT, *WORKBOOKS, *PARQUET, ".xls", ".xlsb", ".ods", ".numbers", ".json", ".gz")


def read_settings(path: str | Path) -> Settings:
    """The settings alone. A faulty section has its defaults; `validate` reports the fault."""
    return _Reader(Path(path)).settings


def read_case(path: str | Path, fetched: Mapping[str, Fetched] | None = None) -> RawCase:
    """Reads a folder or a workbook. `fetched` tables count as files named by their keys."""
    return _Reader(Path(path)).read(fetched or {})


def read_frames(fetched: Mapping[str, Fetched], settings: Mapping[str, object]) -> RawCase:
    """Reads a case that has no folder. `settings` holds the sections of lpdc.toml."""
    return _Reader(settings).read(fetched)


class _Reader:
    def __init__(self, source: Path | Mapping[str, object]) -> None:
        self.findings = Findings()
        self.tables: list[RawTable] = []
        self.folder, self.files = Path(), list[Source]()
        if isinstance(source, Path):
            self._open(source)
        else:
            self.settings, self.unread = config.checked_settings(source, {}, self.findings)

    def _open(self, path: Path) -> None:
        self.folder = path if path.is_dir() else path.parent
        try:
            files = [path] if path.is_file() else files_in(path)
            self.files = [file_source(self.folder / file.name, file.name) for file in files]
            self.sheets = {file.origin: _sheets_of(file) for file in self.files}
            books = [self.sheets[file.origin] for file in self.files if self._is_a_case(file)]
            given = [sheet for sheets in books for sheet in sheets if _is_settings(sheet)]
            self.settings, self.unread = config.load_settings(self.folder, given, self.findings)
        except OSError as error:
            remedy = "Give a case's folder or workbook; `lpdc init FOLDER` writes an example."
            raise InputError([Fault(f"{error.strerror}.", remedy, str(path))]) from None

    def read(self, fetched: Mapping[str, Fetched]) -> RawCase:
        remote = [fetched_source(key, table) for key, table in fetched.items()]
        local = [source for file in self.files for source in self._parts_of(file)]
        sources = [s for s in (*remote, *local) if not self._is_ignored(s)]
        rest = list(sources)
        for given in self.settings.imports:
            named = self._named_by(given, sources)
            rest = [source for source in rest if source not in named]
            for source in named:
                self._import(source, given)
        for table in INPUTS:
            self._read_own(table, [s for s in rest if s.table == table], remote)
        for source in rest:
            if source.table is None and "imports" not in self.unread:
                self._consider(source, is_remote=source in remote)
        errors, warnings = self.findings.errors.faults, self.findings.warnings.faults
        if not self.tables:  # whatever was passed over is then the likely cause
            errors, warnings = [*errors, *warnings], []
        tables = tuple(self.tables)
        return RawCase(
            self.settings, tables, tuple(errors), tuple(warnings), frozenset(self.unread)
        )

    def _is_a_case(self, file: Source) -> bool:
        """Whether a file is a workbook with a sheet for each table, rather than one table."""
        sheets = self.sheets[file.origin]
        tables = {sheet.table for sheet in sheets if sheet.table}
        if any(heading_key(sheet.name) == _ONLY_IN_PLANS for sheet in sheets):
            return False
        return file.table in tables and len(tables) > 1 if file.table else bool(tables)

    def _parts_of(self, file: Source) -> list[Source]:
        imported = [given.file for given in self.settings.imports]
        if self._is_ignored(file) or any(map(file.is_named, imported)):
            return [file]
        sheets = [sheet for sheet in self.sheets[file.origin] if not _is_settings(sheet)]
        by_sheet = any(sheet.is_named(name) for sheet in sheets for name in imported)
        return sheets if by_sheet or self._is_a_case(file) else [file]

    def _is_ignored(self, source: Source) -> bool:
        return any(map(source.is_named, self.settings.reading.ignore))

    def _named_by(self, given: ImportSettings, sources: list[Source]) -> list[Source]:
        named = [source for source in sources if source.is_named(given.file)]
        elsewhere = self.folder / given.file.replace("\\", "/")
        if not named and elsewhere.parent != self.folder and elsewhere.parent.is_dir():
            paths = (p for p in files_in(elsewhere.parent) if is_named(p.name, elsewhere.name))
            named = [file_source(p, Path(given.file).with_name(p.name).as_posix()) for p in paths]
        if not named:
            remedy = did_you_mean(given.file, [s.origin for s in sources], "Correct the name.")
            message = f"[[imports]] names the file {quoted(given.file)}, which is not there."
            self.findings.errors.add(message, remedy, config.FILE)
            self.unread.add("imports")
        return named

    def _read_own(self, table: str, sources: list[Source], remote: list[Source]) -> None:
        """Reads the source that bears the table's name."""
        readable = [source for source in sources if source.suffix in (*_TABULAR, None)]
        for other in sources:
            if other not in readable:
                remedy = "lpdc reads CSV, TSV, Parquet and xlsx files."
                self.findings.warnings.add("It is not read.", remedy, other.origin)
        for other in readable[1:]:
            log = self.findings.warnings if readable[0] in remote else self.findings.errors
            message = f"It is not read, since the {table} come from {readable[0].origin}."
            log.add(message, "Remove one, or name it in `ignore` under [reading].", other.origin)
        if readable:
            self._import(
                readable[0], ImportSettings(file=readable[0].origin, table=table), own=True
            )

    def _import(self, source: Source, given: ImportSettings, own: bool = False) -> None:
        try:
            layouts = layouts_of(given)
        except InputError as error:
            self.findings.errors.faults.extend(error.faults)
            self.unread.add("imports")
            return
        vocabulary = set().union(
            *(layout.vocabulary for layout in layouts), signatures() if own else ()
        )
        stated = given.model_dump(include=set(Spelling.model_fields), exclude_none=True)
        spelling = Spelling(**self.settings.reading.model_dump(exclude={"ignore"}) | stated)
        tables = {layout.table for layout in layouts}
        errors_before = len(self.findings.errors.faults)
        with self.findings.catching():
            grid = source.open(Hints(vocabulary, spelling.encoding, self.findings))
            preset = recognise("", find_headings(grid, vocabulary)[1]) if own else None
            if preset:
                self._import_recognised(source, preset)
                return
            self._map(with_headings(grid, vocabulary, self.findings), layouts, spelling)
        if len(self.findings.errors.faults) > errors_before:
            self.unread |= tables
        elif given.preset and presets()[given.preset].caution and not given.values:
            self.findings.warnings.add(presets()[given.preset].caution, "", source.origin)

    def _map(self, grid: Grid, layouts: list[Layout], spelling: Spelling) -> None:
        if not grid.headings:
            remedy = "Export it again, give it a row of headings, or remove it."
            raise InputError([Fault("It is empty.", remedy, grid.origin)])
        for layout in layouts:
            if table := map_table(grid, layout, spelling, self.findings):
                self.tables.append(table)

    def _import_recognised(self, source: Source, preset: str) -> None:
        remedy = "To amend that, write an [[imports]] for it in lpdc.toml."
        self.findings.warnings.add(f'It is read with the preset "{preset}".', remedy, source.origin)
        self._import(source, ImportSettings(file=source.origin, preset=preset))

    def _consider(self, source: Source, is_remote: bool) -> None:
        """Deals with a source that no table or import names."""
        if source.suffix not in (*_TABULAR, None) or heading_key(source.name) in _PROSE:
            return
        headings = self._peek(source)
        if preset := recognise(source.name, headings or ()):
            self._import_recognised(source, preset)
            return
        present = {table.table for table in self.tables} | self.unread
        meant = closest(source.name, INPUTS.keys() - present, _MISSPELT_TABLE)
        if not meant and headings == ():
            return  # an empty sheet
        guess = meant or closest(source.name, INPUTS) or _table_with(headings or ())
        remedy = (
            f"{f'Did you mean {quoted(guess)}? ' if guess else ''}Rename it, describe it under "
            "[[imports]], or name it in `ignore` under [reading] in lpdc.toml."
        )
        log = self.findings.errors if meant or is_remote else self.findings.warnings
        log.add("It is not read, since no table has this name.", remedy, source.origin)
        self.unread |= {meant} if meant else set()

    def _peek(self, source: Source) -> tuple[str | None, ...] | None:
        """The headings of a source, or None if it cannot be read."""
        vocabulary = signatures() | {
            heading_key(c) for m in INPUTS.values() for c in column_specs(m)
        }
        try:
            grid = source.open(Hints(vocabulary, self.settings.reading.encoding, Findings()))
        except InputError as error:
            self.findings.warnings.faults.extend(error.faults)
            return None
        return find_headings(grid, vocabulary)[1]


def _sheets_of(file: Source) -> list[Source]:
    if file.path is None or file.suffix not in WORKBOOKS:
        return []
    try:
        return list(sheet_sources(file.path, file.origin))
    except InputError:  # it is reported when the file is opened
        return []


def _is_settings(sheet: Source) -> bool:
    return heading_key(sheet.name) == config.SHEET


def _table_with(headings: tuple[str | None, ...]) -> str | None:
    """The table whose required columns these headings cover best."""
    keys = {heading_key(heading) for heading in headings if heading}
    needs = {
        table: {heading_key(name) for name, spec in column_specs(model).items() if spec.required}
        for table, model in INPUTS.items()
    }
    return max((t for t in needs if needs[t] <= keys), key=lambda t: len(needs[t]), default=None)
