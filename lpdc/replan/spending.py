"""The money of the whole undertaking: spent, committed and still to spend.

A plan's `cost` is only the last of these. Past pay is taken to be as it was planned.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import compress

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.ingest import Case
from lpdc.replan.ledger import Ledger, begun_through
from lpdc.replan.state import OLDEST_PERIOD, Order, Payment, State
from lpdc.schemas.replan_outputs import COST_KINDS, Spending


def planned_payments(problem: Problem, plan: Plan) -> Iterator[Payment]:
    """All of the plan's cost but its orders."""
    workers = problem.workers
    for contract in plan.contracts:
        name, wage = workers.names[contract.worker], float(workers.period_cost[contract.worker])
        steps = [int(problem.first_step(p)) for p in range(contract.first, contract.last + 1)]
        yield Payment("hiring", name, steps[0], contract.hiring_cost(problem))
        yield from (Payment("wages", name, step, wage) for step in steps)
    pay = {"hourly_pay": plan.hourly_pay(problem), "overtime": plan.overtime_pay(problem)}
    for kind, amounts in pay.items():
        by_step = np.bincount(plan.step, amounts)
        yield from (Payment(kind, None, int(s), float(by_step[s])) for s in np.flatnonzero(by_step))
    late = plan.late_costs(problem)
    for task in np.flatnonzero(late):
        yield Payment(
            "lateness", problem.tasks.names[task], int(plan.finish[task]), float(late[task])
        )


