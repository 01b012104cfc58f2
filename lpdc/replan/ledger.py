"""Accounts for each task's volume: logged by the staff, sent to suppliers, or still to do."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from lpdc.domain import Fault, LinkKind, Outsourcing, Precedence, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.timing import allowed_by, supplier_time
from lpdc.ingest import Case
from lpdc.replan.horizon import NEVER, is_dated
from lpdc.replan.state import Assignment, Order, State
from lpdc.replan.steps import first_step_on, last_step_on, present_step
from lpdc.wording import Wording, listing

FINISHED_SHARE = 0.999  # the rest is rounding in the records
SLIVER_SHARE = 0.05
LONG_AGO = -(10**6)


@dataclass
class Ledger:
    """By task, in steps. The whole history is counted afresh in each run, so none counts twice."""

    now: int  # the first step that is not over
    logged: Floats
    sent: Floats
    remaining: Floats
    back: Ints  # when the last order is delivered
    start: dict[int, int] = field(default_factory=dict)  # of the tasks that have begun
    finish: dict[int, int] = field(default_factory=dict)  # of the finished tasks
    orders: list[Order] = field(default_factory=list)  # those placed
    assumed: tuple[Assignment, ...] = ()  # planned work that stands in for this period's records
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


class _Output(NamedTuple):
    total: float = 0.0
    first: int = NEVER  # step
    last: int = LONG_AGO  # of the last record that was needed


def begun_through(case: Case, state: State) -> int:
    """The last step whose planned orders and contracts are taken to have gone ahead.

    A step that is under way counts, unless the previous plan is from the same day.
    """
    if case.as_of is None:
        return LONG_AGO
    if case.as_of <= (state.as_of or date.min):
        return present_step(case.calendar) - 1
    return last_step_on(case.calendar, case.as_of - timedelta(1))


def awaits_records(case: Case, state: State) -> bool:
    """Whether the previous plan covers the present, and period 1 has no records yet."""
    if case.as_of is None or not state.first <= present_step(case.calendar) <= state.last:
        return False
    return not (case.history["date"] >= case.calendar.first_day(1)).any()


def _output_by_task(
    case: Case, problem: Problem, assumed: tuple[Assignment, ...]
) -> dict[int, _Output]:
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
    calendar, output = case.calendar, {}
    for task, total, first, last in totals.rows():
        start = min(first_step_on(calendar, first), last_step_on(calendar, first))  # on a weekend
        output[task] = _Output(total, start, last_step_on(calendar, last))
    index = {name: task for task, name in enumerate(problem.tasks.names)}
    for work in assumed:
        if (task := index.get(work.task)) is not None:
            total, first, last = output.get(task, _Output())
            output[task] = _Output(total + work.work, min(first, work.step), max(last, work.step))
    return output


def _assumed_work(case: Case, problem: Problem, state: State) -> tuple[Assignment, ...]:
    """The work planned for this period's days gone, except by those who have been away since."""
    now = present_step(case.calendar)
    if now == 1 or case.settings.replan.volumes != "whole" or not awaits_records(case, state):
        return ()
    away = {
        (problem.workers.names[absence.worker], step)
        for absence in problem.absences
        if not absence.holiday and absence.hours >= problem.workers.hours_per_period[absence.worker]
        for step in range(absence.first, min(absence.last + 1, now))
    }
    return tuple(
        a for a in state.assignments if 1 <= a.step < now and (a.worker, a.step) not in away
    )


