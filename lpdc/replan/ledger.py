"""Accounts for each task's volume: logged by the staff, sent to suppliers, or still to do."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from lpdc.domain import Fault, Outsourcing, Precedence, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.timing import allowed_by, supplier_time
from lpdc.ingest import Case
from lpdc.replan.horizon import NEVER, is_dated
from lpdc.replan.state import Order, State
from lpdc.wording import listing

FINISHED_SHARE = 0.999  # the rest is rounding in the records
LONG_AGO = -(10**6)


@dataclass
class Ledger:
    """By task. The whole history is counted afresh in each run, so nothing can count twice."""

    logged: Floats
    sent: Floats
    remaining: Floats
    back: Ints  # when the last order is delivered
    start: dict[int, int] = field(default_factory=dict)  # of the tasks that have begun
    finish: dict[int, int] = field(default_factory=dict)  # of the finished tasks
    orders: list[Order] = field(default_factory=list)  # those placed
    warnings: list[Fault] = field(default_factory=list)

    @property
    def finished(self) -> Bools:
        return np.isin(np.arange(len(self.logged)), list(self.finish))

    @property
    def with_supplier(self) -> Bools:
        return (self.remaining == 0) & ~self.finished

    def allows(self, link: Precedence) -> tuple[int, int]:
        """The successor's earliest release and finish; undated where they await an event."""
        task = link.predecessor
        return allowed_by(link, self.start.get(task, NEVER), self.finish.get(task, NEVER))


def begun_through(case: Case, state: State) -> int:
    """The last period whose planned orders and contracts are taken to have gone ahead.

    That is period 1 once it is under way, unless the previous plan is from the same day.
    """
    if case.as_of is None:
        return LONG_AGO
    return int(case.as_of > max(case.calendar.first_day(1), state.as_of or date.min))


def _output_by_task(case: Case, problem: Problem) -> dict[int, tuple[float, int, int]]:
    """The output logged, and the periods of the first record and of the last that was needed."""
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
        .agg(pl.col("output").sum(), first=pl.min("date"), last=pl.col("date").filter(needed).max())
    )
    period = case.calendar.period_of
    return {
        task: (total, period(first), period(last)) for task, total, first, last in totals.rows()
    }


class _Accountant:
    def __init__(self, case: Case, problem: Problem, state: State) -> None:
        self.case, self.problem, self.tasks = case, problem, problem.tasks
        self.begun = begun_through(case, state)
        self.output = _output_by_task(case, problem)
        self.corrections = {row["task"]: row for row in case.work_sent.iter_rows(named=True)}
        self.stored = defaultdict(list)
        for order in state.orders:
            self.stored[order.task].append(order)
        count = len(self.tasks)
        logged, sent, remaining = np.zeros((3, count))
        self.ledger = Ledger(logged, sent, remaining, back=np.full(count, LONG_AGO))
        self.overruled: list[str] = []
        self.doubled: list[str] = []

    def _placed(self, task: int) -> list[Order]:
        """A planned order went out once its time had come and its task was released."""
        links = self.problem.links_to[task]
        release = max((self.ledger.allows(link)[0] for link in links), default=LONG_AGO)
        orders = []
        for order in self.stored[self.tasks.names[task]]:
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
            back = sent + int(supplier_time(self.problem, np.array(share))[task]) - 1
        return [Order(name, hours, min(sent, back), back, placed=True)] if share else []

    def account(self, task: int) -> None:
        """Predecessors must have been accounted for."""
        ledger, name, volume = self.ledger, self.tasks.names[task], self.tasks.volume[task]
        ledger.logged[task], first_worked, last_worked = self.output.get(
            task, (0.0, NEVER, LONG_AGO)
        )
        whole_volumes = self.case.settings.replan.volumes == "whole"
        done = ledger.logged[task] if whole_volumes else 0.0
        orders = self._placed(task)
        if name in self.corrections:
            orders = self._corrected(task, orders)
        ledger.orders += orders
        if orders or task in self.output:
            ledger.start[task] = min([first_worked, *(order.sent for order in orders)])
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


def account_for(case: Case, problem: Problem, state: State) -> Ledger:
    accountant = _Accountant(case, problem, state)
    for task in problem.task_order:
        accountant.account(task)
    ledger, known = accountant.ledger, set(problem.tasks.names)
    ledger.orders += [  # a task that drops out of an export may return
        replace(order, placed=True)
        for order in state.orders
        if order.task not in known and (order.placed or order.sent <= accountant.begun)
    ]
    if accountant.overruled:
        names = listing(accountant.overruled, most=8)
        message = f"Less was sent than earlier plans ordered: {names}."
        remedy = "This table wins. Update a row, or remove it, once it no longer holds."
        ledger.warnings.append(Fault(message, remedy, "work_sent"))
    if accountant.doubled:
        names = listing(accountant.doubled, most=8)
        message = f"Staff logged work on tasks taken to be sent out: {names}."
        remedy = "If one was not sent, list it in work_sent with a share of 0."
        ledger.warnings.append(Fault(message, remedy, "history"))
    return ledger


def what_remains(problem: Problem, ledger: Ledger) -> Problem:
    """Each task cut down to what is left of it. Finished ones stay, but hold nothing up."""
    tasks, away, closed = problem.tasks, ledger.with_supplier, ledger.remaining == 0
    ready, links = tasks.ready.copy(), list[Precedence]()
    earliest_finish = np.maximum(tasks.earliest_finish, ledger.back)
    for link in problem.precedences:
        task, (release, finish) = link.successor, ledger.allows(link)
        if is_dated(np.array([release, finish])).all():
            ready[task] = max(ready[task], release)
            if finish > release:
                earliest_finish[task] = max(earliest_finish[task], finish)
        elif not closed[task]:
            links.append(link)
    left = ledger.remaining / tasks.volume
    tasks = replace(
        tasks,
        volume=np.where(away, ledger.sent, ledger.remaining),
        ready=np.where(away, 1, ready),
        outsourcing=np.where(away, Outsourcing.WHOLE, tasks.outsourcing),
        outsource_cost=left * tasks.outsource_cost,
        outsource_periods=np.where(away, ledger.back, supplier_time(problem, left)),
        must_outsource=tasks.must_outsource | away,
        earliest_finish=earliest_finish,
    )
    return replace(problem, tasks=tasks, precedences=tuple(links))
