"""The previous plan moved along, as a shop would: everybody keeps their tasks and their order.

With slots, a task that has run over delays what its people do next, and one that ended early
brings it forward. Neither is a change of plan. So changes are counted from this schedule, or
else the leftover of a task would go to whichever gap disturbs the fewest slots.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import Floats
from lpdc.domain.experience import Experience
from lpdc.domain.timing import limits, supplier_time
from lpdc.replan.horizon import NEVER, is_dated
from lpdc.replan.previous import planned_shares
from lpdc.replan.state import Assignment, State

_NOTHING = 1e-6  # standard hours


@dataclass
class _Turn:
    """One worker's unbroken time on one task."""

    worker: int
    task: int
    first: int  # step, as planned
    last: int
    work: float  # that is left of it
    follows_on: bool  # it was planned with no wait after the worker's turn before
    overtime: bool = False
    to_the_end: bool = False  # the worker stays until the task is done


def shifted(problem: Problem, state: State, now: int) -> State:
    """The state with its future moved along. The result need not meet every date."""
    shop = _Shop(problem, _turns(problem, state, now), planned_shares(problem, state))
    future = [work for step in range(now, problem.steps + 1) for work in shop.work(step)]
    finish = dict(zip(problem.tasks.names, shop.finish.tolist(), strict=True))
    return replace(
        state,
        assignments=tuple(future),
        tasks={
            name: replace(task, finish=finish[name]) if finish.get(name, NEVER) < NEVER else task
            for name, task in state.tasks.items()
        },
    )


def _turns(problem: Problem, state: State, now: int) -> list[_Turn]:
    """In the order planned. A task whose time has passed comes first, with its last crew."""
    workers = {name: worker for worker, name in enumerate(problem.workers.names)}
    tasks = {name: task for task, name in enumerate(problem.tasks.names)}
    known = (a for a in state.assignments if a.worker in workers)
    ordered = sorted(known, key=lambda a: (a.worker, a.step))
    turns, ended = list[_Turn](), dict[int, int]()
    for (name, task_name), group in groupby(ordered, lambda a: (a.worker, a.task)):
        rows, worker, task = list(group), workers[name], tasks.get(task_name)
        first, last = rows[0].step, rows[-1].step
        waited = problem.hours[worker, max(ended.get(worker, 0), 0) : max(first - 1, 0)].any()
        ended[worker] = last
        if task is not None and problem.qualified[worker, problem.tasks.skill[task]]:
            work = sum(row.work for row in rows if row.step >= now)
            overtime = 2 * sum(row.overtime > 0 for row in rows) > len(rows)
            turns.append(_Turn(worker, task, first, last, work, not waited, overtime))

    ends: dict[int, int] = defaultdict(lambda: -NEVER)
    for turn in turns:
        ends[turn.task] = max(ends[turn.task], turn.last)
    for turn in turns:
        turn.to_the_end = turn.last == ends[turn.task]
    kept = [t for t in turns if t.to_the_end or t.work > 0]
    return sorted(_with_owners(problem, kept), key=lambda turn: turn.first)


def _with_owners(problem: Problem, turns: list[_Turn]) -> list[_Turn]:
    """Where somebody other than was planned began a task that has one owner, they go on with it."""
    owners = {o.task: o.worker for o in problem.owners if problem.tasks.max_workers[o.task] == 1}
    return [replace(turn, worker=owners.get(turn.task, turn.worker)) for turn in turns]


