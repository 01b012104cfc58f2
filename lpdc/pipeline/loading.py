"""The stages before the solve: ingest, validate and fit."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal

import polars as pl

from lpdc import learning
from lpdc.ingest import Case, Fetched, RawCase, read_case, read_settings, validate
from lpdc.learning import Fit
from lpdc.pipeline.hooks import Hooks
from lpdc.warehouse import fetch_tables

Purpose = Literal["plan", "fit"]


def ingest(path: Path, hooks: Hooks, frames: Mapping[str, pl.DataFrame] | None = None) -> RawCase:
    """The case's files, with its remote tables and any frames that the caller holds."""
    warehouse = read_settings(path).warehouse
    fetched = {}
    if warehouse.tables:
        folder = path if path.is_dir() else path.parent
        remote = hooks.run_remote("fetch", lambda: fetch_tables(warehouse, folder, hooks.secrets))
        fetched = {name: Fetched(table.origin, table.frame) for name, table in remote.items()}
    for name, frame in (frames or {}).items():
        fetched[name] = Fetched(f"frame {name}", frame)
    return read_case(path, fetched)


def load(path: Path, as_of: date | None = None, purpose: Purpose = "plan") -> Case:
    """Ingest and validate, for work that stores nothing."""
    return validate(ingest(path, Hooks()), as_of=as_of, purpose=purpose)


def fit_curves(case: Case, purpose: Purpose = "plan") -> Fit:
    needed = []
    if purpose == "plan":
        skills = pl.concat(
            [
                case.tasks.filter(pl.col("volume") > 0)["skill"],
                case.goals["skill"],
                case.team_goals["skill"],
            ]
        )
        needed = skills.unique(maintain_order=True).to_list()
    start = case.settings.horizon.start
    return learning.fit(
        case.history,
        case.curves,
        case.experience,
        case.transfer,
        case.skills,
        needed=needed,
        settings=case.settings.learning,
        calendar=case.calendar,
        stated_on=start if case.as_of and isinstance(start, date) else None,
    )
