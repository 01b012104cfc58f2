"""A planning problem as arrays and integers.

Workers, tasks, skills and equipment are indices from 0. Time is counted in steps: the slots of the
whole horizon, numbered from 1, so step `t` is column `t - 1` of an array. With one slot, a step is
a period. Only contracts, goals and prices speak of periods.

Derive a variant with `dataclasses.replace`. The arrays of an optional rule may be left out.
"""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.curve import Curve, effective_experience

IDLE = -1
UNPLANNED = -2

Time = TypeVar("Time", int, Ints)


class Outsourcing(IntEnum):
    NO = 0
    WHOLE = 1
    PARTIAL = 2


class LinkKind(IntEnum):
    FS = 0  # finish to start
    SS = 1  # start to start
    FF = 2  # finish to finish


class Precedence(NamedTuple):
    predecessor: int
    successor: int
    lag: int = 0  # steps; may be negative
    kind: LinkKind = LinkKind.FS


class Transfer(NamedTuple):
    from_skill: int
    to_skill: int
    share: float


class Goal(NamedTuple):
    worker: int
    skill: int
    efficiency: float
    due: int | None = None  # reached by the end of this period; default: of the horizon


class TeamGoal(NamedTuple):
    skill: int
    efficiency: float
    workers: int  # how many of the regular staff who may do the skill
    due: int | None = None  # as for a Goal


class Absence(NamedTuple):
    worker: int
    first: int  # step
    last: int
    hours: float = math.inf  # lost in each period; a step loses its share of them
    holiday: bool = False  # a day off for everybody or by the worker's own week, not leave


class Pin(NamedTuple):
    worker: int
    task: int
    first: int  # step
    last: int


class Need(NamedTuple):
    task: int
    equipment: int
    units: int = 1


class Owner(NamedTuple):
    """Worked on the task before the plan begins, and so is one of rule 14's people."""

    worker: int
    task: int


def _optional() -> Any:
    return field(default_factory=lambda: np.zeros(0))


def _fill(owner: object, shape: int | tuple[int, ...], **defaults: Any) -> None:
    """Give each array that was left out its default."""
    for name, default in defaults.items():
        if not getattr(owner, name).size:
            object.__setattr__(owner, name, np.full(shape, default))


@dataclass(frozen=True, eq=False)
class Workers:
    names: tuple[str, ...]
    hours_per_period: Floats
    temporary: Bools
    hire_cost: Floats
    period_cost: Floats
    under_contract: Bools  # already hired: a contract, if it goes on, starts in period 1
    hourly_cost: Floats = _optional()
    overtime_hours: Floats = _optional()  # in a period
    overtime_cost: Floats = _optional()  # an hour

    def __post_init__(self) -> None:
        _fill(self, len(self), hourly_cost=0.0, overtime_hours=0.0, overtime_cost=0.0)

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Tasks:
    names: tuple[str, ...]
    skill: Ints
    volume: Floats  # above 0; milestones are resolved before a Problem is built
    ready: Ints  # step
    due: Ints  # step; may lie outside the horizon
    late_cost: Floats  # for a period or part of one; infinite where the due date is firm
    outsourcing: Ints  # of Outsourcing
    outsource_cost: Floats
    outsource_periods: Floats  # for the whole task; may be a fraction
    must_outsource: Bools  # all of it is with a supplier already
    earliest_finish: Ints  # the step in which a part that was sent earlier comes back; otherwise 1
    min_workers: Ints = _optional()
    max_workers: Ints = _optional()
    handover: Bools = _optional()

    def __post_init__(self) -> None:
        _fill(self, len(self), min_workers=1, handover=True)
        _fill(self, len(self), max_workers=self.min_workers)

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Skills:
    names: tuple[str, ...]
    curves: tuple[Curve, ...]
    transfer_cap: Floats  # infinite where there is none
    half_life: Floats = _optional()  # periods; infinite where nothing is forgotten

    def __post_init__(self) -> None:
        _fill(self, len(self), half_life=math.inf)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def retention(self) -> Floats:
        """The share of own experience that outlasts the end of a period (rule 20)."""
        return 0.5 ** (1 / self.half_life)


