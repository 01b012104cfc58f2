"""Where things lie in an output folder, and what a run says about itself."""

import json
import secrets
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from pathlib import Path

from lpdc.storage.errors import StoreError

FORMAT = 1  # raise it only when older releases would misread or damage a store
MANIFEST = "run.json"
LATEST, LATEST_COMPARISON = "latest", "latest-comparison"  # links to runs


def new_run_id(started_at: datetime) -> str:
    """Sorts by time, and stays unique where several stores feed one warehouse."""
    return f"{started_at:%Y%m%dT%H%M%S}Z-{secrets.token_hex(3)}"


@dataclass(frozen=True)
class Manifest:
    """A run's `run.json`."""

    run_id: str
    job: str
    status: str
    succeeded: bool
    started_at: str  # ISO 8601, UTC
    case: str
    previous_plan: str | None  # the last successful plan run before this one
    lpdc_version: str

    def write(self, folder: Path) -> None:
        text = json.dumps({"format": FORMAT, **asdict(self)}, indent=2)
        (folder / MANIFEST).write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> "Manifest | None":
        """None for a folder that is not a run."""
        try:
            stored = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
            return cls(**{field.name: stored[field.name] for field in fields(cls)})
        except (OSError, ValueError, KeyError, TypeError):
            return None


@dataclass(frozen=True)
class Layout:
    root: Path

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    @property
    def latest(self) -> Path:
        return self.root / LATEST

    @property
    def database(self) -> Path:
        return self.root.absolute() / "lpdc.duckdb"  # DuckDB would take `s3:x/` for an address

    @property
    def private(self) -> Path:
        return self.root / ".lpdc"

    @property
    def format_file(self) -> Path:
        """The format is in the database too, but another program may have that locked."""
        return self.private / "format"

    @property
    def scratch(self) -> Path:
        """Whatever lies here when a run begins is debris."""
        return self.private / "scratch"

    @property
    def pending(self) -> Path:
        """Raw and validated tables, by run, until the database has taken them."""
        return self.private / "pending"

    def manifests(self) -> list[Manifest]:
        """Of every whole run, oldest first. A renamed or copied folder is the user's own."""
        found = ((folder.name, Manifest.read(folder)) for folder in self.runs.glob("*"))
        runs = [manifest for name, manifest in found if manifest and manifest.run_id == name]
        return sorted(runs, key=lambda manifest: manifest.started_at)

    def last_plan(self) -> str | None:
        """The last successful plan run, even if `latest` has since moved to another job."""
        latest = Manifest.read(self.latest)
        if latest is None:
            return None
        run_id = latest.run_id if latest.job == "plan" else latest.previous_plan
        return run_id if run_id and (self.runs / run_id).is_dir() else None

    def runs_in_use(self) -> set[str | None]:
        """The last plan, and the runs that the links point to."""
        linked = (Manifest.read(self.root / link) for link in (LATEST, LATEST_COMPARISON))
        return {self.last_plan(), *(run.run_id for run in linked if run)}

    def refuse_newer(self, stored_format: int) -> None:
        if stored_format > FORMAT:
            raise StoreError(
                f"{self.root} is in store format {stored_format}, and this release of lpdc knows "
                f"formats up to {FORMAT}. Nothing was changed. Upgrade lpdc, or choose another "
                "output folder."
            )
