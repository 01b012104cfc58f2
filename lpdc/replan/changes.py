"""What differs between the previous plan and the new one."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from lpdc.domain import Fault, Problem
from lpdc.ingest import Calendar
from lpdc.replan.state import Engagement, Order, State
from lpdc.schemas.replan_outputs import Changes
from lpdc.wording import Wording, listing

SAME_SIZE = 0.02  # an order that grows or shrinks by a smaller share has not changed


class Change(NamedTuple):
    kind: str
    worker: str | None
    task: str | None
    period: int
    before: str | None
    after: str | None
    message: str


def _assignments(old: State, new: State, problem: Problem, say: Wording) -> Iterator[Change]:
    before, after = ({(a.period, a.worker): a.task for a in m.assignments} for m in (old, new))
    hours = dict(zip(problem.workers.names, problem.hours, strict=True))
    for period, worker in sorted(before.keys() | after.keys()):
        was, now = before.get((period, worker)), after.get((period, worker))
        if was == now or not max(old.first, 1) <= period <= min(old.last, new.last):
            continue
        if now is not None:
            doing = f"is on {now}"
        elif worker not in hours:
            doing = "is no longer among the workers"
        else:
            doing = "is free" if hours[worker][period - 1] else "is away"
        message = f"{worker} {doing} in {say.when(period)}; was {f'on {was}' if was else 'free'}."
        yield Change("assignment", worker, now or was, period, was, now, message)


def _orders(old: State, new: State, say: Wording) -> Iterator[Change]:
    def words(order: Order | None) -> str | None:
        if order is None:
            return None
        return f"{round(order.hours, 1):g} hours in {say.when(order.sent)}"

    before, after = ({o.task: o for o in m.orders if not o.placed} for m in (old, new))
    placed = {(o.task, o.hours) for o in new.orders if o.placed}
    for task in sorted(before.keys() | after.keys()):
        was, now = before.get(task), after.get(task)
        if was and (task, was.hours) in placed:
            was = None  # it has gone out as planned
        if was and now and was.sent == now.sent and abs(now.hours / was.hours - 1) < SAME_SIZE:
            continue
        if order := now or was:
            message = f"{task}: send {words(now) or 'nothing'}; was {words(was) or 'nothing'}."
            period = max(order.sent, 1)
            yield Change("outsourcing", None, task, period, words(was), words(now), message)


def _contracts(old: State, new: State, say: Wording) -> Iterator[Change]:
    def words(contract: Engagement | None) -> str | None:
        if contract is None:
            return None
        first, last = say.when(max(contract.first, 1)), say.when(contract.last)
        return f"for {first}" if first == last else f"from {first} to {last}"

    before, after = ({c.worker: c for c in m.contracts if c.last >= 1} for m in (old, new))
    for worker in sorted(before.keys() | after.keys()):
        was, now = words(before.get(worker)), words(after.get(worker))
        if was != now:
            period = max(min(c[worker].first for c in (before, after) if worker in c), 1)
            hired = f"is hired {now}" if now else "is not hired"
            message = f"{worker} {hired}; was {f'hired {was}' if was else 'not'}."
            yield Change("contract", worker, None, period, was, now, message)


def changes_table(old: State, new: State, problem: Problem, calendar: Calendar) -> pl.DataFrame:
    empty, say = Changes.empty(), Wording(calendar=calendar)
    if not old.has_plan:
        return empty
    changes = (
        *_assignments(old, new, problem, say),
        *_orders(old, new, say),
        *_contracts(old, new, say),
    )
    rows = [
        change._asdict() | {"date": calendar.start and calendar.first_day(change.period)}
        for change in changes
    ]
    return pl.DataFrame(rows, schema=empty.schema)


def freeze_warnings(changes: pl.DataFrame, periods: int) -> list[Fault]:
    """Who was moved off a task in the frozen periods. Taking up a free period is no breach."""
    moved = changes.filter(
        pl.col("kind") == "assignment", pl.col("period") <= periods, pl.col("before").is_not_null()
    )
    if moved.is_empty():
        return []
    names = listing(moved["worker"].unique(maintain_order=True), most=8)
    message = f"The freeze gave way for {names}: {moved['message'][0]}"
    return [Fault(message, "The changes table has the rest." if len(moved) > 1 else "")]
