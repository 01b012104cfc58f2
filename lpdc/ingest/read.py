"""Reads a case: decides which source fills which table, and leaves none out in silence."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from lpdc.domain import Fault, InputError
from lpdc.ingest import config, unread
from lpdc.ingest.case import Fetched, RawCase, RawTable
from lpdc.ingest.exports import PREPARATIONS, leave_calendar
from lpdc.ingest.exports.people import IDENTIFIERS, People
from lpdc.ingest.exports.task_keys import with_task_keys
from lpdc.ingest.exports.tracking import with_tracked_volumes
from lpdc.ingest.files.events import is_a_published_plan, read_events
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.files.header import find_headings, with_headings
from lpdc.ingest.findings import Findings
from lpdc.ingest.layouts import Layout, layouts_of, near_miss, presets, recognise, signatures
from lpdc.ingest.mapping import map_table
from lpdc.ingest.sources import (
    CALENDARS,
    TABULAR,
    WORKBOOKS,
    Hints,
    Source,
    data_folders,
    fetched_source,
    file_source,
    files_in,
    is_named,
    read_text,
    sheet_sources,
)
from lpdc.names import closest, did_you_mean, heading_key
from lpdc.schemas.columns import column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.reading import ImportSettings, Spelling
from lpdc.wording import count, quoted

_MISSPELT_TABLE = 0.75
_ONLY_IN_PLANS = "taskoutcomes"  # a published plan.xlsx has sheets named like input tables
_PROSE = ("readme", "notes", "help", "license", "licence")
# A file in one of these formats that is named like a table is a fault, not only a warning.
_DATA_FILES = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".gz")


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
        self.people = People(self.findings)
        self.spare_columns: dict[str, list[str]] = {}  # by file: those that no import has read
        self.passed_over: list[Fault] = []
        self.subfolders: dict[str, list[str]] = {}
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
            self.subfolders = data_folders(path) if path.is_dir() else {}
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
        rest, calendars = list(sources), list[tuple[Source, ImportSettings | None]]()
        for given in self.settings.imports:
            named = self._named_by(given, sources)
            rest = [source for source in rest if source not in named]
            for source in named:
                if source.suffix in CALENDARS:
                    calendars.append((source, given))
                else:
                    self._import(source, given)
        calendars += [(source, None) for source in rest if source.suffix in CALENDARS]
        rest = [source for source in rest if source.suffix not in CALENDARS]
        for table in INPUTS:
            self._read_own(table, [s for s in rest if s.table == table], remote)
        for source in rest:
            if source.table is None and "imports" not in self.unread:
                self._consider(source, is_remote=source in remote)
        for source, stated in calendars:  # last, since events name workers
            self._read_calendar(source, stated)
        self.passed_over += unread.subfolders(self.subfolders, self.settings)
        return self._case()

    def _case(self) -> RawCase:
        tables = with_task_keys(self.people.unified(self.tables))
        spare = [unread.columns_warning(h, file) for file, h in self.spare_columns.items() if h]
        errors = self.findings.errors.faults
        warnings = [*self.findings.warnings.faults, *spare, *self.passed_over]
        if not tables:  # whatever was passed over is then the likely cause
            errors, warnings = [*errors, *warnings], []
        return RawCase(
            with_tracked_volumes(self.settings, tables),
            tuple(tables),
            tuple(errors),
            tuple(warnings),
            frozenset(self.unread),
            tuple(self.passed_over),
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
        readable = [source for source in sources if source.suffix in (*TABULAR, None)]
        readable += [source for source in sources if source.suffix in _DATA_FILES]
        for other in sources:
            if other not in readable:
                self.passed_over.append(unread.unknown_format(other.suffix or "", other.origin))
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
        synonyms = presets()[given.preset].usual_headings if given.preset else {}
        vocabulary = set().union(
            *(layout.vocabulary for layout in layouts), synonyms, signatures() if own else ()
        )
        spelling = self._spelling(given)
        tables = {layout.table for layout in layouts}
        errors_before = len(self.findings.errors.faults)
        with self.findings.catching():
            grid = source.open(Hints(vocabulary, spelling.encoding, self.findings))
            preset = recognise("", find_headings(grid, vocabulary)[1]) if own else None
            if preset:
                self._import_recognised(source, preset)
                return
            grid = replace(with_headings(grid, vocabulary, self.findings), synonyms=synonyms)
            self._map(grid, layouts, given)
        if len(self.findings.errors.faults) > errors_before:
            self.unread |= tables
        elif given.preset and presets()[given.preset].caution and not given.values:
            self.findings.warnings.add(presets()[given.preset].caution, "", source.origin)

    def _spelling(self, given: ImportSettings) -> Spelling:
        stated = given.model_dump(include=set(Spelling.model_fields), exclude_none=True)
        return Spelling(**self.settings.reading.model_dump(exclude={"ignore"}) | stated)

    def _map(self, grid: Grid, layouts: list[Layout], given: ImportSettings) -> None:
        if not grid.headings:
            remedy = "Export it again, give it a row of headings, or remove it."
            raise InputError([Fault("It is empty.", remedy, grid.origin)])
        if given.preset in PREPARATIONS:
            grid = PREPARATIONS[given.preset](grid, self.findings)
        for layout in layouts:
            if table := map_table(grid, layout, self._spelling(given), self.findings):
                self.tables.append(table)
                self.people.learn(grid, table, one_a_row=not layout.mapping.each)
        if any(layout.mapping.columns for layout in layouts):
            self._note_spare_columns(grid, layouts, given)

    def _note_spare_columns(self, grid: Grid, layouts: list[Layout], given: ImportSettings) -> None:
        read = set(map(heading_key, IDENTIFIERS)).union(*(each.vocabulary for each in layouts))
        harmless = presets()[given.preset].harmless if given.preset else ()
        takes_all = any(layout.mapping.each == "*" for layout in layouts)
        spare = [] if takes_all else unread.unread_columns(grid, read, harmless)
        before = self.spare_columns.get(grid.origin, spare)
        self.spare_columns[grid.origin] = [heading for heading in spare if heading in before]

    def _read_calendar(self, source: Source, stated: ImportSettings | None) -> None:
        """A calendar that no import names is read if it can be, and else named."""
        given = stated or ImportSettings(file=source.origin)
        given = given.model_copy(update={"preset": given.preset or leave_calendar.PRESET})
        spelling, findings = self._spelling(given), self.findings
        with findings.catching():
            layouts = layouts_of(given)
            text = read_text(
                self.folder / source.origin, source.origin, spelling.encoding, findings
            )
            if is_a_published_plan(text) and not stated:
                return
            if self.settings.horizon.start is None:
                remedy = "To read leave from it, set `start` under [horizon] in lpdc.toml."
                self.passed_over.append(Fault("It is not read.", remedy, source.origin))
                return
            days = leave_calendar.days_to_read(self.settings.horizon)
            events = read_events(text, source.origin, days, spelling.time_zone, findings)
            worker = str(given.constants.get("worker", ""))
            grid = leave_calendar.leave_grid(
                events, self.people, findings, is_leave=bool(stated), worker=worker
            )
            if grid.cells.height and not stated:
                message = f"It is read as leave: {count(grid.cells.height, 'absence')}."
                findings.warnings.add(message, "", source.origin)
            self._map(grid, layouts, given)

    def _import_recognised(self, source: Source, preset: str) -> None:
        remedy = "To change that, write an [[imports]] for it in lpdc.toml."
        self.findings.warnings.add(f'It is read with the preset "{preset}".', remedy, source.origin)
        self._import(source, ImportSettings(file=source.origin, preset=preset))

    def _consider(self, source: Source, is_remote: bool) -> None:
        """Deals with a source that no table or import names."""
        if heading_key(source.name) in _PROSE or not self._could_matter(source):
            return
        headings = self._peek(source)
        if preset := recognise(source.name, headings or ()):
            self._import_recognised(source, preset)
            return
        present = {table.table for table in self.tables} | self.unread
        meant = closest(source.name, INPUTS.keys() - present, _MISSPELT_TABLE)
        meant = meant if source.suffix in (*TABULAR, *_DATA_FILES, None) else None
        if not meant and not headings:
            return  # an empty sheet, or a file that has been named as unreadable
        if not meant and (miss := near_miss(headings or ())):
            message = f'It is not read. It looks like the preset "{miss[0]}", without "{miss[1]}".'
            remedy = "Export it with that column, or describe it under [[imports]] in lpdc.toml."
            fault = Fault(message, remedy, source.origin)
            (self.findings.errors.faults if is_remote else self.passed_over).append(fault)
            return
        guess = meant or closest(source.name, INPUTS) or _table_with(headings or ())
        remedy = (
            f"{f'Did you mean {quoted(guess)}? ' if guess else ''}Rename it, describe it under "
            "[[imports]], or name it in `ignore` under [reading] in lpdc.toml."
        )
        log = self.findings.errors.faults if meant or is_remote else self.passed_over
        log.append(Fault("It is not read, since no table has this name.", remedy, source.origin))
        self.unread |= {meant} if meant else set()

    def _could_matter(self, source: Source) -> bool:
        """Databases and folders of data that [warehouse] names are read by other means."""
        if source.suffix in (*TABULAR, None):
            return True
        in_warehouse = source.origin in self.settings.warehouse.model_dump_json()
        return unread.may_hold_a_table(source.suffix or "") and not in_warehouse

    def _peek(self, source: Source) -> tuple[str | None, ...] | None:
        """The headings of a source, or None if it cannot be read."""
        vocabulary = signatures() | {
            heading_key(c) for m in INPUTS.values() for c in column_specs(m)
        }
        try:
            grid = source.open(Hints(vocabulary, self.settings.reading.encoding, Findings()))
        except InputError as error:
            self.passed_over.extend(error.faults)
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
