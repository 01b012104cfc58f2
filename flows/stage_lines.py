"""The line in which each stage tells the log what it did."""

from collections.abc import Mapping

import polars as pl

from lpdc.ingest import Case, RawCase
from lpdc.learning import Fit
from lpdc.pipeline.outcome import ExitCode, Outcome
from lpdc.pipeline.planning import Planned
from lpdc.replan import Situation, Solved
from lpdc.wording import count, listing


def stage_line(stage: str, result: object) -> str:
    match stage, result:
        case "fetch", dict():
            return f"Fetched {_tables({name: table.frame for name, table in result.items()})}."
        case "deliver", list():
            return f"Delivered the run to {listing(result)}."
        case "check", _:
            return "The rule checker accepts the plan."
        case "confidence", _:
            return "Searched for a plan that meets its dates and goals with the given confidence."
        case _, RawCase():
            rows = sum(source.frame.height for source in result.sources)
            origins = dict.fromkeys(source.origin for source in result.sources)
            return f"Read {count(rows, 'row')} from {listing(origins, most=12) or 'no table'}."
        case _, Case():
            return (
                f"The case is valid: {count(result.workers.height, 'worker')}, "
                f"{count(result.tasks.height, 'task')}, {count(len(result.warnings), 'warning')}."
            )
        case _, Fit():
            skills = result.tables["curves"]["skill"].n_unique()
            return f"Made learning curves for {count(skills, 'skill')}."
        case _, Situation():
            start = "Planning from the start" if result.is_first_plan else "Replanning"
            return f"{start}, with {count(len(result.problem.tasks), 'task')}."
        case _, Solved():
            found = "no plan" if result.result.plan is None else "a plan"
            return f"Found {found} in {result.result.seconds:.0f} s ({result.result.status})."
        case _, Planned():
            return f"Worked out {_tables(result.tables)}."
        case _, Outcome():
            moved = "It is now latest" if result.exit_code is ExitCode.OK else "It is not latest"
            return f"Wrote {count(len(result.tables), 'table')} to {result.folder}. {moved}."
    tables = getattr(result, "tables", None)
    return f"Worked out {_tables(tables)}." if tables else f"Finished the stage {stage}."


def _tables(tables: Mapping[str, pl.DataFrame]) -> str:
    sizes = (
        f"{name} ({count(table.height, 'row')})" for name, table in tables.items() if table.height
    )
    return ", ".join(sizes) or "no rows"
