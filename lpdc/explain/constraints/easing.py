"""What all constraints share, and how they are eased.

An easing maps constraints to levels: a later step for a due date, a lower efficiency for a goal,
the steps that remain of a pin or an absence, a higher count of an equipment, and so on.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, ClassVar

from lpdc.domain import Pin, Problem
from lpdc.wording import Wording

Level = Any  # its type depends on the constraint


class Draft:
    """The parts of a problem that an easing changes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.periods = problem, problem.periods
        self.due = problem.tasks.due.copy()
        self.min_workers = problem.tasks.min_workers.copy()
        self.max_workers = problem.tasks.max_workers.copy()
        self.handover = problem.tasks.handover.copy()
        self.equipment = problem.equipment.count.copy()
        self.qualified = problem.qualified.copy()
        self.supervised = problem.supervised.copy()
        self.goals = dict(enumerate(problem.goals))
        self.team_goals = dict(enumerate(problem.team_goals))
        self.pins = dict(enumerate(problem.pins))
        self.absences = dict(enumerate(problem.absences))


@dataclass(frozen=True)
class Constraint(ABC):
    """`index` is its place among the problem's tasks, goals, pins, absences, skills or equipment.

    A `horizon` is a number of periods.
    """

    index: int
    keeps_index: ClassVar[bool] = True  # in a problem in which others of its kind are lifted

    @abstractmethod
    def lifted(self, problem: Problem, horizon: int) -> Level:
        """The level at which it asks nothing of a plan that ends by `horizon`."""

    @abstractmethod
    def easier_levels(self, problem: Problem, horizon: int) -> list[list[Level]]:
        """The ways to ease it; in each, a level asks less than the one before."""

    @abstractmethod
    def ease(self, draft: Draft, level: Level) -> None: ...

    @abstractmethod
    def columns(self, problem: Problem) -> dict[str, Any]:
        """Its kind and the names that identify it in a table."""

    @abstractmethod
    def statement(self, problem: Problem, say: Wording) -> str: ...

    @abstractmethod
    def remedy(self, problem: Problem, level: Level, say: Wording) -> str: ...


Easing = Mapping[Constraint, Level]


def ease(problem: Problem, easing: Easing) -> Problem:
    """Every plan of the problem is a plan of the eased one too."""
    draft = Draft(problem)
    for constraint, level in easing.items():
        constraint.ease(draft, level)
    goals, team_goals = tuple(draft.goals.values()), tuple(draft.team_goals.values())
    if draft.periods > problem.periods:  # more time for a task is not more time for the goals
        goals = tuple(goal._replace(due=problem.goal_period(goal)) for goal in goals)
        team_goals = tuple(goal._replace(due=problem.goal_period(goal)) for goal in team_goals)
    pins = tuple(draft.pins.values())
    if problem.slots > 1 and tuple(draft.absences.values()) != problem.absences:
        pins = tuple(part for pin in pins for part in _around_time_off(problem, pin))
    return replace(
        problem,
        periods=draft.periods,
        tasks=replace(
            problem.tasks,
            due=draft.due,
            min_workers=draft.min_workers,
            max_workers=draft.max_workers,
            handover=draft.handover,
        ),
        equipment=replace(problem.equipment, count=draft.equipment),
        qualified=draft.qualified,
        supervised=draft.supervised,
        goals=goals,
        team_goals=team_goals,
        pins=pins,
        absences=tuple(draft.absences.values()),
        previous=problem.previous if draft.periods == problem.periods else None,
    )


def _around_time_off(problem: Problem, pin: Pin) -> Iterator[Pin]:
    """A pin passes over time off (rule 12), and must not begin to bind when that is cancelled."""
    steps = range(max(pin.first, 1), min(pin.last, problem.steps) + 1)
    for present, run in groupby(steps, lambda step: problem.hours[pin.worker, step - 1] > 0):
        if present:
            part = list(run)
            yield pin._replace(first=part[0], last=part[-1])
