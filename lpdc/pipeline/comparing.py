"""The named scenarios of a case, planned side by side."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lpdc import explain, replan
from lpdc.domain import Fault, InputError
from lpdc.ingest import Case
from lpdc.pipeline.defects import bound_warnings, hide_python_warnings
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves
from lpdc.pipeline.request import Options
from lpdc.pipeline.run_tables import warning_table
from lpdc.schemas.outputs import checked_tables
from lpdc.solve.result import Status
from lpdc.wording import Wording


@dataclass(frozen=True)
class Compared:
    """A scenario that cannot be met is an answer, so one plan among them all is a success."""

    status: Status
    tables: dict[str, pl.DataFrame]
    warnings: tuple[Fault, ...]


def compare(case: Case, options: Options, hooks: Hooks, previous: Path | None = None) -> Compared:
    scenarios = case.settings.scenarios
    if not scenarios:
        remedy = "Add one, such as [scenarios.prices_up] with scale = { outsource_cost = 1.1 }."
        raise InputError([Fault("There is no scenario to compare.", remedy, file="lpdc.toml")])
    hide_python_warnings()
    fit = hooks.stage("fit", lambda: fit_curves(case))
    situation = hooks.stage("replan", lambda: replan.pick_up(case, fit, previous, afresh=True))
    comparison = hooks.stage(
        "solve",
        lambda: explain.compare_scenarios(
            explain.apply_scenarios(situation.problem, scenarios, situation.calendar),
            options.solve_options,
            descriptions={name: scenario.description for name, scenario in scenarios.items()},
            say=Wording(case.settings.report.currency, situation.calendar),
            stop=hooks.stop,
            on_progress=hooks.on_note,
        ),
    )
    defects = [
        fault
        for name, result in comparison.results.items()
        for fault in bound_warnings(result, f"the plan for {name}")
    ]
    warnings = (*defects, *case.warnings, *fit.warnings, *situation.warnings)
    tables = checked_tables("compare", {**comparison.tables, "warnings": warning_table(warnings)})
    return Compared(_overall({r.status for r in comparison.results.values()}), tables, warnings)


def _overall(statuses: set[Status]) -> Status:
    if len(statuses) == 1:
        return statuses.pop()
    return Status.FEASIBLE if statuses & {Status.OPTIMAL, Status.FEASIBLE} else Status.UNKNOWN
