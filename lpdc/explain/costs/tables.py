"""What each due date and goal costs, as tables."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.explain.constraints import DueDate, SkillGoal, ease, goal_levels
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
    pricing = Pricing(pool, result, lifts(problem, say), settings.curves, report)
    worth = LearningValuation(pool, say) if settings.learning else None
    with running(executor, parallel_jobs, budget) as runner:
        if worth:
            runner.run(worth.submissions(runner))
        pricing.run(runner)
    base = pricing.base()
    rows = _Rows(pricing, base, runner, say)
    costs = sorted(map(rows.cost, pricing.lifts), key=lambda row: -(row["cost"] or 0.0))
    curves = [rows.point(point) for points in pricing.curves.values() for point in points]
    return Costs(base, _tables(costs, curves, worth.rows(base, runner) if worth else []))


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
        column = "due" if isinstance(question.constraint, DueDate) else "efficiency"
        (value,) = question.easing.values()
        return self._row(question, "saving") | {"step": question.step, column: value}

    def _row(self, question: Question, name: str) -> dict[str, Any]:
        base, eased = self._base, self._pricing.eased(question)
        assert eased.objective is not None
        saving = base.objective - eased.objective
        low = max(self._base_result.lower_bound - eased.objective, 0.0)
        high = 0.0 if question.free_because else base.objective - eased.lower_bound
        if question.free_because or self._base_result.status == eased.status == Status.OPTIMAL:
            status = "proven"
        else:
            status = "estimate" if question.visits or saving else "not_reached"
        return question.columns | {
            name: None if status == "not_reached" else round(saving, self._digits),
            f"{name}_low": round(low, self._digits),
            f"{name}_high": round(high, self._digits),
            "status": status,
            "explanation": self._explanation(question, status, eased.plan if saving else None),
        }

    def _explanation(self, question: Question, status: str, witness: Plan | None) -> str:
        if witness is not None:
            return self._what_changes(question, witness)
        if question.free_because:
            return f"Free: {question.free_because}."
        if status == "proven":
            return "Free: it is proven that no plan would be cheaper."
        if status == "not_reached":
            return f"Not priced: {self._runner.why_unanswered(question.failure)}."
        failed = f" The last re-solve failed ({question.failure})." if question.failure else ""
        return f"No cheaper plan was found.{failed}"

    def _what_changes(self, question: Question, witness: Plan) -> str:
        problem, say = self._problem, self._say
        eased = ease(problem, question.easing)
        found = differences((problem, self._base.plan), (eased, witness), say)
        return "; ".join([*in_brief(found, say), self._what_breaks(question, witness)]) + "."

    def _what_breaks(self, question: Question, witness: Plan) -> str:
        problem, constraint = self._problem, question.constraint
        reached = goal_levels(problem, witness)
        if isinstance(constraint, DueDate):
            finish = int(witness.finish[constraint.index])
            return f"{question.columns['task']} ends {self._say.ending(finish)}"
        if isinstance(constraint, SkillGoal):
            worker, skill = question.columns["worker"], question.columns["skill"]
            return f"{worker} reaches {efficiency(reached[constraint.index])} in {skill}"
        if question.columns["kind"] == "all_goals":
            goals = zip(reached, problem.goals, strict=True)
            return f"it misses {count(sum(x < goal.efficiency for x, goal in goals), 'goal')}"
        return f"it misses {count(int((witness.finish > problem.tasks.due).sum()), 'due date')}"