@dataclass(frozen=True, eq=False)
class Equipment:
    names: tuple[str, ...] = ()
    count: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Problem:
    periods: int
    hours_per_period: float
    workers: Workers
    tasks: Tasks
    skills: Skills
    experience: Floats  # worker x skill, at the start
    qualified: Bools  # worker x skill; true for the supervised too
    precedences: tuple[Precedence, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    goals: tuple[Goal, ...] = ()
    absences: tuple[Absence, ...] = ()
    pins: tuple[Pin, ...] = ()
    previous: Ints | None = None  # worker x step: the last plan's task, IDLE or UNPLANNED
    change_cost: float = 0.0  # for each worker-step that differs from `previous`
    slots: int = 1  # in a period
    equipment: Equipment = field(default_factory=Equipment)
    needs: tuple[Need, ...] = ()  # at most one for a task and an equipment
    team_goals: tuple[TeamGoal, ...] = ()
    supervised: Bools = _optional()  # worker x skill
    pace: Floats = _optional()  # worker x skill
    owners: tuple[Owner, ...] = ()  # only of tasks without hand-over; at most `max_workers` each

    def __post_init__(self) -> None:
        _fill(self, self.experience.shape, supervised=False, pace=1.0)

    @property
    def steps(self) -> int:
        return self.periods * self.slots

    @property
    def slot_hours(self) -> float:
        """Of a full-time worker."""
        return self.hours_per_period / self.slots

    def period_of(self, step: Time) -> Time:
        return (step - 1) // self.slots + 1

    def slot_of(self, step: Time) -> Time:
        """Its number within its period, from 1."""
        return (step - 1) % self.slots + 1

    def first_step(self, period: Time) -> Time:
        return (period - 1) * self.slots + 1

    def last_step(self, period: Time) -> Time:
        return period * self.slots

    @property
    def all_goals(self) -> tuple[Goal | TeamGoal, ...]:
        return (*self.goals, *self.team_goals)

    def goal_period(self, goal: Goal | TeamGoal) -> int:
        """The period at whose end the goal is judged; 0 if that is before the plan."""
        return self.periods if goal.due is None else min(max(goal.due, 0), self.periods)

    def team_of(self, goal: TeamGoal) -> Ints:
        """The workers who can count toward the goal."""
        return np.flatnonzero(self.qualified[:, goal.skill] & ~self.workers.temporary)

    @cached_property
    def hours(self) -> Floats:
        """Hours available without overtime, worker x step."""
        hours = np.repeat(self.workers.hours_per_period[:, None], self.steps, axis=1)
        for absence in self.absences:
            hours[absence.worker, max(absence.first - 1, 0) : max(absence.last, 0)] -= absence.hours
        return np.where(hours > 1e-9 * self.slots, hours / self.slots, 0.0)

    @cached_property
    def overtime(self) -> Floats:
        """The hours that may be added, all or none, worker x step (rule 18)."""
        return (self.hours > 0) * (self.workers.overtime_hours[:, None] / self.slots)

    @cached_property
    def supplier_steps(self) -> Floats:
        """By task: the supplier's time for all of it, before it is rounded up."""
        return self.tasks.outsource_periods * self.slots

    @cached_property
    def deadline(self) -> Ints:
        """The last step in which each task may finish."""
        firm = np.isinf(self.tasks.late_cost)
        return np.where(firm, np.minimum(self.tasks.due, self.steps), self.steps)

    @cached_property
    def links_to(self) -> list[list[Precedence]]:
        """By task: the links to it from its predecessors."""
        return self._links_by("successor")

    @cached_property
    def links_from(self) -> list[list[Precedence]]:
        """By task: the links from it to its successors."""
        return self._links_by("predecessor")

    def _links_by(self, end: str) -> list[list[Precedence]]:
        links: list[list[Precedence]] = [[] for _ in self.tasks.names]
        for link in self.precedences:
            links[getattr(link, end)].append(link)
        return links

    @cached_property
    def task_order(self) -> tuple[int, ...]:
        """All tasks, predecessors first."""
        sorter = TopologicalSorter[int](dict.fromkeys(range(len(self.tasks)), ()))
        for link in self.precedences:
            sorter.add(link.successor, link.predecessor)
        return tuple(sorter.static_order())

    def effective_experience(self, experience: Floats) -> Floats:
        """Own plus transferred experience, for any array whose last axis is the skill."""
        moved = np.zeros_like(experience)
        for source, target, share in self.transfers:
            moved[..., target] += share * experience[..., source]
        return effective_experience(experience, moved, self.skills.transfer_cap)

    def efficiency(self, experience: Floats) -> Floats:
        """Everybody's efficiency, pace included, at this own experience: worker x skill."""
        effective = self.effective_experience(experience)
        for skill, curve in enumerate(self.skills.curves):
            effective[..., skill] = curve.at(effective[..., skill])
        return effective * self.pace


def whole_steps(steps: Any) -> Any:
    """A length of time rounded up, as lags and suppliers' times are (rule 12)."""
    return np.ceil(np.asarray(steps) - TOLERANCE).astype(np.int64)
