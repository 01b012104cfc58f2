"""The rule checker: it judges every plan and shares no logic with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.domain.plan import Plan
from lpdc.domain.problem import Outsourcing, Problem


@dataclass(frozen=True)
class Breach:
    """A broken rule, by its number in docs/model.md. The other fields are indices or None."""

    rule: int
    message: str
    worker: int | None = None
    task: int | None = None
    skill: int | None = None
    period: int | None = None


class _Row(NamedTuple):
    period: int
    worker: int
    task: int
    work: float


class _Replay:
    """A plan played through period by period, in plain Python."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self.worker_names, self.task_names = problem.workers.names, problem.tasks.names
        columns = (plan.period, plan.worker, plan.task, plan.work)
        rows = sorted(map(_Row, *(column.tolist() for column in columns)))
        self.rows = [row for row in rows if 1 <= row.period <= problem.periods]
        self.stray_rows = [row for row in rows if not 1 <= row.period <= problem.periods]
        self.sources = defaultdict(list)
        for transfer in problem.transfers:
            self.sources[transfer.to_skill].append(transfer)
        self.experience = problem.experience.copy()
        self.efficiencies = []
        for row in self.rows:
            skill = int(problem.tasks.skill[row.task])
            self.efficiencies.append(self.efficiency(self.experience[row.worker], skill))
            self.experience[row.worker, skill] += row.work

    def efficiency(self, own: Floats, skill: int) -> float:
        moved = sum(transfer.share * own[transfer.from_skill] for transfer in self.sources[skill])
        capped = min(moved, self.problem.skills.transfer_cap[skill])
        return float(self.problem.skills.curves[skill].at(own[skill] + capped))

    @cached_property
    def rows_by_task(self) -> dict[int, list[_Row]]:
        by_task = defaultdict(list)
        for row in self.rows:
            by_task[row.task].append(row)
        return by_task

    def breach_in(self, row: _Row, rule: int, message: str) -> Breach:
        return Breach(rule, message, worker=row.worker, task=row.task, period=row.period)


def _one_task_and_one_worker(replay: _Replay) -> Iterator[Breach]:
    """Rule 1; equations 1 to 3."""
    for (worker, period), count in Counter((r.worker, r.period) for r in replay.rows).items():
        if count > 1:
            message = f"{replay.worker_names[worker]} has {count} tasks in period {period}"
            yield Breach(1, message, worker=worker, period=period)
    for (task, period), count in Counter((r.task, r.period) for r in replay.rows).items():
        if count > 1:
            message = f"{replay.task_names[task]} has {count} workers in period {period}"
            yield Breach(1, message, task=task, period=period)
    for row in replay.stray_rows:
        name = replay.worker_names[row.worker]
        yield replay.breach_in(row, 1, f"{name} works in period {row.period}, outside the horizon")


def _work_within_capacity(replay: _Replay) -> Iterator[Breach]:
    """Rule 4, at the experience and efficiency of rules 2 and 3; equations 4 to 8, 25 and 30."""
    problem = replay.problem
    for row, efficiency in zip(replay.rows, replay.efficiencies, strict=True):
        capacity = problem.hours[row.worker, row.period - 1] * efficiency
        doing = (
            f"{replay.worker_names[row.worker]} does {row.work:g} of "
            f"{replay.task_names[row.task]} in period {row.period}"
        )
        if capacity == 0:
            yield replay.breach_in(row, 4, f"{doing} but is absent")
        elif not row.work > 0:
            yield replay.breach_in(row, 4, f"{doing}; work must be above 0")
        elif row.work > capacity + TOLERANCE * problem.hours_per_period:
            yield replay.breach_in(row, 4, f"{doing} but can do only {capacity:g}")


def _volume_is_done(replay: _Replay) -> Iterator[Breach]:
    """Rule 5; equations 11 and 12."""
    tasks = replay.problem.tasks
    for task, name in enumerate(tasks.names):
        share, volume = float(replay.plan.outsourced_share[task]), tasks.volume[task]
        allowed, remedy = {
            Outsourcing.NO: (share == 0, "may not be outsourced"),
            Outsourcing.WHOLE: (share in (0, 1), "is outsourced whole or not at all"),
            Outsourcing.PARTIAL: (0 <= share <= 1, "needs a share from 0 to 1"),
        }[Outsourcing(tasks.outsourcing[task])]
        if tasks.must_outsource[task]:
            allowed, remedy = share == 1, "is with a supplier already"
        if not allowed:
            yield Breach(5, f"{name} has an outsourced share of {share:g} but {remedy}", task=task)
        covered = sum(row.work for row in replay.rows_by_task[task]) + share * volume
        if not abs(covered - volume) <= TOLERANCE * volume:
            yield Breach(5, f"{name} gets {covered:g} of its {volume:g} hours", task=task)


