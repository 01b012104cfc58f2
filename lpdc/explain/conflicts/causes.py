"""Plain reasons why a case has no plan, found without a solver."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lpdc.domain import Outsourcing, Precedence, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.timing import allowed_by
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Leave,
    Pinning,
    Qualification,
    SkillGoal,
    ease,
    leaves,
    no_due_dates,
)
from lpdc.solve.time_windows import Windows, best_final_efficiency, time_windows
from lpdc.wording import PLAIN, Wording, efficiency, hours, listing


@dataclass(frozen=True)
class Cause:
    """A proof that no plan exists. The suspects clash even when all else is lifted."""

    message: str
    suspects: tuple[Constraint, ...]
    task: int | None = None
    nobody_available: bool = False

    def __str__(self) -> str:
        return self.message


def plain_causes(problem: Problem, say: Wording = PLAIN) -> list[Cause]:
    """Empty if no plain cause is found, which does not prove that a plan exists."""
    finder = _Finder(problem, say)
    if unqualified := list(finder.nobody_qualified()):
        return unqualified + list(finder.goals_out_of_reach())
    single = [*finder.late_tasks(), *finder.goals_out_of_reach(), *finder.impossible_pins()]
    return single or list(finder.overloads())


def undated_windows(problem: Problem) -> Windows:
    """The time windows that hold whichever due dates are lifted."""
    return time_windows(ease(problem, no_due_dates(problem)))


class _Finder:
    def __init__(self, problem: Problem, say: Wording) -> None:
        self.problem, self.say, tasks = problem, say, problem.tasks
        self.windows = undated_windows(problem)
        self.leaves = leaves(problem)
        self.able: Bools = problem.qualified & (problem.workers.hours_per_period > 0)[:, None]
        self.in_house: Bools = (tasks.outsourcing == Outsourcing.NO) & ~tasks.must_outsource

    @cached_property
    def _finish_with_all_present(self) -> Ints:
        """What fails even so cannot be blamed on an absence."""
        if not self.leaves:
            return self.windows.earliest_finish
        present = ease(self.problem, dict.fromkeys(self.leaves, range(0)))
        return undated_windows(present).earliest_finish

    def _leaves_until(self, last: int, workers: Container[int] | None = None) -> list[Leave]:
        rows = ((leave, leave.row(self.problem)) for leave in self.leaves)
        return [
            leave
            for leave, row in rows
            if row.first <= last and (workers is None or row.worker in workers)
        ]

    def nobody_qualified(self) -> Iterator[Cause]:
        tasks = self.problem.tasks
        for task in np.flatnonzero(self.in_house & ~self.able[:, tasks.skill].any(axis=0)).tolist():
            closed = Qualification(int(tasks.skill[task]))
            message = (
                f"Nobody can do {tasks.names[task]}: it may not be outsourced, and "
                f"{closed.statement(self.problem, self.say)}."
            )
            yield Cause(message, (closed,), task)

    def late_tasks(self) -> Iterator[Cause]:
        deadline = self.problem.deadline
        for task in np.flatnonzero(self.windows.earliest_finish > deadline).tolist():
            if self._finish_with_all_present[task] > deadline[task]:
                yield Cause(self._too_long(task), (DueDate(task),), task)
            elif unattended := self._nobody_available(task):
                yield unattended
            else:
                suspects = (DueDate(task), *self._leaves_until(deadline[task]))
                yield Cause(self._too_long(task), suspects, task)

    def _nobody_available(self, task: int) -> Cause | None:
        problem = self.problem
        able = np.flatnonzero(self.able[:, problem.tasks.skill[task]])
        ready = max(int(problem.tasks.ready[task]), 1)
        if not self.in_house[task] or problem.hours[able, ready - 1 :].any():
            return None
        away = self._leaves_until(problem.periods, able)
        away = [leave for leave in away if leave.row(problem).last >= ready]
        message = (
            f"Nobody can do {problem.tasks.names[task]}, which may not be outsourced: "
            f"{listing([leave.statement(problem, self.say) for leave in away])}."
        )
        return Cause(message, tuple(away), task, nobody_available=True)

    @cached_property
    def _held_by(self) -> dict[int, Precedence]:
        """For each task that waits, the link that decides its release."""
        release, finish = self.windows.release, self.windows.earliest_finish
        return {
            link.successor: link
            for link in self.problem.precedences
            if allowed_by(link, release[link.predecessor], finish[link.predecessor])[0]
            == release[link.successor]
        }

    def _too_long(self, task: int) -> str:
        problem, say = self.problem, self.say
        release, finish = int(self.windows.release[task]), int(self.windows.earliest_finish[task])
        why = (
            self._waits_for(task) if task in self._held_by else f"is ready in {say.period(release)}"
        )
        if release <= problem.periods:
            length = say.duration(finish - release + 1)
            why += f", and its {hours(problem.tasks.volume[task])} hours take at least {length}"
        when = "by then" if finish > problem.periods else f"before {say.period(finish)}"
        return f"{DueDate(task).statement(problem, say)} but cannot finish {when}: it {why}."

    def _waits_for(self, task: int) -> str:
        link, say = self._held_by[task], self.say
        chain = [link.predecessor]
        while chain[0] in self._held_by:
            chain.insert(0, self._held_by[chain[0]].predecessor)
        names = ", then ".join(self.problem.tasks.names[each] for each in chain)
        start = int(self.windows.release[chain[0]])
        end = int(self.windows.earliest_finish[link.predecessor])
        ending = f"in {say.period(end)}" if end <= self.problem.periods else "after the horizon"
        lag = f", then for a lag of {say.duration(link.lag)}" if link.lag else ""
        subject = names if len(chain) == 1 else f"the chain {names}"
        at_best = f"starts in {say.period(start)} and ends {ending}"
        return f"waits for {subject}, which at best {at_best}{lag}"

    def goals_out_of_reach(self) -> Iterator[Cause]:
        problem = self.problem
        for index, goal in enumerate(problem.goals):
            best = self._best_efficiency[goal.worker, goal.skill]
            if best >= goal.efficiency - TOLERANCE:
                continue
            if (ceiling := problem.skills.curves[goal.skill].ceiling) < goal.efficiency:
                why = f"the curve ends at {efficiency(ceiling)}"
            elif not problem.qualified[goal.worker, goal.skill]:
                why = f"is not qualified in it, and so gets no further than {efficiency(best)}"
            else:
                why = f"gets no further than {efficiency(best)} even with all the work there is"
            message = f"{SkillGoal(index).statement(problem, self.say)} but {why}."
            away = self._leaves_until(problem.periods, [goal.worker])
            yield Cause(message, (SkillGoal(index), *away))

    @cached_property
    def _best_efficiency(self) -> Floats:
        return best_final_efficiency(self.problem)

    def impossible_pins(self) -> Iterator[Cause]:
        problem, say = self.problem, self.say
        for index, pin in enumerate(problem.pins):
            release, finish = self.windows.release[pin.task], self.windows.earliest_finish[pin.task]
            binding = [period for period in Pinning(index).periods(problem) if period <= finish]
            if not binding:
                continue
            away = [period for period in binding if problem.hours[pin.worker, period - 1] == 0]
            if not problem.qualified[pin.worker, problem.tasks.skill[pin.task]]:
                why = "is not qualified for it"
            elif problem.tasks.must_outsource[pin.task]:
                why = "it is with a supplier"
            elif binding[0] < release:
                why = f"it cannot start before {say.period(int(release))}"
            elif away:
                why = f"has no hours in {say.period(away[0])}"
            else:
                continue
            message = f"{Pinning(index).statement(problem, say)} but {why}."
            yield Cause(message, (Pinning(index), *self._leaves_until(binding[-1])), pin.task)

    def overloads(self) -> Iterator[Cause]:
        """The smallest team whose tasks need more periods than its members have."""
        teams = {column.tobytes(): column for column in (*self.able.T, self.able.sum(axis=1) > 0)}
        for team in sorted(teams.values(), key=np.count_nonzero):
            theirs = self.in_house & (self.able[~team].sum(axis=0) == 0)[self.problem.tasks.skill]
            if theirs.any() and (overload := self._overload(team, np.flatnonzero(theirs))):
                yield overload
                return

    def _fewest_periods(self, tasks: Ints) -> Ints:
        problem = self.problem
        output = problem.workers.hours_per_period[:, None] * self._best_efficiency * self.able
        fastest = output.max(axis=0)[problem.tasks.skill[tasks]]
        return np.ceil(problem.tasks.volume[tasks] / fastest - TOLERANCE).astype(np.int64)

    def _overload(self, team: Bools, tasks: Ints) -> Cause | None:
        """The shortest run of periods that holds more of their work than it can."""
        problem, size = self.problem, self.problem.periods
        release, deadline = np.maximum(self.windows.release[tasks], 1), problem.deadline[tasks]
        needed = np.zeros((size, size), dtype=np.int64)  # first period x last period
        np.add.at(needed, (release - 1, deadline - 1), self._fewest_periods(tasks))
        needed = needed[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        present = np.r_[0, np.count_nonzero(problem.hours[team], axis=0).cumsum()]
        offered = present[None, 1:] - present[:-1, None]
        short = np.argwhere(np.triu(needed > offered))
        if not len(short):
            return None
        at = tuple(short[np.argmin(short[:, 1] - short[:, 0])])
        first, last = int(at[0]) + 1, int(at[1]) + 1
        inside = tasks[(release >= first) & (deadline <= last)].tolist()
        workers = [problem.workers.names[worker] for worker in np.flatnonzero(team)]
        when = self.say.during(first, last)
        message = (
            f"{listing([problem.tasks.names[task] for task in inside])} may not be outsourced and "
            f"need at least {self.say.duration(needed[at])} of work {when}, "
            f"but the staff who can do it ({listing(workers)}) have {offered[at]}."
        )
        return Cause(message, (*map(DueDate, inside), *self._leaves_until(last)))
