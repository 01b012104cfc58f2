"""Scenarios planned and set side by side."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.plan import shortest_contracts
from lpdc.explain.conflicts.causes import plain_causes
from lpdc.explain.conflicts.diagnosis import diagnose
from lpdc.explain.differences import Difference, differences, in_brief
from lpdc.explain.scenarios.overrides import BASE
from lpdc.explain.solving import PROVEN, Solves
from lpdc.schemas.explain_outputs import ScenarioDifferences, Scenarios
from lpdc.schemas.frames import frame
from lpdc.solve import Result, SolveOptions
from lpdc.solve.budget import nominal_seconds
from lpdc.wording import PLAIN, Wording, count

_OWN_SHARE = 0.75  # of a scenario's time; the rest goes to trading plans with the base case
_DIAGNOSIS_SHARE = 0.25
_TRADES = 2


@dataclass(frozen=True)
class Comparison:
    results: dict[str, Result]
    tables: dict[str, pl.DataFrame]


def compare_scenarios(
    problems: Mapping[str, Problem],
    options: SolveOptions,
    *,
    descriptions: Mapping[str, str] | None = None,
    known: Mapping[str, Result] | None = None,
    say: Wording = PLAIN,
    stop: threading.Event | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Comparison:
    """Plan the base case and then each scenario from it, each within `options.time_limit`.

    Problems whose results are `known` only trade plans with the others.
    """
    limit = nominal_seconds(options)
    solves = Solves(len(problems) * limit, options, stop)
    results = dict(known or {})
    for name in sorted((n for n in problems if n not in results), key=lambda name: name != BASE):
        if on_progress:
            on_progress(f"Planning {name}")
        base = results[BASE].plan if results else None
        start = base and carry_over(base, problems[BASE], problems[name])
        results[name] = _solve(problems[name], start, solves, _OWN_SHARE * limit)
    _trade_plans(problems, results, solves, (1 - _OWN_SHARE) * limit / (2 * _TRADES))
    results = {name: _real_contracts(problems, name, each) for name, each in results.items()}
    brief = _DIAGNOSIS_SHARE * limit
    rows, changes = [], []
    for name, result in results.items():
        row = {"scenario": name, "description": (descriptions or {}).get(name, "")}
        found = _differences(problems, results, name, say)
        changes += [{"scenario": name, **difference._asdict()} for difference in found]
        if result.plan is None:
            why = diagnose(problems[name], result, solves.budget.grant(brief), say=say, stop=stop)
            explanation = " ".join(why.summary.split())
        else:
            explanation = _explanation(found, say) if name != BASE and results[BASE].plan else ""
        rows.append(
            row | _figures(problems[name], result, results[BASE]) | {"explanation": explanation}
        )
    tables = {
        "scenarios": frame(Scenarios, rows),
        "scenario_differences": frame(ScenarioDifferences, changes),
    }
    return Comparison(results, tables)


def carry_over(plan: Plan, source: Problem, target: Problem) -> Plan:
    """The same decisions, by name, as a start for another problem, whose rules it may break."""
    workers = _places(source.workers.names, target.workers.names)
    tasks = _places(source.tasks.names, target.tasks.names)
    rows, shared = (workers[plan.worker] >= 0) & (tasks[plan.task] >= 0), tasks >= 0
    rows &= plan.step <= target.steps
    share, finish = np.zeros(len(target.tasks)), target.deadline.copy()
    share[tasks[shared]], finish[tasks[shared]] = plan.outsourced_share[shared], plan.finish[shared]
    worker, step = workers[plan.worker[rows]], plan.step[rows]
    return Plan(
        worker,
        step,
        tasks[plan.task[rows]],
        plan.work[rows],
        share,
        finish,
        shortest_contracts(target, worker, step),
        (plan.overtime[rows] > 0) * target.overtime[worker, step - 1],
    )


def _places(names: tuple[str, ...], others: tuple[str, ...]) -> np.ndarray:
    place = {name: n for n, name in enumerate(others)}
    return np.array([place.get(name, -1) for name in names], dtype=np.int64)


def _solve(problem: Problem, start: Plan | None, solves: Solves, seconds: float) -> Result:
    if plain_causes(problem):
        return Result(None, None, math.inf)
    return solves.solve(problem, seconds, start)


def _trade_plans(
    problems: Mapping[str, Problem], results: dict[str, Result], solves: Solves, seconds: float
) -> None:
    """A lucky find in one search would pass for an effect of the scenario, so all share theirs."""
    scenarios = [name for name in problems if name != BASE]
    pairs = [(name, BASE) for name in scenarios] + [(BASE, name) for name in scenarios]
    for source, target in pairs * _TRADES:
        plan, problem = results[source].plan, problems[target]
        if plan is None or results[target].status in PROVEN:
            continue
        start = carry_over(plan, problems[source], problem)
        found = _solve(problem, start, solves, seconds)
        results[target] = _better(problem, results[target], found.plan)
    for source in (*scenarios, BASE):
        for target, problem in problems.items():
            if plan := results[source].plan:
                start = carry_over(plan, problems[source], problem)
                if not check_plan(problem, start):
                    results[target] = _better(problem, results[target], start)


def _better(problem: Problem, result: Result, plan: Plan | None) -> Result:
    if plan is None:
        return result
    objective = plan.cost(problem).objective
    if result.objective is not None and objective >= result.objective:
        return result
    return replace(result, plan=plan, objective=objective)


def _real_contracts(problems: Mapping[str, Problem], name: str, result: Result) -> Result:
    """A member of staff who leaves may be planned as a temporary worker who costs nothing."""
    if result.plan is None:
        return result
    problem, staff = problems[name], ~problems[BASE].workers.temporary
    contracts = tuple(
        each
        for each in result.plan.contracts
        if each.hiring_cost(problem) + each.wage_cost(problem)
        or not (each.worker < len(staff) and staff[each.worker])
    )
    return replace(result, plan=replace(result.plan, contracts=contracts))


def _differences(
    problems: Mapping[str, Problem], results: Mapping[str, Result], name: str, say: Wording
) -> list[Difference]:
    base, plan = results[BASE].plan, results[name].plan
    if base is None or plan is None:
        return []
    return differences((problems[BASE], base), (problems[name], plan), say)


def _explanation(found: list[Difference], say: Wording) -> str:
    clauses = in_brief(found, say)
    if moved := sum(each.kind == "finish" and not each.cost_difference for each in found):
        clauses.append(f"{count(moved, 'task')} added, dropped or ending at another time")
    return (
        "; ".join(clauses) + "."
        if clauses
        else "Outsourcing, hiring and finish dates are unchanged."
    )


def _figures(problem: Problem, result: Result, base: Result) -> dict[str, Any]:
    row: dict[str, Any] = {"status": result.status.value}
    if math.isfinite(result.lower_bound):
        row["lower_bound"] = result.lower_bound
    if result.plan is None:
        return row
    cost = result.plan.cost(problem)
    row |= {
        "cost": cost.total,
        "outsourcing_cost": cost.outsourcing,
        "hiring_cost": cost.hiring,
        "wage_cost": cost.wages,
        "late_cost": cost.lateness,
        "hourly_pay": cost.hourly_pay,
        "overtime_pay": cost.overtime,
        "outsourced_tasks": int(np.count_nonzero(result.plan.outsourced_share)),
        "contracts": len(result.plan.contracts),
    }
    if result is base:
        return row | dict.fromkeys(("difference", "difference_low", "difference_high"), 0.0)
    if base.objective is not None:
        row["difference"] = cost.total - base.objective
        row["difference_low"] = result.lower_bound - base.objective
        row["difference_high"] = cost.total - base.lower_bound
    return row
