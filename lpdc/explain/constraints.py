"""The constraints that a planner can give up, and the problem that is left when they do.

An easing maps constraints to levels: a later period for a due date, a lower efficiency for a
goal, the periods that remain of a pin or an absence, the workers who gain a qualification.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lpdc.domain import Absence, Pin, Plan, Problem
from lpdc.domain.experience import experience_after
from lpdc.wording import Wording, hours, listing

Level = Any  # its type depends on the constraint


class _Draft:
    """The parts of a problem that an easing changes."""

    def __init__(self, problem: Problem) -> None:
        self.periods = problem.periods
        self.due = problem.tasks.due.copy()
        self.qualified = problem.qualified.copy()
        self.goals = dict(enumerate(problem.goals))
        self.pins = dict(enumerate(problem.pins))
        self.absences = dict(enumerate(problem.absences))


@dataclass(frozen=True)
class Constraint(ABC):
    """`index` is its place among the problem's tasks, goals, pins, absences or skills."""

    index: int

    @abstractmethod
    def lifted(self, problem: Problem, horizon: int) -> Level:
        """The level at which it asks nothing of a plan that ends by `horizon`."""

    @abstractmethod
    def ladders(self, problem: Problem, horizon: int) -> list[list[Level]]:
        """The ways to ease it; in each, a level asks less than the one before."""

    @abstractmethod
    def ease(self, draft: _Draft, level: Level) -> None: ...

    @abstractmethod
    def columns(self, problem: Problem) -> dict[str, str]:
        """Its kind and the names that identify it in a table."""

    @abstractmethod
    def statement(self, problem: Problem, say: Wording) -> str: ...

    @abstractmethod
    def remedy(self, problem: Problem, level: Level, say: Wording) -> str: ...


Easing = Mapping[Constraint, Level]


class DueDate(Constraint):
    """Moving it past the horizon lengthens the horizon."""

    def lifted(self, problem: Problem, horizon: int) -> int:
        return horizon

    def ladders(self, problem: Problem, horizon: int) -> list[list[int]]:
        return [list(range(max(int(problem.deadline[self.index]), 0) + 1, horizon + 1))]

    def ease(self, draft: _Draft, level: int) -> None:
        draft.due[self.index] = max(draft.due[self.index], level)
        draft.periods = max(draft.periods, level)

    def columns(self, problem: Problem) -> dict[str, str]:
        return {"kind": "due_date", "task": problem.tasks.names[self.index]}

    def is_horizon(self, problem: Problem) -> bool:
        """Whether only the end of the horizon holds the task."""
        return bool(problem.deadline[self.index] != problem.tasks.due[self.index])

    def statement(self, problem: Problem, say: Wording) -> str:
        name, deadline = problem.tasks.names[self.index], int(problem.deadline[self.index])
        if self.is_horizon(problem):
            return f"{name} must finish by the horizon's end in {say.period(deadline)}"
        return f"{name} is due in {say.period(deadline)}"

    def remedy(self, problem: Problem, level: int, say: Wording) -> str:
        name = problem.tasks.names[self.index]
        if self.is_horizon(problem):
            return f"lengthen the horizon to {say.period(level)} for {name}"
        longer = " and lengthen the horizon to it" if level > problem.periods else ""
        return f"move {name} to {say.period(level)}{longer}"


class SkillGoal(Constraint):
    def lifted(self, problem: Problem, horizon: int) -> float:
        return 0.0

    def ladders(self, problem: Problem, horizon: int) -> list[list[float]]:
        """Hundredths, down to today's efficiency."""
        goal = problem.goals[self.index]
        today = problem.efficiency(problem.experience[goal.worker])[goal.skill]
        highest = math.ceil(round(100 * goal.efficiency, 6)) - 1
        return [[n / 100 for n in range(highest, math.floor(round(100 * today, 6)) - 1, -1)]]

    def ease(self, draft: _Draft, level: float) -> None:
        if level > 0:
            draft.goals[self.index] = draft.goals[self.index]._replace(efficiency=level)
        else:
            del draft.goals[self.index]

    def columns(self, problem: Problem) -> dict[str, str]:
        goal = problem.goals[self.index]
        worker, skill = problem.workers.names[goal.worker], problem.skills.names[goal.skill]
        return {"kind": "goal", "worker": worker, "skill": skill}

    def statement(self, problem: Problem, say: Wording) -> str:
        names, goal = self.columns(problem), problem.goals[self.index]
        when = f" by {say.period(goal.due)}" if goal.due else ""
        return f"{names['worker']} must reach {goal.efficiency:g} in {names['skill']}{when}"

    def remedy(self, problem: Problem, level: float, say: Wording) -> str:
        names = self.columns(problem)
        goal = f"{names['worker']}'s goal in {names['skill']}"
        return f"lower {goal} to {level:g}" if level > 0 else f"drop {goal}"


