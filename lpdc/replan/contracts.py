"""Which temporary workers are under contract when the plan begins."""

from dataclasses import replace

import numpy as np
import polars as pl

from lpdc.domain import Fault, Problem
from lpdc.ingest import Case
from lpdc.replan.ledger import begun_through
from lpdc.replan.state import State
from lpdc.wording import listing


def paid_for(case: Case, problem: Problem, state: State) -> set[int]:
    """The temporary workers who have begun period 1, whose wage for it can no longer be saved."""
    begun, workers = begun_through(case, state), problem.workers
    wages = (p for p in state.payments if p.kind == "wages" and problem.period_of(p.step) == 1)
    names = {payment.name for payment in wages if payment.made or payment.step <= begun}
    return {
        w for w, name in enumerate(workers.names) if name in names and workers.under_contract[w]
    }


def with_running_contracts(
    case: Case, problem: Problem, state: State
) -> tuple[Problem, list[Fault]]:
    """Whoever was hired, or logged work, in the period just past stays on without a hiring cost."""
    begun, workers = begun_through(case, state), problem.workers
    assumed = {
        c.worker for c in state.contracts if problem.first_step(c.first) <= begun and c.last >= 0
    }
    if case.as_of is not None:
        recent = case.history.filter(pl.col("date") >= case.calendar.first_day(0))
        assumed.update(recent["worker"].unique())
    corrections = dict(case.contracts_begun.select("worker", "running").iter_rows())
    running = workers.temporary & np.array(
        [corrections.get(name, name in assumed) for name in workers.names], dtype=bool
    )
    warnings = []
    if overruled := sorted(name for name in assumed if not corrections.get(name, True)):
        names = listing(overruled, most=8)
        message = f"Listed as not running, though planned or logged as hired: {names}."
        remedy = "lpdc follows this table. Remove a row once it is no longer true."
        warnings.append(Fault(message, remedy, "contracts_begun"))
    workers = replace(
        workers,
        under_contract=workers.under_contract | running,
        hire_cost=np.where(running, 0.0, workers.hire_cost),
    )
    return replace(problem, workers=workers), warnings
