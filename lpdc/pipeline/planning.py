"""From a validated case to a checked and explained plan. Nothing here touches the store."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from lpdc import explain, replan
from lpdc.calendar import Calendar
from lpdc.domain import Fault, InputError, Plan, Problem, check_plan
from lpdc.explain.risk import assess_risk
from lpdc.ingest import Case
from lpdc.learning import Fit
from lpdc.pipeline import safety
from lpdc.pipeline.defects import bound_warnings, dispensable, hide_python_warnings
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves
from lpdc.pipeline.request import Options
from lpdc.schemas.outputs import checked_tables
from lpdc.schemas.settings.costs import CostSettings
from lpdc.solve import compile_engine, solve
from lpdc.solve.result import Result, SolveOptions, Status
from lpdc.storage.errors import writing_to
from lpdc.wording import Wording

# A proof of infeasibility is of little use without its cause, however short the time limit.
_LEAST_DIAGNOSIS_SECONDS = {Status.INFEASIBLE: 10.0, Status.UNKNOWN: 1.0}
_CACHED_CODE_SECONDS = 4.0


class RejectedPlan(RuntimeError):
    """The rule checker refused a solver's plan: a defect in lpdc, and never published."""


@dataclass(frozen=True, eq=False)
class Planned:
    """Without a plan that meets the case, `plan` is the relaxed or the nearest one, if any."""

    status: Status
    problem: Problem
    calendar: Calendar
    result: Result  # of a published plan: on the cost alone, without the price of changes
    plan: Plan | None
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    warnings: tuple[Fault, ...] = ()
    defects: tuple[Fault, ...] = ()  # `make_plan` puts them first among the warnings
    record: replan.Record | None = None  # what the next run picks up from
    relaxed: Problem | None = None  # the problem that a relaxed plan solves
    diagnosis: str = ""
    promised: Problem | None = None  # with the due dates that `problem` has moved
    goal_slips: tuple[str, ...] = ()

    @property
    def succeeded(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


def make_plan(case: Case, options: Options, hooks: Hooks, previous: Path | None = None) -> Planned:
    """`previous` is the folder of the run to pick up from."""
    hide_python_warnings()
    fit = hooks.stage("fit", lambda: fit_curves(case))
    situation = hooks.stage(
        "replan", lambda: replan.pick_up(case, fit, previous, afresh=options.afresh)
    )
    unknown = explain.unknown_names(situation.problem, _cost_settings(case, options).only)
    if unknown and case.as_of is None:  # in a replan, a named task may be done by now
        raise InputError(unknown)
    solved = hooks.stage("solve", lambda: _solve(situation, options, hooks))
    if solved.result.plan is None:
        planned = hooks.stage("diagnose", lambda: diagnose(case, solved, options, hooks))
        # The search for the nearest plan may hit on one that misses nothing. Not so a run that
        # picks up, whose problem then still holds the penalties that steer late work.
        if planned.plan and case.as_of is None and not check_plan(solved.problem, planned.plan):
            objective = planned.plan.cost(solved.problem).objective
            found = replace(solved.result, plan=planned.plan, objective=objective, nearest=None)
            solved = replace(solved, result=found)
    if (plan := solved.result.plan) is not None:
        hooks.stage("check", lambda: check(solved.problem, plan))
        safe = safety.Safety(fit, situation, solved, options, hooks.stop)
        if safe.is_asked:
            hooks.stage("confidence", safe.reach_confidence)
        planned = hooks.stage(
            "explain", lambda: explain_plan(case, fit, situation, solved, safe, options, hooks)
        )
    earlier = (*case.warnings, *fit.warnings, *situation.warnings, *solved.warnings, *unknown)
    warnings = tuple(dict.fromkeys(planned.defects + earlier + planned.warnings))
    return replace(planned, tables={**fit.tables, **planned.tables}, warnings=warnings)


def _solve(situation: replan.Situation, options: Options, hooks: Hooks) -> replan.Solved:
    started = time.monotonic()
    problem = situation.problem
    if options.export_mps:
        _export_mps(problem, options.export_mps)
    # A run that picks up lets dates slip that can no longer be met, so it is never refused here.
    if situation.case.as_of is None and explain.plain_causes(problem):
        proof = Result(None, None, float("inf"), time.monotonic() - started)
        return replan.Solved(problem, situation.calendar, proof, proof.lower_bound)
    _compile(hooks)
    return safety.solve_cheapest(
        situation.case, options, lambda limits: solve_situation(situation, limits, hooks)
    )


def solve_situation(
    situation: replan.Situation, options: SolveOptions, hooks: Hooks
) -> replan.Solved:
    """A first plan is one solve; replanning wraps several."""
    if not situation.is_first_plan:
        return replan.solve_again(situation, options, hooks.on_progress, hooks.stop)
    result = solve(situation.problem, options, on_progress=hooks.on_progress, stop=hooks.stop)
    return replan.Solved(situation.problem, situation.calendar, result, result.lower_bound)


def check(problem: Problem, plan: Plan) -> None:
    if breaches := check_plan(problem, plan):
        raise RejectedPlan(f"The plan breaks rule {breaches[0].rule}: {breaches[0].message}.")


def explain_plan(
    case: Case,
    fit: Fit,
    situation: replan.Situation,
    solved: replan.Solved,
    safe: safety.Safety,
    options: Options,
    hooks: Hooks,
) -> Planned:
    problem, say = solved.problem, Wording(case.settings.report.currency, solved.calendar)
    settings = _cost_settings(case, options)
    tables, missing = dict[str, pl.DataFrame](), list[Fault]()
    with dispensable("the price of safety", missing):
        settings = safe.price_levels(settings)
    best = safe.cheapest()
    plan = best.plan
    assert plan is not None
    with dispensable("the costs of due dates and goals, and the worth of learning", missing):
        costs = explain.price_constraints(
            problem,
            best,
            options.solve_options,
            settings,
            say=say,
            executor=hooks.executor,
            parallel_jobs=hooks.parallel_jobs,
            stop=hooks.stop,
            on_progress=hooks.on_note,
        )
        cheapest = costs.result.plan or plan  # a re-solve may have found a cheaper one
        check(problem, cheapest)
        tables |= _checked(costs.tables)
        best, plan = costs.result, cheapest
    cheapest, plan = plan, safe.chosen(plan)
    promised = replan.as_promised(situation, problem)
    check(problem, plan)
    with dispensable("the chances of due dates and goals", missing):
        risk = assess_risk(
            problem,
            plan,
            fit,
            safe.settings,
            options.solve_options,
            history=case.history,
            targets=safe.targets,
            promised=promised,
            say=say,
            stop=hooks.stop,
        )
        tables |= _checked(risk | safe.price_tables(cheapest, plan, say))
    record = replan.record(situation, solved, plan)

    bound = solved.cost_bound
    if problem.previous is None or problem.change_cost == 0:
        bound = max(bound, best.lower_bound)
    result = replace(
        solved.result,
        plan=plan,
        objective=plan.cost(problem).total,
        lower_bound=bound,
        dropped_bound=solved.result.dropped_bound or best.dropped_bound,
    )
    return Planned(
        result.status,
        problem,
        solved.calendar,
        result,
        plan,
        tables=tables | record.tables,
        warnings=(
            *safety.shortfall_warnings(tables),
            *record.warnings,
            *explain.crew_hints(problem, plan, say),
        ),
        defects=(*missing, *bound_warnings(result)),
        record=record,
        promised=promised,
        goal_slips=tuple(replan.goal_slips(situation, problem)),
    )


def _cost_settings(case: Case, options: Options) -> CostSettings:
    flags: dict[str, object] = {"price": options.costs, "time_limit": options.costs_time_limit}
    if options.costs or options.costs_of:
        flags |= {"price": options.costs or "all", "only": tuple(options.costs_of or ())}
    given = {name: value for name, value in flags.items() if value is not None}
    return case.settings.costs.model_copy(update=given)


def _checked(tables: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """Held against their schemas now, while the run can still do without them."""
    checked = checked_tables("plan", dict(tables))
    return {name: checked[name] for name in tables}


def diagnose(case: Case, solved: replan.Solved, options: Options, hooks: Hooks) -> Planned:
    result = solved.result
    seconds = max(options.time_limit - result.seconds, _LEAST_DIAGNOSIS_SECONDS[result.status])
    diagnosis = explain.diagnose(
        solved.problem,
        result,
        replace(options.solve_options, time_limit=seconds),
        say=Wording(case.settings.report.currency, solved.calendar),
        stop=hooks.stop,
    )
    return Planned(
        diagnosis.status,
        solved.problem,
        solved.calendar,
        result,
        diagnosis.plan,
        tables={"conflicts": diagnosis.conflicts},
        relaxed=diagnosis.problem,
        diagnosis=diagnosis.summary,
    )


def _compile(hooks: Hooks) -> None:
    """Says why it is slow, but only on the run that finds no cached code."""
    note = "Compiling the search, which happens once and is not part of the time limit."
    timer = threading.Timer(_CACHED_CODE_SECONDS, hooks.on_note, [note])
    timer.start()
    try:
        compile_engine()
    finally:
        timer.cancel()


def _export_mps(problem: Problem, path: Path) -> None:
    from lpdc.solve.milp import write_mps  # CVXPY takes a second to import

    with writing_to(path):
        write_mps(problem, path)
