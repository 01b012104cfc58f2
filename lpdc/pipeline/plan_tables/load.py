"""How people and equipment are used, and what people are paid."""

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.pipeline.plan_tables.labels import Dates, named


def contracts(problem: Problem, plan: Plan, dates: Dates) -> pl.DataFrame:
    workers, signed = problem.workers, sorted(plan.contracts)
    worker, first, last = np.array(signed, dtype=np.int64).reshape(-1, 3).T
    return pl.DataFrame(
        {
            "worker": named(workers.names, worker),
            "first_period": first,
            "last_period": last,
            "hiring_cost": np.array([contract.hiring_cost(problem) for contract in signed]),
            "wage_cost": np.array([contract.wage_cost(problem) for contract in signed]),
            "running": workers.under_contract[worker],
        }
    ).with_columns(
        cost=pl.col("hiring_cost") + pl.col("wage_cost"),
        start_date=dates.first_day("first_period"),
        end_date=dates.last_day("last_period"),
    )


def worker_load(problem: Problem, plan: Plan, efficiency: Floats, dates: Dates) -> pl.DataFrame:
    workers = problem.workers
    hired = np.zeros((len(workers), problem.periods), dtype=bool)
    for contract in plan.contracts:
        hired[contract.worker, contract.first - 1 : contract.last] = True
    listed = worker, column = np.nonzero(hired | ~workers.temporary[:, None])

    def total(by_row: Floats) -> Floats:
        totals = np.zeros(hired.shape)
        np.add.at(totals, (plan.worker, problem.period_of(plan.step) - 1), by_row)
        return totals[listed]

    hours = plan.hours(problem)
    busy = np.minimum(plan.work / efficiency, hours)
    available = _by_period(problem, problem.hours).sum(axis=-1)[listed]
    return pl.DataFrame(
        {
            "worker": named(workers.names, worker),
            "period": column + 1,
            "hours_available": available,
            "busy_hours": total(busy),
            "idle_hours": np.maximum(available - total(busy), 0).round(6),
            "leftover_hours": total(hours - busy).round(6),
            "overtime_hours": total(plan.overtime),
            "hourly_pay": total(plan.hourly_pay(problem)),
            "overtime_pay": total(plan.overtime_pay(problem)),
            "wage_cost": hired[listed] * workers.period_cost[worker],
        }
    ).with_columns(
        pay=pl.sum_horizontal("hourly_pay", "overtime_pay", "wage_cost"),
        start_date=dates.first_day("period"),
        end_date=dates.last_day("period"),
    )


def equipment_use(problem: Problem, plan: Plan, dates: Dates) -> pl.DataFrame:
    in_use = _by_period(problem, plan.equipment_in_use(problem).astype(float))
    open_hours = _by_period(problem, problem.hours.max(axis=0, initial=0))
    kind, column = np.indices(in_use.shape[:2]).reshape(2, -1)
    count, available = problem.equipment.count[kind], pl.col("hours_available")
    return pl.DataFrame(
        {
            "equipment": named(problem.equipment.names, kind),
            "period": column + 1,
            "count": count,
            "peak": in_use.max(axis=-1).ravel(),
            "hours_used": (in_use * open_hours).sum(axis=-1).ravel(),
            "hours_available": count * open_hours.sum(axis=-1)[column],
        }
    ).with_columns(
        used_share=pl.when(available > 0).then(pl.col("hours_used") / available),
        start_date=dates.first_day("period"),
        end_date=dates.last_day("period"),
    )


def _by_period(problem: Problem, by_step: Floats) -> Floats:
    """The last axis, of steps, becomes two: periods and their slots."""
    return by_step.reshape(*by_step.shape[:-1], problem.periods, problem.slots)
