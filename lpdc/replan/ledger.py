"""Accounts for each task's volume: logged by the staff, sent to suppliers, or still to do."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from lpdc.domain import Fault, Outsourcing, Precedence, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.ingest import Case
from lpdc.replan.state import Memory, Order
from lpdc.replan.wording import listed

FINISHED_SHARE = 0.999  # the rest is rounding in the records
LONG_AGO = -(10**6)


@dataclass
class Ledger:
    """By task. The whole history is counted afresh in each run, so nothing can count twice."""

    logged: Floats
    sent: Floats
    remaining: Floats
    back: Ints  # when the last order is delivered
    finish: dict[int, int] = field(default_factory=dict)  # of the finished tasks
    orders: list[Order] = field(default_factory=list)  # those placed
    warnings: list[Fault] = field(default_factory=list)

    @property
    def finished(self) -> Bools:
        return np.isin(np.arange(len(self.logged)), list(self.finish))

    @property
    def with_supplier(self) -> Bools:
        return (self.remaining == 0) & ~self.finished


def begun_through(case: Case, memory: Memory) -> int:
    """The last period whose planned orders and contracts are taken to have gone ahead.

    That is period 1 once it is under way, unless the previous plan is from the same day.
    """
    if case.as_of is None:
        return LONG_AGO
    return int(case.as_of > max(case.calendar.first_day(1), memory.as_of or date.min))


def lead_time(share: float, periods: int) -> int:
    """The periods until a supplier's delivery can be used; rule 6."""
    return max(math.ceil(share * periods - 1e-6), 1)


def _output_by_task(case: Case, problem: Problem) -> dict[int, tuple[float, int]]:
    """The output logged, and the period of the last record that the task still needed."""
    if case.as_of is None:
        return {}
    tasks = pl.DataFrame(
        {"task": problem.tasks.names, "volume": problem.tasks.volume},
        schema={"task": pl.String, "volume": pl.Float64},
    )
    needed = pl.col("output").cum_sum() - pl.col("output") < FINISHED_SHARE * pl.col("volume")
    totals = (
        case.history.join(tasks.with_row_index(), on="task")
        .sort("date")
        .group_by("index")
        .agg(pl.col("output").sum(), pl.col("date").filter(needed).max())
    )
    return {task: (total, case.calendar.period_of(day)) for task, total, day in totals.iter_rows()}


