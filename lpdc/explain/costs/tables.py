"""What each due date, goal and equipment costs, as tables."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import TOLERANCE
from lpdc.explain.constraints import (
    DueDate,
    EquipmentCount,
    SkillGoal,
    TeamTarget,
    ease,
    goal_levels,
    team_levels,
)
from lpdc.explain.costs.learning_worth import LearningValuation
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.pricing import Pricing
from lpdc.explain.costs.questions import Question, lifts
from lpdc.explain.costs.runner import Runner, running
from lpdc.explain.differences import differences, in_brief
from lpdc.schemas.explain_outputs import TABLES
from lpdc.schemas.frames import frame
from lpdc.schemas.settings.costs import CostSettings
from lpdc.solve import Result, SolveOptions, Status
from lpdc.solve.budget import Budget
from lpdc.wording import PLAIN, Wording, count, efficiency

_SIGNIFICANT_DIGITS = 7  # of the plan's cost; beyond them lies only the solvers' rounding


@dataclass(frozen=True)
class Costs:
    """The tables are stated against `result`, whose plan may be cheaper than the one given."""

    result: Result
    tables: dict[str, pl.DataFrame]


def price_constraints(
    problem: Problem,
    result: Result,
    options: SolveOptions,
    settings: CostSettings,
    *,
    say: Wording = PLAIN,
    executor: Executor | None = None,
    parallel_jobs: int | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Costs:
    """Solve again without each constraint. The executor runs `parallel_jobs` jobs at once."""
    if settings.price == "none" or result.plan is None:
        return Costs(result, _tables([], [], []))
    budget = Budget.for_solves(settings.time_limit, options, stop)
    pool = PlanPool(problem, result.plan)
    report = on_progress or (lambda text: None)
    questions = lifts(problem, say, settings.only)
    pricing = Pricing(pool, result, questions, settings.curves, say, report)
    worth = LearningValuation(pool, say) if settings.learning else None
    with running(executor, parallel_jobs, budget) as runner:
        if worth:
            runner.run(worth.submissions(runner))
        pricing.run(runner)
    base = pricing.base()
    rows = _Rows(pricing, base, runner, say)
    costs = sorted(map(rows.cost, pricing.lifts), key=_rank)
    curves = [rows.point(point) for points in pricing.curves.values() for point in points]
    return Costs(base, _tables(costs, curves, worth.rows(base, runner) if worth else []))


def _rank(row: dict[str, Any]) -> tuple[float, bool]:
    """The most expensive first, and what is proven to be free last."""
    return -(row["cost"] or 0.0), row["status"] == "proven"


def _tables(costs: list, curves: list, worth: list) -> dict[str, pl.DataFrame]:
    rows = {"constraint_costs": costs, "constraint_curves": curves, "learning_worth": worth}
    return {name: frame(TABLES[name], table) for name, table in rows.items()}


class _Rows:
    def __init__(self, pricing: Pricing, base: Result, runner: Runner, say: Wording) -> None:
        self._pricing, self._say = pricing, say
        self._problem, self._base = pricing.problem, pricing.pool.base
        self._base_result, self._runner = base, runner
        magnitude = math.floor(math.log10(max(self._base.objective, 1.0))) + 1
        self._digits = max(_SIGNIFICANT_DIGITS - magnitude, 2)

    def cost(self, question: Question) -> dict[str, Any]:
        return self._row(question, "cost")

    def point(self, question: Question) -> dict[str, Any]:
        return self._row(question, "saving")

    def _row(self, question: Question, name: str) -> dict[str, Any]:
        pricing, base = self._pricing, self._base.objective
        objective = pricing.objective(question)
        saving = round(base - objective, self._digits)
        low = max(self._base_result.lower_bound - objective, 0.0)
        high = 0.0 if question.free_because else max(base - pricing.bound(question), saving)
        both_optimal = self._base_result.status == Status.OPTIMAL and pricing.is_optimal(question)
        if question.free_because or both_optimal:
            status = "proven"
        else:
            status = (
                "estimate" if saving else "no_saving_found" if question.visits else "not_reached"
            )
        words = (
            self._what_changes(question) if saving else self._why_nothing(question, status, high)
        )
        return question.columns | {
            name: None if status == "not_reached" else saving,
            f"{name}_low": round(low, self._digits),
            f"{name}_high": round(high, self._digits),
            "status": status,
            "explanation": words,
        }

    def _why_nothing(self, question: Question, status: str, high: float) -> str:
        if question.free_because:
            return f"Free: {question.free_because}."
        if status == "proven":
            return "Free: it is proven that no plan would be cheaper."
        if status == "not_reached":
            return f"Not priced: {self._runner.why_unanswered(question.failure)}."
        failed = f" The last re-solve failed ({question.failure})." if question.failure else ""
        return f"No saving was found, but up to {self._say.money(high)} is not ruled out.{failed}"

    def _what_changes(self, question: Question) -> str:
        problem, say = self._problem, self._say
        eased, witness = ease(problem, question.easing), self._pricing.pool.best(question.easing)
        found = differences((problem, self._base.plan), (eased, witness.plan), say)
        return "; ".join([*in_brief(found, say), self._what_breaks(question, witness.plan)]) + "."

    def _what_breaks(self, question: Question, witness: Plan) -> str:
        problem, constraint, names = self._problem, question.constraint, question.columns
        if isinstance(constraint, DueDate):
            return f"{names['task']} ends {self._say.ending(int(witness.finish[constraint.index]))}"
        if isinstance(constraint, EquipmentCount):
            in_use = witness.equipment_in_use(problem)[constraint.index]
            steps = int(np.count_nonzero(in_use > problem.equipment.count[constraint.index]))
            return f"one more {names['equipment']} is in use for {self._say.length(steps)}"
        reached, teams = goal_levels(problem, witness), team_levels(problem, witness)
        if isinstance(constraint, SkillGoal):
            level = efficiency(reached[constraint.index])
            return f"{names['worker']} reaches {level} in {names['skill']}"
        if isinstance(constraint, TeamTarget):
            wanted = problem.team_goals[constraint.index].workers
            return f"the goal in {names['skill']} is met by {teams[constraint.index]} of {wanted}"
        if names["kind"] == "all_goals":
            goals = zip(reached, problem.goals, strict=True)
            missed = sum(level < goal.efficiency - TOLERANCE for level, goal in goals)
            missed += sum(
                n < goal.workers for n, goal in zip(teams, problem.team_goals, strict=True)
            )
            return f"it misses {count(missed, 'goal')}"
        return f"it misses {count(int((witness.finish > problem.tasks.due).sum()), 'due date')}"
