"""A planning problem as arrays and integers.

Workers, tasks and skills are indices from 0. Periods are numbers from 1, as the planner knows
them, so period `t` is column `t - 1` of an array. Derive a variant with `dataclasses.replace`.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.curve import Curve, effective_experience

IDLE = -1
UNPLANNED = -2


class Outsourcing(IntEnum):
    NO = 0
    WHOLE = 1
    PARTIAL = 2


class Precedence(NamedTuple):
    predecessor: int
    successor: int
    lag: int = 0


class Transfer(NamedTuple):
    from_skill: int
    to_skill: int
    share: float


class Goal(NamedTuple):
    worker: int
    skill: int
    efficiency: float
    due: int | None = None  # reached by the end of this period; default: of the horizon


class Absence(NamedTuple):
    worker: int
    first: int
    last: int
    hours: float = math.inf  # lost in each period
    holiday: bool = False  # everybody's day off, not this worker's leave


class Pin(NamedTuple):
    worker: int
    task: int
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Workers:
    names: tuple[str, ...]
    hours_per_period: Floats
    temporary: Bools
    hire_cost: Floats
    period_cost: Floats
    under_contract: Bools  # already hired: a contract, if it goes on, starts in period 1

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Tasks:
    names: tuple[str, ...]
    skill: Ints
    volume: Floats  # above 0; milestones are resolved before a Problem is built
    ready: Ints
    due: Ints  # may lie outside the horizon
    late_cost: Floats  # a period; infinite where the due date is firm
    outsourcing: Ints  # of Outsourcing
    outsource_cost: Floats
    outsource_periods: Ints
    must_outsource: Bools  # all of it is with a supplier already
    earliest_finish: Ints  # when a part that was sent earlier comes back; otherwise 1

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Skills:
    names: tuple[str, ...]
    curves: tuple[Curve, ...]
    transfer_cap: Floats  # infinite where there is none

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
    qualified: Bools  # worker x skill
    precedences: tuple[Precedence, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    goals: tuple[Goal, ...] = ()
    absences: tuple[Absence, ...] = ()
    pins: tuple[Pin, ...] = ()
    previous: Ints | None = None  # worker x period: the last plan's task, IDLE or UNPLANNED
    change_cost: float = 0.0  # for each worker-period that differs from `previous`

    @cached_property
    def hours(self) -> Floats:
        """Hours available, worker x period."""
        hours = np.repeat(self.workers.hours_per_period[:, None], self.periods, axis=1)
        for absence in self.absences:
            hours[absence.worker, max(absence.first - 1, 0) : max(absence.last, 0)] -= absence.hours
        return np.maximum(hours, 0.0)

    @cached_property
    def deadline(self) -> Ints:
        """The last period in which each task may finish."""
        firm = np.isinf(self.tasks.late_cost)
        return np.where(firm, np.minimum(self.tasks.due, self.periods), self.periods)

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
        """Efficiency at the given own experience, for any array whose last axis is the skill."""
        effective = self.effective_experience(experience)
        for skill, curve in enumerate(self.skills.curves):
            effective[..., skill] = curve.at(effective[..., skill])
        return effective
