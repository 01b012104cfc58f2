"""With slots = "auto", a plan is checked in the slots that it was made in."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from lpdc.checking.workbook import workbook_slots
from lpdc.domain import InputError
from lpdc.ingest import Case


def in_slots_of(case: Case, plan: Path | Mapping[str, pl.DataFrame]) -> Case:
    if case.settings.horizon.slots != "auto":
        return case
    slots = published_slots(plan)
    if slots in (None, case.calendar.slots):
        return case
    return case.replace(settings={"horizon": {"slots": slots}})


def published_slots(plan: Path | Mapping[str, pl.DataFrame]) -> int | None:
    """None if the plan has no summary that can be read. One from before slots has 1."""
    try:
        if not isinstance(plan, Path):
            summary = plan["summary"]
        elif plan.is_dir():
            summary = pl.read_parquet(plan / "summary.parquet", glob=False)
        else:
            return workbook_slots(plan)
        return int(summary["slots"][0]) if "slots" in summary else 1
    except (LookupError, OSError, ValueError, StopIteration, InputError, pl.exceptions.PolarsError):
        return None
