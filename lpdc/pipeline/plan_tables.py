"""A plan as the tables that are published."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from lpdc.checking.verdict import breach_table
from lpdc.domain import Plan, Problem, check_plan
from lpdc.domain.experience import experience_after, row_efficiencies
from lpdc.domain.timing import plan_timing, supplier_time
from lpdc.schemas.outputs import conform


def plan_tables(
    problem: Problem,
    plan: Plan,
    periods: pl.DataFrame | None = None,
    original: Problem | None = None,
) -> dict[str, pl.DataFrame]:
    """`periods` is the published table of that name; without it the dates are left empty.

    Where `problem` is a relaxed one, the breaches are those of the original, `original`.
    """
    dates = _Dates(periods)
    tables = {
        "schedule": _schedule(problem, plan, dates),
        "task_outcomes": _task_outcomes(problem, plan, dates),
        "contracts": _contracts(problem, plan, dates),
        "skill_growth": _skill_growth(problem, plan),
        "breaches": breach_table(problem, check_plan(original or problem, plan)),
    }
    return {name: conform(name, frame) for name, frame in tables.items()}


class _Dates:
    def __init__(self, periods: pl.DataFrame | None) -> None:
        self.periods = periods

    def of(self, period: str, day: str) -> pl.Expr:
        """The `start_date` or `end_date` of the periods in a column."""
        if self.periods is None:
            return pl.lit(None, pl.Date)
        return pl.col(period).replace_strict(
            self.periods["period"], self.periods[day], default=None, return_dtype=pl.Date
        )


def _named(names: Sequence[str], indices: Any) -> pl.Series:
    return pl.Series(names, dtype=pl.String).gather(np.asarray(indices, dtype=np.int64))


def _schedule(problem: Problem, plan: Plan, dates: _Dates) -> pl.DataFrame:
    efficiency = row_efficiencies(problem, plan)
    rows = pl.DataFrame(
        {
            "worker": _named(problem.workers.names, plan.worker),
            "period": plan.step,
            "task": _named(problem.tasks.names, plan.task),
            "work": plan.work,
            "efficiency": efficiency,
            "skill": _named(problem.skills.names, problem.tasks.skill[plan.task]),
            "hours": plan.work / efficiency,
            "hours_available": problem.hours[plan.worker, plan.step - 1],
        }
    )
    return rows[np.lexsort((plan.step, plan.worker))].with_columns(
        start_date=dates.of("period", "start_date"), end_date=dates.of("period", "end_date")
    )


def _task_outcomes(problem: Problem, plan: Plan, dates: _Dates) -> pl.DataFrame:
    tasks, share = problem.tasks, plan.outsourced_share
    timing = plan_timing(problem, plan)
    return pl.DataFrame(
        {
            "task": pl.Series(tasks.names, dtype=pl.String),
            "start_period": timing.start,
            "finish_period": plan.finish,
            "outsourced_share": share,
            "outsourcing_cost": share * tasks.outsource_cost,
            "late_cost": plan.late_costs(problem),
            "skill": _named(problem.skills.names, tasks.skill),
            "volume": tasks.volume,
            "release_period": timing.release,
            "delivery_period": timing.release + supplier_time(problem, share) - 1,
            "due_period": tasks.due,
            "periods_late": plan.periods_late(problem),
        }
    ).with_columns(
        cost=pl.col("outsourcing_cost") + pl.col("late_cost"),
        delivery_period=pl.when(pl.col("outsourced_share") > 0).then("delivery_period"),
        start_date=dates.of("start_period", "start_date"),
        finish_date=dates.of("finish_period", "end_date"),
        due_date=dates.of("due_period", "end_date"),
    )


def _contracts(problem: Problem, plan: Plan, dates: _Dates) -> pl.DataFrame:
    workers, contracts = problem.workers, sorted(plan.contracts)
    worker, first, last = np.array(contracts, dtype=np.int64).reshape(-1, 3).T
    return pl.DataFrame(
        {
            "worker": _named(workers.names, worker),
            "first_period": first,
            "last_period": last,
            "hiring_cost": np.array([contract.hiring_cost(problem) for contract in contracts]),
            "wage_cost": np.array([contract.wage_cost(problem) for contract in contracts]),
            "running": workers.under_contract[worker],
        }
    ).with_columns(
        cost=pl.col("hiring_cost") + pl.col("wage_cost"),
        start_date=dates.of("first_period", "start_date"),
        end_date=dates.of("last_period", "end_date"),
    )


def _skill_growth(problem: Problem, plan: Plan) -> pl.DataFrame:
    start, end = problem.experience, experience_after(problem, plan)
    goals = np.full(start.shape, np.nan)
    for goal in problem.goals:
        goals[goal.worker, goal.skill] = np.fmax(goals[goal.worker, goal.skill], goal.efficiency)
    listed = np.nonzero((problem.effective_experience(end) > 0) | ~np.isnan(goals))
    return pl.DataFrame(
        {
            "worker": _named(problem.workers.names, listed[0]),
            "skill": _named(problem.skills.names, listed[1]),
            "start_experience": start[listed],
            "end_experience": end[listed],
            "start_efficiency": problem.efficiency(start)[listed],
            "end_efficiency": problem.efficiency(end)[listed],
            "goal": pl.Series(goals[listed], nan_to_null=True),
        }
    )
