"""The chance that each due date and goal holds, and the price of planning with caution."""

import threading
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.explain.risk.replay import replay
from lpdc.learning import Fit, Uncertainty
from lpdc.schemas.frames import frame
from lpdc.schemas.learning_outputs import RISK_TABLES, GoalRisk, RiskSummary, TaskRisk
from lpdc.schemas.settings.learning import RiskSettings
from lpdc.solve import SolveOptions, Status, solve
from lpdc.solve.budget import Budget
from lpdc.wording import PLAIN, Wording

_CAUTION_SHARE = 0.25  # of the time limit


def assess_risk(
    problem: Problem,
    plan: Plan,
    fit: Fit,
    settings: RiskSettings,
    options: SolveOptions,
    *,
    say: Wording = PLAIN,
    stop: threading.Event | None = None,
) -> dict[str, pl.DataFrame]:
    """The tables task_risk, goal_risk and risk_summary. Every figure in them is an estimate."""
    if settings.replays == 0:
        return {name: frame(model) for name, model in RISK_TABLES.items()}
    names = problem.skills.names
    measured = {k: fit.uncertainty[name] for k, name in enumerate(names) if name in fit.uncertainty}
    replays = replay(problem, plan, measured, settings.noise, settings.replays, options.seed)
    tasks = _task_risk(problem, plan, replays.finish)
    goals = _goal_risk(problem, replays.goal_efficiency)
    late, missed = (float((1 - table["chance"]).sum()) for table in (tasks, goals))
    message = (
        f"In {settings.replays:,} replays, on average {late:.1f} of {len(tasks)} tasks are late"
    )
    message += f" and {missed:.1f} of {len(goals)} goals are missed." if len(goals) else "."
    if unmeasured := set(problem.tasks.skill[plan.task].tolist()) - set(measured):
        message += (
            f" For {len(unmeasured)} of the skills there is too little history, so a period's "
            f"output is assumed to vary by {settings.noise:.0%}."
        )
    price = None
    if fit.quantile < 0.5:
        price = _price_of_caution(problem, plan, measured, options, stop)
        caution = f"on the {fit.quantile:.0%} quantile of the fitted curves"
        if price is None:
            message += f" The run was stopped before it had the price of planning {caution}."
        else:
            message += f" Planning {caution} costs an estimated {say.money(price)}."
    summary = {
        "replays": settings.replays,
        "quantile": fit.quantile,
        "expected_late_tasks": late,
        "expected_missed_goals": missed,
        "price_of_caution": price,
        "message": message,
    }
    return {"task_risk": tasks, "goal_risk": goals, "risk_summary": frame(RiskSummary, [summary])}


def _task_risk(problem: Problem, plan: Plan, finish: Floats) -> pl.DataFrame:
    due = np.minimum(problem.tasks.due, problem.periods)
    chance = (finish <= due[:, None]).mean(axis=1)
    nearly_sure = np.sort(finish, axis=1)[:, int(np.ceil(0.9 * finish.shape[1])) - 1]
    rows = (
        {
            "task": name,
            "due": int(due[task]),
            "planned_finish": int(plan.finish[task]),
            "chance": chance[task],
            "finish_p90": int(nearly_sure[task]) if np.isfinite(nearly_sure[task]) else None,
        }
        for task, name in enumerate(problem.tasks.names)
    )
    return frame(TaskRisk, rows)


def _goal_risk(problem: Problem, efficiency: Floats) -> pl.DataFrame:
    rows = (
        {
            "worker": problem.workers.names[goal.worker],
            "skill": problem.skills.names[goal.skill],
            "goal": goal.efficiency,
            "chance": np.mean(reached >= goal.efficiency - TOLERANCE),
            "efficiency_p10": np.quantile(reached, 0.1),
        }
        for goal, reached in zip(problem.goals, efficiency, strict=True)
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