class _Shop:
    """Plays the turns step by step, each as soon as its task, crew and equipment allow."""

    def __init__(self, problem: Problem, turns: list[_Turn], share: Floats) -> None:
        self.problem, self.share, self.experience = problem, share, Experience(problem)
        self.left = problem.tasks.volume * (1 - share)
        self.delivery = supplier_time(problem, share) - 1
        self.release, self.start, self.finish = np.full((3, len(problem.tasks)), NEVER)
        self.worked_until = np.zeros(len(problem.tasks), dtype=np.int64)
        self.queues: dict[int, list[_Turn]] = defaultdict(list)
        for turn in turns:
            self.queues[turn.worker].append(turn)
        self.needs = defaultdict(list)
        for task, equipment, units in problem.needs:
            self.needs[task].append((equipment, units))
        self._settled: dict[int, tuple[int, int]] = {}  # the start and finish last passed on
        self._settle(problem.task_order)

    def work(self, step: int) -> list[Assignment]:
        problem, done = self.problem, list[Assignment]()
        self.experience.move_to(step)
        for task, crew in self._crews(step).items():
            skill = int(problem.tasks.skill[task])
            extra = np.array([problem.overtime[t.worker, step - 1] * t.overtime for t in crew])
            rates = np.array([self.experience.efficiency(turn.worker, skill) for turn in crew])
            most = rates * (problem.hours[[turn.worker for turn in crew], step - 1] + extra)
            amounts = most * min(self.left[task] / most.sum(), 1.0)
            names = problem.tasks.names[task], problem.skills.names[skill]
            for turn, work, rate, hours in zip(crew, amounts, rates, extra, strict=True):
                self.experience.gain(turn.worker, skill, work)
                turn.work -= work
                worker = problem.workers.names[turn.worker]
                done.append(Assignment(worker, step, *names, work, rate, hours))
            self.left[task] -= amounts.sum()
            self.start[task], self.worked_until[task] = min(self.start[task], step), step
            self._settle([task])
        return done

    def _crews(self, step: int) -> dict[int, list[_Turn]]:
        """Whoever cannot work on their first choice tries their next."""
        tasks, barred = self.problem.tasks, set[int]()
        while True:
            crews: dict[int, list[_Turn]] = defaultdict(list)
            free = self.problem.equipment.count.copy()
            chosen = (self._choice(worker, step, barred) for worker in self.queues)
            for turn in sorted(filter(None, chosen), key=lambda turn: turn.first):
                if len(crews[turn.task]) < tasks.max_workers[turn.task]:
                    crews[turn.task].append(turn)
            stuck = set()
            for task, crew in crews.items():
                alone = self.problem.supervised[[t.worker for t in crew], tasks.skill[task]].all()
                lacking = any(units > free[equipment] for equipment, units in self.needs[task])
                if alone or lacking or len(crew) < tasks.min_workers[task]:
                    stuck.add(task)
                    continue
                for equipment, units in self.needs[task]:
                    free[equipment] -= units
            if not stuck:
                return crews
            barred |= stuck

    def _choice(self, worker: int, step: int, barred: set[int]) -> _Turn | None:
        if not self.problem.hours[worker, step - 1]:
            return None
        queue = self.queues[worker]
        queue[:] = [
            turn
            for turn in queue
            if self.left[turn.task] > _NOTHING and (turn.to_the_end or turn.work > _NOTHING)
        ]
        for place, turn in enumerate(queue):
            if turn.first > step and (place or not turn.follows_on):
                return None
            if self.release[turn.task] <= step and turn.task not in barred:
                return turn
        return None

    def _settle(self, tasks: Iterable[int]) -> None:
        """Work out these tasks' times again, and those of whatever follows one that has changed."""
        waiting = deque(tasks)
        while waiting:
            task = waiting.popleft()
            release, soonest = limits(self.problem, task, self.start, self.finish)
            self.release[task] = release
            if self.share[task] > 0:
                self.start[task] = release if is_dated(release) else NEVER
            if self.left[task] <= _NOTHING:
                end = max(soonest, release + self.delivery[task], self.worked_until[task])
                self.finish[task] = end if is_dated(end) else NEVER
            if self._settled.get(task) != (times := (self.start[task], self.finish[task])):
                self._settled[task] = times
                waiting.extend(link.successor for link in self.problem.links_from[task])