def payments_made(
    case: Case, whole: Problem, running: set[str], ledger: Ledger, state: State
) -> list[Payment]:
    """`running` are the temporary workers under contract. Period 1's wages may be among these."""
    if case.as_of is None:
        return []
    begun, tasks = begun_through(case, state), whole.tasks
    recent = case.history.filter(pl.col("date") >= case.calendar.first_day(0))
    never_came = set(case.contracts_begun.filter(~pl.col("running"))["worker"]) - set(
        recent["worker"]
    )
    listed, made = {name: task for task, name in enumerate(tasks.names)}, []
    for payment in state.payments:
        if payment.kind == "lateness" and payment.name in listed:
            continue  # counted below from its records, or by the new plan
        if payment.kind in ("hiring", "wages"):
            happened = payment.step <= begun and payment.name not in never_came
        else:
            happened = payment.step < ledger.now
        if payment.made or happened:
            made.append(replace(payment, made=True))

    in_the_books = {*state.tasks, *(p.name for p in state.payments if p.kind == "lateness")}
    for task, finish in ledger.finish.items():
        late = -((tasks.due[task] - finish) // whole.slots)
        if late > 0 and np.isfinite(tasks.late_cost[task]) and tasks.names[task] in in_the_books:
            amount = float(late * tasks.late_cost[task])
            made.append(Payment("lateness", tasks.names[task], finish, amount, made=True))

    expected = {
        c.worker for c in state.contracts if c.last >= -1 and whole.first_step(c.first) <= begun
    }
    paid = {p.name for p in made if p.kind == "wages" and whole.period_of(p.step) == 0}
    worked = set(recent.filter(pl.col("date") < case.calendar.first_day(1))["worker"])
    for worker, name in enumerate(whole.workers.names):
        if name in running and state.has_plan and state.first <= begun:  # hired outside any plan?
            if name not in expected:
                made.append(
                    Payment("hiring", name, 0, float(whole.workers.hire_cost[worker]), True)
                )
            if name in worked - paid:
                made.append(
                    Payment("wages", name, 0, float(whole.workers.period_cost[worker]), True)
                )
    return made


def beside_plan(made: Iterable[Payment], problem: Problem, plan: Plan) -> list[Payment]:
    """Without the wages of a period under way that the plan's own cost holds."""
    kept_on = {problem.workers.names[c.worker] for c in plan.contracts if c.first == 1}
    return [p for p in made if not (p.kind == "wages" and p.step >= 1 and p.name in kept_on)]


def condensed(made: Iterable[Payment], dropped: Iterable[Order], whole: Problem) -> list[Payment]:
    """Old payments, and orders that are no longer kept, as one sum of each kind."""
    oldest, listed = whole.first_step(OLDEST_PERIOD), set(whole.tasks.names)
    kept, sums = [], dict.fromkeys(COST_KINDS, 0.0)
    sums["outsourcing"] += sum(order.cost for order in dropped)
    for payment in made:
        if payment.step >= oldest or (payment.kind == "lateness" and payment.name in listed):
            kept.append(payment)
        else:
            sums[payment.kind] += payment.amount
    return [Payment(kind, None, oldest - 1, x, made=True) for kind, x in sums.items() if x] + kept


def with_prices(state: State, whole: Problem) -> State:
    """A state of format 1 holds no money: its plan, at today's prices, becomes the first plan."""
    if state.totals or not state.has_plan:
        return state
    tasks, workers = whole.tasks, whole.workers
    price = dict(zip(tasks.names, (tasks.outsource_cost / tasks.volume).tolist(), strict=True))
    orders = [replace(o, cost=o.hours * price.get(o.task, 0.0)) for o in state.orders]
    payments, first = [], whole.period_of(state.first)
    running = {c.worker for c in state.contracts if c.last == first - 1}
    for contract in state.contracts:
        if contract.first >= first and contract.worker in workers.names:
            name, worker = contract.worker, workers.names.index(contract.worker)
            steps = [whole.first_step(p) for p in range(contract.first, contract.last + 1)]
            hiring = float(workers.hire_cost[worker]) * (name not in running)
            payments.append(Payment("hiring", name, steps[0], hiring))
            payments += [
                Payment("wages", name, s, float(workers.period_cost[worker])) for s in steps
            ]
    for name, late_cost in zip(tasks.names, tasks.late_cost.tolist(), strict=True):
        task = state.tasks.get(name)
        if task and task.finish is not None and task.due is not None and np.isfinite(late_cost):
            late = max(-((task.due - task.finish) // whole.slots), 0)
            payments.append(Payment("lateness", name, task.finish, late * late_cost))
    totals = _by_kind(payments, orders)
    return replace(
        state, orders=tuple(orders), payments=tuple(payments), first_totals=totals, totals=totals
    )


def _by_kind(payments: Iterable[Payment], orders: Iterable[Order]) -> dict[str, float]:
    sums = dict.fromkeys(COST_KINDS, 0.0)
    sums["outsourcing"] += sum(order.cost for order in orders)
    for payment in payments:
        sums[payment.kind] += payment.amount
    return sums


def with_totals(new: State, old: State, first_date: date | None) -> State:
    """A plan made before any of the first plan's time has passed takes its place as the first."""
    totals = _by_kind(new.payments, new.orders)
    has_begun = new.as_of is not None and new.as_of > (old.first_date or date.min)
    if old.first_totals and has_begun:
        return replace(new, totals=totals, first_totals=old.first_totals, first_date=old.first_date)
    return replace(new, totals=totals, first_totals=totals, first_date=first_date)


def spending_table(new: State, old: State, now: int) -> pl.DataFrame:
    made, placed = [p for p in new.payments if p.made], [o for o in new.orders if o.placed]
    is_over = [p.kind != "wages" or p.step < 1 for p in made]
    columns = {
        "spent": _by_kind(compress(made, is_over), (o for o in placed if o.back < now)),
        "committed": _by_kind(
            (p for p, over in zip(made, is_over, strict=True) if not over),
            (o for o in placed if o.back >= now),
        ),
        "to_spend": _by_kind(
            (p for p in new.payments if not p.made), (o for o in new.orders if not o.placed)
        ),
        "total": new.totals,
        "first_plan": new.first_totals,
        "previous_plan": old.totals,
    }
    amounts = {
        name: [*(sums[kind] for kind in COST_KINDS), sum(sums.values())] if sums else None
        for name, sums in columns.items()
    }
    table = pl.DataFrame({"kind": [*COST_KINDS, "all"], **amounts})
    return table.cast(Spending.empty().schema)