class _Stretch(Constraint):
    """A run of periods, which may be shortened from either end."""

    @abstractmethod
    def row(self, problem: Problem) -> Pin | Absence: ...

    def periods(self, problem: Problem) -> range:
        row = self.row(problem)
        return range(max(row.first, 1), min(row.last, problem.periods) + 1)

    def lifted(self, problem: Problem, horizon: int) -> range:
        return range(0)

    def ladders(self, problem: Problem, horizon: int) -> list[list[range]]:
        whole = self.periods(problem)
        cuts = range(1, len(whole) + 1)
        return [[whole[:-cut] for cut in cuts], [whole[cut:] for cut in cuts]]

    def _shorten(self, rows: dict[int, Any], kept: range) -> None:
        if kept:
            rows[self.index] = rows[self.index]._replace(first=kept[0], last=kept[-1])
        else:
            del rows[self.index]

    def _when(self, problem: Problem, say: Wording, but: range = range(0)) -> str:
        periods = [period for period in self.periods(problem) if period not in but]
        return say.during(periods[0], periods[-1])


class Pinning(_Stretch):
    def row(self, problem: Problem) -> Pin:
        return problem.pins[self.index]

    def ease(self, draft: _Draft, level: range) -> None:
        self._shorten(draft.pins, level)

    def columns(self, problem: Problem) -> dict[str, str]:
        pin = self.row(problem)
        worker, task = problem.workers.names[pin.worker], problem.tasks.names[pin.task]
        return {"kind": "pin", "worker": worker, "task": task}

    def statement(self, problem: Problem, say: Wording) -> str:
        names = self.columns(problem)
        return f"{names['worker']} is pinned to {names['task']} {self._when(problem, say)}"

    def remedy(self, problem: Problem, level: range, say: Wording) -> str:
        names = self.columns(problem)
        return f"unpin {names['worker']} from {names['task']} {self._when(problem, say, level)}"


class Leave(_Stretch):
    def row(self, problem: Problem) -> Absence:
        return problem.absences[self.index]

    def ease(self, draft: _Draft, level: range) -> None:
        self._shorten(draft.absences, level)

    def columns(self, problem: Problem) -> dict[str, str]:
        return {"kind": "absence", "worker": problem.workers.names[self.row(problem).worker]}

    def statement(self, problem: Problem, say: Wording) -> str:
        worker, lost = self.columns(problem)["worker"], self.row(problem).hours
        part = "" if math.isinf(lost) else f" for {hours(lost)} hours a period"
        return f"{worker} is away{part} {self._when(problem, say)}"

    def remedy(self, problem: Problem, level: range, say: Wording) -> str:
        worker = self.columns(problem)["worker"]
        return f"cancel {worker}'s absence {self._when(problem, say, level)}"


class Qualification(Constraint):
    """That a skill is closed to all who could work."""

    def lifted(self, problem: Problem, horizon: int) -> tuple[int, ...]:
        return tuple(np.flatnonzero(~problem.qualified[:, self.index]).tolist())

    def ladders(self, problem: Problem, horizon: int) -> list[list[tuple[int, ...]]]:
        """The most experienced worker, then the next too, and in the end everybody."""
        known = problem.effective_experience(problem.experience)[:, self.index]
        ranked = sorted(self.lifted(problem, horizon), key=lambda worker: -known[worker])
        return [[tuple(ranked[:size]) for size in range(1, len(ranked) + 1)]]

    def ease(self, draft: _Draft, level: tuple[int, ...]) -> None:
        draft.qualified[list(level), self.index] = True

    def columns(self, problem: Problem) -> dict[str, str]:
        return {"kind": "nobody_qualified", "skill": problem.skills.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        return f"nobody with working hours is qualified in {problem.skills.names[self.index]}"

    def remedy(self, problem: Problem, level: tuple[int, ...], say: Wording) -> str:
        workers = listing([problem.workers.names[worker] for worker in level])
        return f"qualify {workers} in {problem.skills.names[self.index]}"


def ease(problem: Problem, easing: Easing) -> Problem:
    draft = _Draft(problem)
    for constraint, level in easing.items():
        constraint.ease(draft, level)
    goals = tuple(draft.goals.values())
    if draft.periods > problem.periods:  # more time for a task is not more time for the goals
        goals = tuple(goal._replace(due=goal.due or problem.periods) for goal in goals)
    return replace(
        problem,
        periods=draft.periods,
        tasks=replace(problem.tasks, due=draft.due),
        qualified=draft.qualified,
        goals=goals,
        pins=tuple(draft.pins.values()),
        absences=tuple(draft.absences.values()),
        previous=problem.previous if draft.periods == problem.periods else None,
    )


def no_due_dates(problem: Problem) -> dict[Constraint, Level]:
    """The easing that moves every due date to the end of the horizon."""
    early = np.flatnonzero(problem.tasks.due < problem.periods).tolist()
    return dict.fromkeys(map(DueDate, early), problem.periods)


def leaves(problem: Problem) -> list[Leave]:
    """The absences that a planner could cancel: not holidays, and within the horizon."""
    own = (Leave(n) for n, absence in enumerate(problem.absences) if not absence.holiday)
    return [leave for leave in own if leave.periods(problem)]


def goal_levels(problem: Problem, plan: Plan) -> list[float]:
    """The efficiency that the plan reaches for each goal."""
    dates = {goal.due for goal in problem.goals}
    reached = {due: problem.efficiency(experience_after(problem, plan, due)) for due in dates}
    return [float(reached[goal.due][goal.worker, goal.skill]) for goal in problem.goals]
