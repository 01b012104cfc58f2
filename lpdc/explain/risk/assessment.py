"""The chance that each due date and goal holds, and the price of planning with caution."""

import threading
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from lpdc.domain import Goal, Plan, Problem
from lpdc.explain.risk.best_chances import best_chances
from lpdc.explain.risk.estimates import Measured
from lpdc.explain.risk.replay import Replays, replay
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import Variation, variation_of
from lpdc.learning import Fit, Uncertainty
from lpdc.schemas.frames import frame
from lpdc.schemas.risk_outputs import TABLES, GoalRisk, RiskSummary, TaskRisk
from lpdc.schemas.settings.risk import RiskSettings
from lpdc.solve import SolveOptions, Status, core_count, solve
from lpdc.solve.budget import Budget
from lpdc.wording import PLAIN, Wording, count, percent

_CAUTION_SHARE = 0.25  # of the time limit


def assess_risk(
    problem: Problem,
    plan: Plan,
    fit: Fit,
    settings: RiskSettings,
    options: SolveOptions,
    *,
    history: pl.DataFrame | None = None,
    targets: Targets | None = None,
    promised: Problem | None = None,
    say: Wording = PLAIN,
    stop: threading.Event | None = None,
) -> dict[str, pl.DataFrame]:
    """The tables task_risk, goal_risk and risk_summary. Every figure in them is an estimate.

    Where replanning has moved due dates, the chances are those of the dates in `promised`.
    """
    if settings.replays == 0:
        return {name: frame(model) for name, model in TABLES.items()}
    variation = variation_of(problem, fit.uncertainty, settings, history)
    replays = published_replays(promised or problem, plan, variation, settings, options)
    if targets is None:
        targets = Targets.of(problem, settings.confidence or 0.0)
    tasks, goals = _task_risk(replays, targets, variation), _goal_risk(replays, targets)
    late, missed = (float((1 - table["chance"]).sum()) for table in (tasks, goals))
    message = (
        f"In {settings.replays:,} replays, on average {late:.1f} of {len(tasks)} tasks are late"
    )
    message += f" and {missed:.1f} of {len(goals)} goals are missed." if len(goals) else "."
    message += _assumptions(problem, plan, variation, settings)
    price = None
    if fit.quantile < 0.5:
        price = _price_of_caution(problem, plan, variation.fitted, options, stop)
        caution = f"on the {fit.quantile:.0%} quantile of the fitted curves"
        if price is None:
            message += f" The run was stopped before it had the price of planning {caution}."
        else:
            message += f" Planning {caution} costs an estimated {say.money(price)}."
    errors = variation.estimates
    summary = {
        "replays": settings.replays,
        "quantile": fit.quantile,
        "expected_late_tasks": late,
        "expected_missed_goals": missed,
        "price_of_caution": price,
        "message": message,
        "expected_cost": replays.expected_cost,
        "measured_tasks": len(errors.volume) if isinstance(errors, Measured) else 0,
        "confidence": settings.confidence or None,
        "falling_short": targets.missed_by(replays).sum(),
    }
    return {"task_risk": tasks, "goal_risk": goals, "risk_summary": frame(RiskSummary, [summary])}


def published_replays(
    problem: Problem,
    plan: Plan,
    variation: Variation,
    settings: RiskSettings,
    options: SolveOptions,
) -> Replays:
    """Their luck is not the luck that the search for a safe plan has seen."""
    threads = options.threads or core_count()
    return replay(problem, plan, variation, settings.replays, [options.seed], threads)


def _assumptions(problem: Problem, plan: Plan, variation: Variation, settings: RiskSettings) -> str:
    errors = variation.estimates
    if isinstance(errors, Measured):
        low, high = np.quantile(errors.overrun, [0.1, 0.9])
        return (
            f" Of {count(len(errors.volume), 'past task')}, four in five took from {low:.0%} to "
            f"{high:.0%} of the expected hours, and the replays do likewise."
        )
    text = f" A task's size is assumed to vary by {percent(errors.deviation)}."
    if unmeasured := set(problem.tasks.skill[plan.task].tolist()) - set(variation.fitted):
        text += (
            f" For {len(unmeasured)} of the skills there is too little history, so the output of "
            f"40 hours is assumed to vary by {percent(settings.noise)}."
        )
    return text


def _task_risk(replays: Replays, targets: Targets, variation: Variation) -> pl.DataFrame:
    problem, due = replays.problem, replays.due.astype(int)
    nearly_sure, safe = replays.finish_with(0.9), replays.finish_with(targets.tasks)
    short, best = targets.missed_by(replays), replays.task_chance
    if short[: len(best)].any():
        best = np.maximum(best, best_chances(problem, variation))

    def moment(column: str, step: int, known: bool = True) -> dict[str, int | None]:
        if not known or step > problem.steps:
            return {column: None, f"{column}_slot": None}
        return {column: problem.period_of(step), f"{column}_slot": problem.slot_of(step)}

    rows = (
        {
            "task": name,
            "due": problem.period_of(due[task]),
            "due_slot": problem.slot_of(due[task]),
            "planned_finish": problem.period_of(replays.plan.finish[task]),
            "chance": replays.task_chance[task],
            **moment("finish_p90", nearly_sure[task]),
            "expected_late_cost": replays.late_costs[task],
            "confidence": targets.tasks[task] or None,
            "falls_short": bool(short[task]),
            **moment("safe_finish", safe[task], known=targets.tasks[task] > 0),
            "best_chance": best[task] if short[task] else None,
        }
        for task, name in enumerate(problem.tasks.names)
    )
    return frame(TaskRisk, rows)


def _goal_risk(replays: Replays, targets: Targets) -> pl.DataFrame:
    problem, nearly_sure = replays.problem, replays.reached_with(0.9)
    safe, short = replays.reached_with(targets.goals), targets.missed_by(replays)
    rows = (
        {
            "worker": problem.workers.names[goal.worker] if isinstance(goal, Goal) else None,
            "workers": 1 if isinstance(goal, Goal) else goal.workers,
            "skill": problem.skills.names[goal.skill],
            "goal": goal.efficiency,
            "chance": replays.goal_chance[number],
            "efficiency_p10": nearly_sure[number],
            "confidence": targets.goals[number] or None,
            "falls_short": bool(short[len(problem.tasks) + number]),
            "safe_efficiency": safe[number] if targets.goals[number] else None,
        }
        for number, goal in enumerate(problem.all_goals)
    )
    return frame(GoalRisk, rows)


def _price_of_caution(
    problem: Problem,
    plan: Plan,
    measured: Mapping[int, Uncertainty],
    options: SolveOptions,
    stop: threading.Event | None,
) -> float | None:
    """The best-estimate curves lie above the cautious ones, so the plan is a valid start there."""
    curves = tuple(
        measured[k].curve if k in measured else curve
        for k, curve in enumerate(problem.skills.curves)
    )
    hopeful = replace(problem, skills=replace(problem.skills, curves=curves))
    budget = Budget.of(options.time_limit, options.iterations, stop)
    if budget.is_over():
        return None
    result = solve(hopeful, budget.take(_CAUTION_SHARE, options), start=plan, stop=stop)
    if budget.is_over() and result.status != Status.OPTIMAL:
        return None  # a search that was cut short would make caution look free
    cheaper = result.plan or plan
    return max(0.0, plan.cost(problem).total - cheaper.cost(hopeful).total)