def _work_between_release_and_finish(replay: _Replay) -> Iterator[Breach]:
    """Rule 6; equations 13, 14 and 18."""
    tasks, plan = replay.problem.tasks, replay.plan
    releases = tasks.ready.tolist()
    for predecessor, successor, lag in replay.problem.precedences:
        releases[successor] = max(releases[successor], int(plan.finish[predecessor]) + 1 + lag)
    for task, (name, release) in enumerate(zip(tasks.names, releases, strict=True)):
        periods = [row.period for row in replay.rows_by_task[task]]
        if periods and periods[0] < release:
            message = f"{name} starts in period {periods[0]} but is released in period {release}"
            yield Breach(6, message, task=task, period=periods[0])
        lead = math.ceil(plan.outsourced_share[task] * tasks.outsource_periods[task] - TOLERANCE)
        end = max(release, release + lead - 1, int(tasks.earliest_finish[task]), *periods)
        if plan.finish[task] < end:
            message = f"{name} is said to finish in period {plan.finish[task]} but takes to {end}"
            yield Breach(6, message, task=task, period=end)


def _due_dates_are_met(replay: _Replay) -> Iterator[Breach]:
    """Rule 7; equation 20."""
    tasks = replay.problem.tasks
    for task, finish in enumerate(replay.plan.finish.tolist()):
        ending = f"{tasks.names[task]} finishes in period {finish}"
        if math.isinf(tasks.late_cost[task]) and finish > tasks.due[task]:
            message = f"{ending} but is due in period {tasks.due[task]}"
            yield Breach(7, message, task=task, period=finish)
        elif finish > replay.problem.periods:
            yield Breach(7, f"{ending}, after the horizon", task=task, period=finish)


def _work_within_contracts(replay: _Replay) -> Iterator[Breach]:
    """Rule 8; equations 15 to 17."""
    workers = replay.problem.workers
    hired: dict[int, range] = {}
    for worker, first, last in replay.plan.contracts:
        name = workers.names[worker]
        if worker in hired:
            yield Breach(8, f"{name} has more than one contract", worker=worker)
        if not workers.temporary[worker]:
            yield Breach(8, f"{name} has a contract but is not temporary", worker=worker)
        if not 1 <= first <= last <= replay.problem.periods:
            message = f"{name}'s contract, periods {first} to {last}, is not within the horizon"
            yield Breach(8, message, worker=worker)
        if workers.under_contract[worker] and first != 1:
            message = f"{name}'s running contract is broken off until period {first}"
            yield Breach(8, message, worker=worker)
        hired[worker] = range(first, last + 1)
    for row in replay.rows:
        if workers.temporary[row.worker] and row.period not in hired.get(row.worker, ()):
            message = f"{workers.names[row.worker]} has no contract in period {row.period}"
            yield replay.breach_in(row, 8, message)


def _goals_are_reached(replay: _Replay) -> Iterator[Breach]:
    """Rule 9; equations 19 and 35."""
    for worker, skill, goal, due in replay.problem.goals:
        own = replay.experience[worker].copy()
        if due is not None:
            for row in replay.rows:
                if row.worker == worker and row.period > due:
                    own[replay.problem.tasks.skill[row.task]] -= row.work
        reached = replay.efficiency(own, skill)
        if reached < goal - TOLERANCE:
            message = (
                f"{replay.worker_names[worker]} reaches {reached:.4g} in "
                f"{replay.problem.skills.names[skill]}, short of the goal of {goal:g}"
            )
            yield Breach(9, message, worker=worker, skill=skill)


def _workers_are_qualified(replay: _Replay) -> Iterator[Breach]:
    """Rule 10, first half."""
    problem = replay.problem
    for row in {(row.worker, row.task): row for row in reversed(replay.rows)}.values():
        if not problem.qualified[row.worker, problem.tasks.skill[row.task]]:
            worker, task = replay.worker_names[row.worker], replay.task_names[row.task]
            yield replay.breach_in(row, 10, f"{worker} is not qualified for {task}")


def _pins_are_kept(replay: _Replay) -> Iterator[Breach]:
    """Rule 10, second half."""
    assigned = {(row.worker, row.task, row.period) for row in replay.rows}
    for worker, task, first, last in replay.problem.pins:
        for period in range(first, min(last, int(replay.plan.finish[task])) + 1):
            if (worker, task, period) not in assigned:
                message = (
                    f"{replay.worker_names[worker]} is pinned to {replay.task_names[task]} "
                    f"in period {period} but is not on it"
                )
                yield Breach(10, message, worker=worker, task=task, period=period)


RULES: tuple[Callable[[_Replay], Iterator[Breach]], ...] = (
    _one_task_and_one_worker,
    _work_within_capacity,
    _volume_is_done,
    _work_between_release_and_finish,
    _due_dates_are_met,
    _work_within_contracts,
    _goals_are_reached,
    _workers_are_qualified,
    _pins_are_kept,
)


def check_plan(problem: Problem, plan: Plan) -> list[Breach]:
    """Every rule that the plan breaks; an empty list accepts it."""
    replay = _Replay(problem, plan)
    return [breach for rule in RULES for breach in rule(replay)]
