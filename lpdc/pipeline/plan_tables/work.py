"""Who does what, and when each task is done."""

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.domain.timing import plan_timing, supplier_time
from lpdc.pipeline.plan_tables.labels import Dates, named
from lpdc.wording import Wording


def schedule(problem: Problem, plan: Plan, efficiency: Floats, dates: Dates) -> pl.DataFrame:
    """Beside the published columns it has each row's `step` and `stretch`."""
    rows = pl.DataFrame(
        {
            "worker": named(problem.workers.names, plan.worker),
            "step": plan.step,
            "stretch": plan.stretches(problem),
            "task": named(problem.tasks.names, plan.task),
            "work": plan.work,
            "overtime": plan.overtime,
            "efficiency": efficiency,
            "skill": named(problem.skills.names, problem.tasks.skill[plan.task]),
            "hours": plan.work / efficiency,
            "hours_available": plan.hours(problem),
        }
    )
    return rows[np.lexsort((plan.step, plan.worker))].with_columns(
        *dates.period_and_slot("step"),
        start_date=dates.of_step("step", "start_date"),
        end_date=dates.of_step("step", "end_date"),
    )


def assignments(schedule: pl.DataFrame, dates: Dates, say: Wording) -> pl.DataFrame:
    stretches = schedule.group_by("stretch", maintain_order=True).agg(
        pl.col("worker", "task", "skill", "efficiency").first(),
        pl.col("work", "hours", "overtime", "hours_available").sum(),
        first=pl.col("step").min(),
        last=pl.col("step").max(),
    )
    spans = [say.between(*steps) for steps in stretches.select("first", "last").iter_rows()]
    return stretches.join(
        _crewmates(schedule), on="stretch", how="left", maintain_order="left"
    ).with_columns(
        *dates.period_and_slot("first", "start_"),
        *dates.period_and_slot("last", "end_"),
        time_span=pl.Series(spans, dtype=pl.String),
        start_date=dates.of_step("first", "first_open_day"),
        end_date=dates.of_step("last", "last_open_day"),
        start_time=dates.of_step("first", "start_time"),
        end_time=dates.of_step("last", "end_time"),
    )


def _crewmates(schedule: pl.DataFrame) -> pl.DataFrame:
    rows = schedule.select("stretch", "worker", "task", "step")
    return (
        rows.join(rows.select("task", "step", other="worker"), on=["task", "step"])
        .filter(pl.col("worker") != pl.col("other"))
        .group_by("stretch")
        .agg(together_with=pl.col("other").unique().sort().str.join(", "))
    )


def task_outcomes(problem: Problem, plan: Plan, dates: Dates) -> pl.DataFrame:
    tasks, share = problem.tasks, plan.outsourced_share
    timing = plan_timing(problem, plan)
    outcomes = pl.DataFrame(
        {
            "task": pl.Series(tasks.names, dtype=pl.String),
            "outsourced_share": share,
            "outsourcing_cost": share * tasks.outsource_cost,
            "late_cost": plan.late_costs(problem),
            "skill": named(problem.skills.names, tasks.skill),
            "volume": tasks.volume,
            "periods_late": plan.periods_late(problem),
            "start": timing.start,
            "finish": plan.finish,
            "release": timing.release,
            "delivery": timing.release + supplier_time(problem, share) - 1,
            "due": tasks.due,
        }
    ).with_columns(delivery=pl.when(pl.col("outsourced_share") > 0).then("delivery"))
    moments = ("start", "finish", "release", "delivery", "due")
    return outcomes.with_columns(
        *(column for step in moments for column in dates.period_and_slot(step, f"{step}_")),
        cost=pl.col("outsourcing_cost") + pl.col("late_cost"),
        start_date=dates.of_step("start", "start_date"),
        finish_date=dates.of_step("finish", "end_date"),
        due_date=dates.of_step("due", "end_date"),
        start_time=dates.of_step("start", "start_time"),
        finish_time=dates.of_step("finish", "end_time"),
    )
