"""The named scenarios of a case, planned side by side."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from lpdc import explain, replan
from lpdc.domain import Fault, InputError, Problem
from lpdc.explain.scenarios.comparison import Comparison
from lpdc.ingest import Case
from lpdc.pipeline.defects import bound_warnings, hide_python_warnings
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves
from lpdc.pipeline.request import Options
from lpdc.pipeline.run_tables import warning_table
from lpdc.pipeline.scenario_problems import scenario_problems
from lpdc.schemas.outputs import checked_tables
from lpdc.solve.result import SolveOptions, Status

_OWN_SHARE = 0.75  # of the time for a scenario; in the rest the scenarios try each other's plans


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
    # A run that picks up needs the previous schedule, for the freeze and as a start.
    afresh = options.afresh or case.as_of is None
    situation = hooks.stage("replan", lambda: replan.pick_up(case, fit, previous, afresh=afresh))
    vary = partial(scenario_problems, case, fit, previous)
    comparison = hooks.stage(
        "solve", lambda: _compared(situation, vary, options.plan_options(case.settings), hooks)
    )
    defects = [
        fault
        for name, result in comparison.results.items()
        for fault in bound_warnings(result, f"the plan for {name}")
    ]
    warnings = (*defects, *case.warnings, *fit.warnings, *situation.warnings)
    tables = checked_tables("compare", {**comparison.tables, "warnings": warning_table(warnings)})
    return Compared(_overall({r.status for r in comparison.results.values()}), tables, warnings)


def _compared(
    situation: replan.Situation,
    vary: Callable[[Problem], dict[str, Problem]],
    options: SolveOptions,
    hooks: Hooks,
) -> Comparison:
    scenarios = situation.case.settings.scenarios
    side_by_side = partial(
        explain.compare_scenarios,
        options=options,
        descriptions={name: scenario.description for name, scenario in scenarios.items()},
        say=situation.say,
        stop=hooks.stop,
        on_progress=hooks.on_note,
    )
    if situation.case.as_of is None:
        return side_by_side(vary(situation.problem))

    # Each is replanned as `lpdc plan` would, so that a lost date gives way in the same manner.
    own = replace(options, time_limit=_OWN_SHARE * options.time_limit)
    problems, results, slips = {}, {}, {}
    for name, problem in vary(situation.soft.extended).items():
        hooks.on_note(f"Planning {name}")
        variant = replan.varied(situation, problem)
        solved = replan.solve_again(variant, own, stop=hooks.stop)
        problems[name], results[name] = solved.problem, solved.result
        slips[name] = replan.given_way(variant, solved.problem) if solved.result.plan else ""
    comparison = side_by_side(problems, known=results)
    words = pl.concat_str("explanation", pl.col("scenario").replace_strict(slips), separator=" ")
    table = comparison.tables["scenarios"].with_columns(explanation=words.str.strip_chars())
    return replace(comparison, tables=comparison.tables | {"scenarios": table})


def _overall(statuses: set[Status]) -> Status:
    if len(statuses) == 1:
        return statuses.pop()
    return Status.FEASIBLE if statuses & {Status.OPTIMAL, Status.FEASIBLE} else Status.UNKNOWN
