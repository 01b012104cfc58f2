"""What differs between the previous plan and the new one."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from lpdc.domain import Fault, Problem
from lpdc.ingest import Calendar
from lpdc.replan.state import Engagement, Order, State
from lpdc.replan.steps import period_of
from lpdc.schemas.replan_outputs import Changes
from lpdc.wording import Wording, hours, listing

SAME_SIZE = 0.02  # an order that grows or shrinks by a smaller share has not changed


class Change(NamedTuple):
    kind: str
    worker: str | None
    task: str | None
    step: int
    before: str | None
    after: str | None
    message: str


Cells = dict[tuple[int, str], str]  # by step and worker: the task


def _shared_cells(old: State, new: State, last: int) -> tuple[Cells, Cells]:
    """Both plans, from now up to `last`. Of several tasks in a step, the largest stands."""
    first = max(old.first, new.first)
    before, after = (
        {
            (a.step, a.worker): a.task
            for a in sorted(state.assignments, key=lambda a: a.work)
            if first <= a.step <= min(old.last, new.last, last)
        }
        for state in (old, new)
    )
    return before, after


def _by_step(before: Cells, after: Cells, problem: Problem, say: Wording) -> Iterator[Change]:
    available = dict(zip(problem.workers.names, problem.hours, strict=True))
    for step, worker in sorted(before.keys() | after.keys()):
        was, now = before.get((step, worker)), after.get((step, worker))
        if was == now:
            continue
        if now is not None:
            doing = f"is on {now}"
        elif worker not in available:
            doing = "is no longer among the workers"
        else:
            doing = "is free" if available[worker][step - 1] else "is away"
        message = f"{worker} {doing} {_during(step, say)}; was {f'on {was}' if was else 'free'}."
        yield Change("assignment", worker, now or was, step, was, now, message)


def _during(step: int, say: Wording) -> str:
    with_slots = say.calendar and say.calendar.slots > 1
    return say.beginning(step) if with_slots else f"in {say.when(step)}"


def _by_task(
    before: Cells, after: Cells, begun: set[tuple[str, str]], problem: Problem, calendar: Calendar
) -> list[Change]:
    """With slots, one delay moves every later slot, so a change is a task that moves by days."""
    old, new, say = _spans(before), _spans(after), Wording(calendar=calendar)
    available = dict(zip(problem.workers.names, problem.hours, strict=True))
    away = _spans(
        {(s, w): t for (s, w), t in before.items() if w in available and not available[w][s - 1]}
    )
    people = defaultdict(list)
    for worker, task in new.keys() - old.keys():
        people[task].append(worker)

    def days(span: tuple[int, int]) -> list[int]:
        return [(step - 1) * calendar.days_per_period // calendar.slots for step in span]

    changes = []
    for worker, task in old.keys() | new.keys():
        was, now = old.get((worker, task)), new.get((worker, task))
        if was and now:
            if days(was) == days(now):
                continue
            message = f"{worker} is on {task} {say.throughout(*now)}; was {say.between(*was)}."
        elif now and (worker, task) in begun:
            message = f"{worker} carries on with {task} {say.throughout(*now)}."
        elif now:
            message = f"{worker} takes on {task} {say.throughout(*now)}."
        else:
            assert was is not None
            heirs = f"; it goes to {listing(sorted(people[task]))}" if people[task] else ""
            message = f"{worker} is no longer on {task} {say.throughout(*was)}{heirs}."
        if missed := away.get((worker, task)):
            message += f" {worker} is away {say.beginning(missed[0])}."
        step = min(span[0] for span in (was, now) if span)
        held = was or (worker, task) in begun
        tasks = task if held else None, task if now else None
        changes.append(Change("assignment", worker, task, step, *tasks, message))
    return sorted(changes, key=lambda change: (change.step, change.worker, change.task))


def _spans(cells: Cells) -> dict[tuple[str, str], tuple[int, int]]:
    """By worker and task, the first and the last step."""
    spans: dict[tuple[str, str], tuple[int, int]] = {}
    for (step, worker), task in sorted(cells.items()):
        spans[worker, task] = spans.get((worker, task), (step, step))[0], step
    return spans


def _orders(old: State, new: State, say: Wording) -> Iterator[Change]:
    def words(order: Order | None) -> str | None:
        if order is None:
            return None
        return f"{hours(round(order.hours, 1))} hours {_during(order.sent, say)}"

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
            step = max(order.sent, new.first)
            yield Change("outsourcing", None, task, step, words(was), words(now), message)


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
            yield Change("contract", worker, None, (period - 1) * new.slots + 1, was, now, message)


def changes_table(old: State, new: State, problem: Problem, calendar: Calendar) -> pl.DataFrame:
    empty, say = Changes.empty(), Wording(calendar=calendar)
    if not old.has_plan:
        return empty
    cells = _shared_cells(old, new, new.last)
    begun = {(a.worker, a.task) for a in old.assignments if a.step < new.first}
    moves = (
        _by_task(*cells, begun, problem, calendar)
        if problem.slots > 1
        else _by_step(*cells, problem, say)
    )
    rows = [
        change._asdict()
        | {
            "period": period_of(calendar, change.step),
            "date": calendar.start and calendar.begins(change.step).date(),
        }
        for change in (*moves, *_orders(old, new, say), *_contracts(old, new, say))
    ]
    return pl.DataFrame(rows, schema=empty.schema)


def freeze_warnings(
    old: State, new: State, problem: Problem, calendar: Calendar, periods: int
) -> list[Fault]:
    """Who was moved off a task in the frozen periods. Taking up free time is no breach."""
    before, after = _shared_cells(old, new, problem.last_step(periods))
    if problem.slots > 1:  # nor is going on to the next task, where one takes less time
        finish = {name: task.finish or new.last for name, task in new.tasks.items()}
        before = {cell: task for cell, task in before.items() if cell[0] <= finish.get(task, 0)}
    moves = _by_step(before, after, problem, Wording(calendar=calendar))
    if not (moved := [change for change in moves if change.before]):
        return []
    names = listing(dict.fromkeys(str(change.worker) for change in moved), most=8)
    message = f"freeze_periods could not be kept for {names}: {moved[0].message}"
    return [Fault(message, "The changes table has the rest." if len(moved) > 1 else "")]