class _Accountant:
    def __init__(self, case: Case, problem: Problem, state: State) -> None:
        self.case, self.problem, self.tasks, self.state = case, problem, problem.tasks, state
        self.begun, assumed = begun_through(case, state), _assumed_work(case, problem, state)
        self.output = _output_by_task(case, problem, assumed)
        self.corrections = {row["task"]: row for row in case.work_sent.iter_rows(named=True)}
        self.stored = defaultdict(list)
        for order in state.orders:
            self.stored[order.task].append(order)
        now, count = present_step(case.calendar), len(self.tasks)
        logged, sent, remaining = np.zeros((3, count))
        back = np.full(count, LONG_AGO)
        self.ledger = Ledger(now, logged, sent, remaining, back, assumed=assumed)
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
        row = self.corrections[name]
        share, back = row["share"], row["back"]
        hours = float(share * self.tasks.volume[task])
        if sum(order.hours for order in assumed) * FINISHED_SHARE > hours:
            self.overruled.append(name)
        sent = min((order.sent for order in assumed), default=self.ledger.now)
        if back is None:
            back = sent + int(supplier_time(self.problem, np.array(share))[task]) - 1
        else:
            slots = self.problem.slots
            back = (back - 1) * slots + (row.get("back_slot") or slots)
        cost = float(share * self.tasks.outsource_cost[task])
        return [Order(name, hours, min(sent, back), back, True, cost)] if share else []

    def _unlogged_start(self, task: int) -> int:
        """Where volumes are kept down to what is left, one that has shrunk shows a start."""
        old = self.state.tasks.get(self.tasks.names[task])
        if not (self.case.as_of and old and self.case.settings.replan.volumes == "remaining"):
            return NEVER
        planned = NEVER if old.start is None else old.start
        if planned < self.state.first or self.tasks.volume[task] < FINISHED_SHARE * old.volume:
            return min(planned, self.ledger.now - 1)
        return NEVER

    def account(self, task: int) -> None:
        """Predecessors must have been accounted for."""
        ledger, name, volume = self.ledger, self.tasks.names[task], self.tasks.volume[task]
        ledger.logged[task], first_worked, last_worked = self.output.get(task, _Output())
        whole_volumes = self.case.settings.replan.volumes == "whole"
        done = ledger.logged[task] if whole_volumes else 0.0
        orders = self._placed(task)
        if name in self.corrections:
            orders = self._corrected(task, orders)
        ledger.orders += orders
        start = min(first_worked, self._unlogged_start(task), *(order.sent for order in orders))
        if start < NEVER:
            ledger.start[task] = start
        if done >= FINISHED_SHARE * volume:
            ledger.finish[task] = last_worked
            return
        ordered = sum(order.hours for order in orders if whole_volumes or order.back >= ledger.now)
        ledger.sent[task] = min(ordered, volume - done)
        ledger.back[task] = max((order.back for order in orders), default=LONG_AGO)
        if done + ordered < FINISHED_SHARE * volume:
            ledger.remaining[task] = volume - done - ordered
        elif ledger.back[task] < ledger.now:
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
    if ledger.assumed:
        until = Wording(calendar=case.calendar).by(ledger.now - 1)
        message = f"This week has no records yet, so the work planned up to {until} counts as done."
        ledger.warnings.append(Fault(message, "Records replace it as they come.", "history"))
    if accountant.overruled:
        names = listing(accountant.overruled, most=8)
        message = f"Less was sent than earlier plans ordered: {names}."
        remedy = "lpdc follows this table. Update or remove a row once it is no longer true."
        ledger.warnings.append(Fault(message, remedy, "work_sent"))
    if accountant.doubled:
        names = listing(accountant.doubled, most=8)
        message = f"Staff logged work on tasks that were planned for a supplier: {names}."
        remedy = "If one was not sent, list it in work_sent with a share of 0."
        ledger.warnings.append(Fault(message, remedy, "history"))
    return ledger


def nearly_finished(problem: Problem, ledger: Ledger) -> list[Fault]:
    """Such a sliver is more likely a gap in the records than work, yet it takes a whole step."""
    tasks, left = problem.tasks, ledger.remaining
    slivers = np.flatnonzero((left > 0) & (left < np.minimum(SLIVER_SHARE * tasks.volume, 1)))
    names = listing((f"{tasks.names[task]} ({left[task]:.2g} h)" for task in slivers), most=8)
    message = f"By the records, very little is left of {names}."
    remedy = "If a task is done, mark it finished, and it takes no more time."
    return [Fault(message, remedy, "tasks")] if len(slivers) else []


def what_remains(problem: Problem, ledger: Ledger) -> Problem:
    """Each task cut down to what is left of it. Finished ones stay, but hold nothing up."""
    tasks, away, finished = problem.tasks, ledger.with_supplier, ledger.finished
    ready, links = np.maximum(tasks.ready, ledger.now), list[Precedence]()
    earliest_finish = np.maximum(tasks.earliest_finish, ledger.back)
    for link in problem.precedences:
        task, (release, finish) = link.successor, ledger.allows(link)
        if link.kind == LinkKind.SS and task in ledger.start:
            continue  # it said when the task may start, and the task has started
        if is_dated(np.array([release, finish])).all():
            ready[task] = max(ready[task], release)
            if finish > release:
                earliest_finish[task] = max(earliest_finish[task], finish)
        elif not finished[task] and (link.kind == LinkKind.FF or not away[task]):
            links.append(link)
    left = ledger.remaining / tasks.volume
    lead = np.where(away, ledger.back, supplier_time(problem, left))
    tasks = replace(
        tasks,
        volume=np.where(away, ledger.sent, ledger.remaining),
        ready=np.where(away, 1, ready),
        outsourcing=np.where(away, Outsourcing.WHOLE, tasks.outsourcing),
        outsource_cost=left * tasks.outsource_cost,
        outsource_periods=np.where(left == 1, tasks.outsource_periods, lead / problem.slots),
        must_outsource=tasks.must_outsource | away,
        earliest_finish=earliest_finish,
    )
    experience = _with_assumed_work(problem, ledger.assumed)
    return replace(problem, tasks=tasks, precedences=tuple(links), experience=experience)


def _with_assumed_work(problem: Problem, assumed: tuple[Assignment, ...]) -> Floats:
    workers, skills = problem.workers.names, problem.skills.names
    experience = problem.experience.copy()
    for work in assumed:
        if work.worker in workers and work.skill in skills:
            experience[workers.index(work.worker), skills.index(work.skill)] += work.work
    return experience
