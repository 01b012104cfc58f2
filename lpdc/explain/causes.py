"""Plain reasons why a case has no plan, found without a solver."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import Bools
from lpdc.domain.rules import TOLERANCE
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Leave,
    Pinning,
    Qualification,
    SkillGoal,
    ease,
    leaves,
)
from lpdc.explain.reach import NEVER, Reach
from lpdc.explain.wording import Label, amount, count, listing, numbered, span


@dataclass(frozen=True)
class Cause:
    """A proof that no plan exists. The suspects clash even when all else is lifted."""

    message: str
    suspects: tuple[Constraint, ...]
    task: int | None = None
    nobody_available: bool = False

    def __str__(self) -> str:
        return self.message


def plain_causes(problem: Problem, label: Label = numbered) -> list[Cause]:
    """Empty if no plain cause is found, which does not prove that a plan exists."""
    finder = _Finder(problem, label)
    if unqualified := list(finder.nobody_qualified()):
        return unqualified + list(finder.goals_out_of_reach())
    single = [*finder.late_tasks(), *finder.goals_out_of_reach(), *finder.impossible_pins()]
    return single or list(finder.overloads())


class _Finder:
    def __init__(self, problem: Problem, label: Label) -> None:
        self.problem, self.label = problem, label
        self.reach = Reach(problem)
        self.leaves = leaves(problem)
        # What fails even with everybody present cannot be blamed on an absence.
        self.all_present = Reach(ease(problem, dict.fromkeys(self.leaves, range(0))))
        tasks = problem.tasks
        self.in_house: Bools = (tasks.outsourcing == Outsourcing.NO) & ~tasks.must_outsource

    def _leaves(self, workers: Bools, first: int, last: int) -> tuple[Leave, ...]:
        rows = ((leave, leave.row(self.problem)) for leave in self.leaves)
        return tuple(
            leave
            for leave, row in rows
            if workers[row.worker] and row.first <= last and row.last >= first
        )

    def _only(self, worker: int) -> Bools:
        return np.arange(len(self.problem.workers)) == worker

    def nobody_qualified(self) -> Iterator[Cause]:
        tasks = self.problem.tasks
        for task in np.flatnonzero(self.in_house & ~self.reach.able.any(axis=0)[tasks.skill]):
            skill = int(tasks.skill[task])
            message = (
                f"Nobody can do {tasks.names[task]}: it may not be outsourced, and "
                f"{Qualification(skill).statement(self.problem, self.label)}."
            )
            yield Cause(message, (Qualification(skill),), int(task))

    def late_tasks(self) -> Iterator[Cause]:
        problem = self.problem
        for task, timing in self.reach.timings.items():
            deadline = int(problem.deadline[task])
            if timing.finish <= deadline:
                continue
            if self.all_present.timings[task].finish > deadline:
                yield Cause(self._too_long(task), (DueDate(task),), task)
            elif unattended := self._nobody_available(task):
                yield unattended
            else:
                away = self._leaves(np.ones(len(problem.workers), dtype=bool), 1, deadline)
                yield Cause(self._too_long(task), (DueDate(task), *away), task)

    def _nobody_available(self, task: int) -> Cause | None:
        problem = self.problem
        able = self.reach.able[:, problem.tasks.skill[task]]
        ready = max(int(problem.tasks.ready[task]), 1)
        if not self.in_house[task] or problem.hours[able, ready - 1 :].any():
            return None
        away = self._leaves(able, ready, problem.periods)
        reasons = listing([leave.statement(problem, self.label) for leave in away])
        message = (
            f"Nobody can do {problem.tasks.names[task]}, which may not be outsourced: {reasons}."
        )
        return Cause(message, away, task, nobody_available=True)

    def _too_long(self, task: int) -> str:
        problem, timings, label = self.problem, self.reach.timings, self.label
        chain = [task]
        while (before := timings[chain[0]].held_by) is not None:
            chain.insert(0, before)
        lengths = [
            f"{problem.tasks.names[each]} "
            f"({count(timings[each].finish - timings[each].release + 1, 'period')})"
            for each in chain
        ]
        start = label(timings[chain[0]].release)
        if len(chain) > 1:
            why = f"at best the chain {', then '.join(lengths)} starts in {start}"
        else:
            length = count(timings[task].finish - timings[task].release + 1, "period")
            volume = amount(problem.tasks.volume[task])
            why = f"it is ready in {start}, and its {volume} hours take at least {length}"
        finish = timings[task].finish
        ending = "ever finish" if finish == NEVER else f"finish before {label(finish)}"
        return f"{DueDate(task).statement(problem, label)} but cannot {ending}: {why}."

    def goals_out_of_reach(self) -> Iterator[Cause]:
        problem = self.problem
        for index, goal in enumerate(problem.goals):
            best = self.reach.efficiency(goal.skill)[goal.worker, -1]
            if best >= goal.efficiency - TOLERANCE:
                continue
            away: tuple[Leave, ...] = ()
            if self.all_present.efficiency(goal.skill)[goal.worker, -1] > best:
                away = self._leaves(self._only(goal.worker), 1, problem.periods)
            if problem.skills.curves[goal.skill].ceiling < goal.efficiency:
                why = f"the curve ends at {problem.skills.curves[goal.skill].ceiling:.3g}"
            elif not problem.qualified[goal.worker, goal.skill]:
                why = f"is not qualified in it, and so gets no further than {best:.3g}"
            else:
                why = f"gets no further than {best:.3g} with all the work and hours that there are"
            message = f"{SkillGoal(index).statement(problem, self.label)} but {why}."
            yield Cause(message, (SkillGoal(index), *away))

    def impossible_pins(self) -> Iterator[Cause]:
        problem, label = self.problem, self.label
        for index, pin in enumerate(problem.pins):
            timing, periods = self.reach.timings[pin.task], Pinning(index).periods(problem)
            binding = [period for period in periods if period <= timing.finish]
            if not binding:
                continue
            away = [period for period in binding if problem.hours[pin.worker, period - 1] == 0]
            if not problem.qualified[pin.worker, problem.tasks.skill[pin.task]]:
                why = "is not qualified for it"
            elif problem.tasks.must_outsource[pin.task]:
                why = "it is with a supplier"
            elif binding[0] < timing.release:
                why = f"it cannot start before {label(timing.release)}"
            elif away:
                why = f"has no hours in {label(away[0])}"
            else:
                continue
            everybody = np.ones(len(problem.workers), dtype=bool)
            suspects = (Pinning(index), *self._leaves(everybody, 1, binding[-1]))
            message = f"{Pinning(index).statement(problem, label)} but {why}."
            yield Cause(message, suspects, pin.task)

    def overloads(self) -> Iterator[Cause]:
        """The first team, smallest first, whose tasks need more periods than its members have."""
        able = self.reach.able
        teams = {column.tobytes(): column for column in (*able.T, able.any(axis=1))}
        for team in sorted(teams.values(), key=np.count_nonzero):
            theirs = self.in_house & ~able[~team].any(axis=0)[self.problem.tasks.skill]
            if theirs.any() and (overload := self._overload(team, theirs)):
                yield overload
                return

    def _overload(self, team: Bools, theirs: Bools) -> Cause | None:
        """The shortest run of periods that holds more of their work than it can."""
        problem, size = self.problem, self.problem.periods
        release = np.array([self.reach.timings[task].release for task in range(len(theirs))])
        needed = np.zeros((size, size), dtype=np.int64)  # first x last
        window = (release[theirs] - 1, problem.deadline[theirs] - 1)
        np.add.at(needed, window, self.reach.shortest[theirs])
        needed = needed[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        present = np.r_[0, np.count_nonzero(problem.hours[team], axis=0).cumsum()]
        offered = present[None, 1:] - present[:-1, None]
        short = np.argwhere(np.triu(needed > offered))
        if not len(short):
            return None
        at = tuple(short[np.argmin(short[:, 1] - short[:, 0])])
        first, last = int(at[0]) + 1, int(at[1]) + 1
        tasks = np.flatnonzero(theirs & (release >= first) & (problem.deadline <= last)).tolist()
        workers = [problem.workers.names[worker] for worker in np.flatnonzero(team)]
        message = (
            f"{listing([problem.tasks.names[task] for task in tasks])} may not be outsourced and "
            f"need at least {count(needed[at], 'period')} of work {span(first, last, self.label)}"
            f", but the staff who can do it ({listing(workers)}) have {offered[at]}."
        )
        away = self._leaves(np.ones(len(team), dtype=bool), 1, last)
        return Cause(message, (*map(DueDate, tasks), *away))