class _Accountant:
    def __init__(self, case: Case, problem: Problem, memory: Memory) -> None:
        self.case, self.tasks = case, problem.tasks
        self.begun = begun_through(case, memory)
        self.output = _output_by_task(case, problem)
        self.corrections = {row["task"]: row for row in case.work_sent.iter_rows(named=True)}
        self.remembered, self.links = defaultdict(list), defaultdict(list)
        for order in memory.orders:
            self.remembered[order.task].append(order)
        for link in problem.precedences:
            self.links[link.successor].append(link)
        count = len(self.tasks)
        logged, sent, remaining = np.zeros((3, count))
        self.ledger = Ledger(logged, sent, remaining, back=np.full(count, LONG_AGO))
        self.overruled: list[str] = []
        self.doubled: list[str] = []

    def _placed(self, task: int) -> list[Order]:
        """A planned order went out once its time had come and its predecessors had finished."""
        finish = self.ledger.finish
        release = max(
            (finish.get(before, -LONG_AGO) + 1 + lag for before, _, lag in self.links[task]),
            default=LONG_AGO,
        )
        orders = []
        for order in self.remembered[self.tasks.names[task]]:
            delay = max(release - order.sent, 0)
            if order.placed:
                orders.append(order)
            elif order.sent + delay <= self.begun:
                sent, back = order.sent + delay, order.back + delay
                orders.append(replace(order, sent=sent, back=back, placed=True))
        return orders

    def _corrected(self, task: int, assumed: list[Order]) -> list[Order]:
        name = self.tasks.names[task]
        share, back = self.corrections[name]["share"], self.corrections[name]["back"]
        hours = float(share * self.tasks.volume[task])
        if sum(order.hours for order in assumed) * FINISHED_SHARE > hours:
            self.overruled.append(name)
        sent = min((order.sent for order in assumed), default=1)
        if back is None:
            back = sent + lead_time(share, self.tasks.outsource_periods[task]) - 1
        return [Order(name, hours, min(sent, back), back, placed=True)] if share else []

    def settle(self, task: int) -> None:
        """Predecessors must have been settled."""
        ledger, name, volume = self.ledger, self.tasks.names[task], self.tasks.volume[task]
        ledger.logged[task], last_worked = self.output.get(task, (0.0, LONG_AGO))
        whole_volumes = self.case.settings.replan.volumes == "whole"
        done = ledger.logged[task] if whole_volumes else 0.0
        orders = self._placed(task)
        if name in self.corrections:
            orders = self._corrected(task, orders)
        ledger.orders += orders
        if done >= FINISHED_SHARE * volume:
            ledger.finish[task] = last_worked
            return
        ordered = sum(order.hours for order in orders if whole_volumes or order.back >= 1)
        ledger.sent[task] = min(ordered, volume - done)
        ledger.back[task] = max((order.back for order in orders), default=LONG_AGO)
        if done + ordered < FINISHED_SHARE * volume:
            ledger.remaining[task] = volume - done - ordered
        elif ledger.back[task] < 1:
            ledger.finish[task] = max(last_worked, int(ledger.back[task]))
        sent_whole = orders and self.tasks.outsourcing[task] == Outsourcing.WHOLE
        if sent_whole and name not in self.corrections and last_worked >= orders[-1].sent:
            self.doubled.append(name)


def account_for(case: Case, problem: Problem, memory: Memory) -> Ledger:
    accountant = _Accountant(case, problem, memory)
    for task in problem.task_order:
        accountant.settle(task)
    ledger, known = accountant.ledger, set(problem.tasks.names)
    ledger.orders += [  # a task that drops out of an export may return
        replace(order, placed=True)
        for order in memory.orders
        if order.task not in known and (order.placed or order.sent <= accountant.begun)
    ]
    if accountant.overruled:
        message = f"Less was sent than earlier plans ordered: {listed(accountant.overruled)}."
        remedy = "This table wins. Update a row, or remove it, once it no longer holds."
        ledger.warnings.append(Fault(message, remedy, "work_sent"))
    if accountant.doubled:
        message = f"Staff logged work on tasks taken to be sent out: {listed(accountant.doubled)}."
        remedy = "If one was not sent, list it in work_sent with a share of 0."
        ledger.warnings.append(Fault(message, remedy, "history"))
    return ledger


def what_remains(problem: Problem, ledger: Ledger) -> Problem:
    """Each task cut down to what is left of it. Finished ones stay, but hold nothing up."""
    tasks, away, closed = problem.tasks, ledger.with_supplier, ledger.remaining == 0
    ready, links = tasks.ready.copy(), list[Precedence]()
    for link in problem.precedences:
        if link.predecessor in ledger.finish:
            free = ledger.finish[link.predecessor] + 1 + link.lag
            ready[link.successor] = max(ready[link.successor], free)
        elif not closed[link.successor]:
            links.append(link)
    left = ledger.remaining / tasks.volume
    lead = np.ceil(left * tasks.outsource_periods - 1e-6).astype(np.int64)
    tasks = replace(
        tasks,
        volume=np.where(away, ledger.sent, ledger.remaining),
        ready=np.where(away, 1, ready),
        outsourcing=np.where(away, Outsourcing.WHOLE, tasks.outsourcing),
        outsource_cost=left * tasks.outsource_cost,
        outsource_periods=np.where(away, ledger.back, lead),
        must_outsource=tasks.must_outsource | away,
        earliest_finish=np.maximum(tasks.earliest_finish, ledger.back),
    )
    return replace(problem, tasks=tasks, precedences=tuple(links))
