"""Publishing a run so that a kill at any moment, or a full disk, loses nothing.

A run is written aside, flushed and renamed into `runs/`; then the link `latest` is replaced.
Each of the two steps is atomic. The database follows, and may lag.
"""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from lpdc import __version__
from lpdc.domain import Fault
from lpdc.storage import database
from lpdc.storage.errors import StoreError, writing_to
from lpdc.storage.layout import FORMAT, LATEST, LATEST_COMPARISON, Layout, Manifest, new_run_id
from lpdc.storage.lock import exclusive


class RunWriter:
    """One run's hold on an output folder."""

    def __init__(self, layout: Layout, job: str, case: Path) -> None:
        self._layout, self.job, self._case = layout, job, case
        self._started_at = datetime.now(UTC)
        self._last_plan = layout.last_plan()
        self.run_id = new_run_id(self._started_at)
        self.folder = layout.runs / self.run_id

    @property
    def previous_plan(self) -> Path | None:
        """The folder of the last successful plan run."""
        return self._layout.runs / self._last_plan if self._last_plan else None

    def keep_layer(self, layer: str, tables: Mapping[str, pl.DataFrame]) -> None:
        """Set raw or validated tables aside for the database, which is not opened until the end."""
        with writing_to(self._layout.root):
            folder = self._layout.pending / self.run_id / layer
            folder.mkdir(parents=True)
            self._write_tables(folder, tables)
            _flush_tree(folder.parent)

    def write(
        self,
        tables: Mapping[str, pl.DataFrame],
        add_files: Callable[[Path], None],
        *,
        status: str,
        succeeded: bool,
    ) -> None:
        """Make the run's folder appear, whole."""
        manifest = Manifest(
            self.run_id,
            self.job,
            status,
            succeeded,
            self._started_at.isoformat(timespec="microseconds"),
            str(self._case.resolve()),
            self._last_plan,
            __version__,
        )
        with writing_to(self._layout.root):
            draft = self._layout.scratch / self.run_id
            draft.mkdir()
            self._write_tables(draft, tables)
            add_files(draft)
            manifest.write(draft)
            _flush_tree(draft)
            self._layout.runs.mkdir(exist_ok=True)
            draft.rename(self.folder)
            _flush(self._layout.runs)

    def make_latest(self, link: str = LATEST) -> None:
        with writing_to(self._layout.root):
            _point(self._layout, link, self.run_id)

    def update_database(self, keep_runs: int | None = None) -> list[Fault]:
        """Load every run that the database lacks, and prune. A failure here is only a warning."""
        layout = self._layout
        try:
            with database.connect(layout) as connection:
                warnings = _catch_up(connection, layout)
                if keep_runs is not None:
                    older = set(database.run_ids(connection)[:-keep_runs])
                    _prune(connection, layout, older - {self.run_id, *layout.runs_in_use()})
        except database.Unavailable as cause:
            message = f"The database was not updated: {cause}."
            remedy = "The run's folder is complete, and a later run adds it to the database."
            return [Fault(message, remedy, file=str(layout.database))]
        return warnings

    def _write_tables(self, folder: Path, tables: Mapping[str, pl.DataFrame]) -> None:
        for name, frame in tables.items():
            with (folder / f"{name}.parquet").open("wb") as file:
                frame.with_columns(run_id=pl.lit(self.run_id)).write_parquet(file)


@contextmanager
def open_run(
    out: Path,
    job: str,
    case: Path,
    wait_seconds: float = 0,
    on_wait: Callable[[], None] = lambda: None,
) -> Iterator[RunWriter]:
    """Take the output folder for one run; what earlier runs left half done is cleared."""
    layout = Layout(out)
    _check_format(layout)
    with exclusive(layout, wait_seconds, on_wait):
        _check_format(layout)  # the run that we queued behind may have been a newer release
        try:
            with writing_to(out):
                _clear_debris(layout)
                _prepare(layout)
            yield RunWriter(layout, job, case)
        finally:
            _clear_debris(layout)


def _check_format(layout: Layout) -> None:
    if os.path.isfile(layout.format_file):  # noqa: PTH113 (Path.is_file raises on denied folders)
        with writing_to(layout.root):
            text = layout.format_file.read_text(errors="replace").strip()
        if not text.isdecimal():
            raise StoreError(f"{layout.format_file} is damaged. Delete it and run again.")
        layout.refuse_newer(int(text))
    layout.refuse_newer(database.stored_format(layout) or FORMAT)


def _clear_debris(layout: Layout) -> None:
    shutil.rmtree(layout.scratch, ignore_errors=True)
    for folder in layout.pending.glob("*"):
        if not (layout.runs / folder.name).is_dir():
            shutil.rmtree(folder, ignore_errors=True)


def _prepare(layout: Layout) -> None:
    """Find out now, not after the solve, whether this folder can take a run."""
    layout.scratch.mkdir()
    if not layout.format_file.exists():
        draft = layout.scratch / "format"
        draft.write_text(f"{FORMAT}\n")
        _flush(draft)
        draft.rename(layout.format_file)
    try:
        (layout.scratch / "probe").symlink_to("runs")
        (layout.scratch / "probe").unlink()
    except PermissionError as error:
        message = f"{layout.root} cannot hold the link `latest`. Choose a folder on a local disk."
        raise StoreError(message) from error
    for link in layout.latest, layout.root / LATEST_COMPARISON:
        if link.exists() and not link.is_symlink():
            _relink(layout, link)


def _relink(layout: Layout, link: Path) -> None:
    """Copying or zipping a store turns the link into a folder, in which a user may have worked."""
    copied = Manifest.read(link)
    if copied is None or not (layout.runs / copied.run_id).is_dir():
        raise StoreError(
            f"{link} is in the way: lpdc keeps a link to the last run under that name. "
            "Move it, or choose another output folder."
        )
    link.rename(layout.root / f"copy-of-{copied.run_id}")
    _point(layout, link.name, copied.run_id)


def _point(layout: Layout, name: str, run_id: str) -> None:
    link = layout.scratch / "latest"
    link.symlink_to(Path(layout.runs.name, run_id), target_is_directory=True)
    link.replace(layout.root / name)
    _flush(layout.root)


def _catch_up(connection: database.Connection, layout: Layout) -> list[Fault]:
    known, warnings = set(database.run_ids(connection)), []
    for run in layout.manifests():
        if run.run_id in known or database.add_run(connection, layout, run):
            shutil.rmtree(layout.pending / run.run_id, ignore_errors=True)
        else:
            message = "A table of this run is damaged, so the run is not added to the database."
            remedy = "Restore the folder, or delete it."
            warnings.append(Fault(message, remedy, file=str(layout.runs / run.run_id)))
    latest = Manifest.read(layout.latest)
    database.mark_latest(connection, latest.run_id if latest else None)
    return warnings


def _prune(connection: database.Connection, layout: Layout, run_ids: set[str]) -> None:
    """Folders go first, each in one move: the database remembers what is still to delete."""
    for run_id in run_ids:
        if (layout.runs / run_id).is_dir():
            (layout.runs / run_id).rename(layout.scratch / run_id)
    if run_ids:
        database.delete_runs(connection, run_ids)


def _flush_tree(folder: Path) -> None:
    for path in [*folder.rglob("*"), folder]:
        _flush(path)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
