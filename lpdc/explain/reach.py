"""The most that staff could achieve if nothing else needed doing. Every figure is a proof."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.rules import TOLERANCE

NEVER = 10**6  # the finish of a task that nobody can do


class Timing(NamedTuple):
    release: int
    finish: int
    held_by: int | None  # the predecessor that decides the release


class Reach:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.able: Bools = problem.qualified & (problem.workers.hours_per_period > 0)[:, None]
        tasks = problem.tasks
        staffed = np.where(tasks.must_outsource, 0.0, tasks.volume)
        self._volume = np.bincount(tasks.skill, staffed, len(problem.skills))
        self._known = problem.effective_experience(problem.experience)
        self._known_at_most = problem.effective_experience(
            problem.experience + self.able * self._volume
        )
        self._best_share = np.zeros(len(problem.skills))
        for transfer in problem.transfers:
            target = transfer.to_skill
            self._best_share[target] = max(self._best_share[target], transfer.share)
        self._efficiency: dict[int, Floats] = {}

    def efficiency(self, skill: int) -> Floats:
        """At the start of each period and at the end of the last: worker x (periods + 1)."""
        if skill not in self._efficiency:
            curve, hours = self.problem.skills.curves[skill], self.problem.hours
            known, most = self._known[:, skill], self._known_at_most[:, skill]
            table = np.empty((len(known), self.problem.periods + 1))
            for column in range(self.problem.periods + 1):
                table[:, column] = curve.at(np.minimum(known, most))
                if column < self.problem.periods:
                    # An hour teaches through own work or through transfer, whichever gives more.
                    own = table[:, column] * self.able[:, skill]
                    known = known + hours[:, column] * np.maximum(own, self._best_share[skill])
            self._efficiency[skill] = table
        return self._efficiency[skill]

    @cached_property
    def timings(self) -> dict[int, Timing]:
        """The earliest release and finish of each task, past the horizon if need be."""
        links = defaultdict(list)
        for link in self.problem.precedences:
            links[link.successor].append(link)
        timings: dict[int, Timing] = {}
        for task in self.problem.task_order:
            release, held_by = max(int(self.problem.tasks.ready[task]), 1), None
            for link in links[task]:
                if (free := timings[link.predecessor].finish + 1 + link.lag) > release:
                    release, held_by = free, link.predecessor
            finish = max(self._finish(task, release), int(self.problem.tasks.earliest_finish[task]))
            timings[task] = Timing(release, min(finish, NEVER), held_by)
        return timings

    def _finish(self, task: int, release: int) -> int:
        tasks = self.problem.tasks
        lead, kind = int(tasks.outsource_periods[task]), tasks.outsourcing[task]
        bought = release + max(lead, 1) - 1
        if tasks.must_outsource[task] or (kind != Outsourcing.NO and lead <= 1):
            return bought
        supplier = tasks.volume[task] / lead if kind == Outsourcing.PARTIAL else 0.0
        made = self._finish_in_house(task, release, supplier)
        return made if kind == Outsourcing.NO else min(made, bought)

    def _finish_in_house(self, task: int, release: int, supplier: float) -> int:
        """With the fastest worker of each period, beside a supplier who does so much a period."""
        problem, skill = self.problem, int(self.problem.tasks.skill[task])
        volume = problem.tasks.volume[task] * (1 - TOLERANCE)
        able = self.able[:, skill]
        if not able.any():
            return NEVER
        output = problem.hours[able] * self.efficiency(skill)[able, :-1]
        slack = TOLERANCE * problem.hours_per_period
        done = np.cumsum(output[:, release - 1 :].max(axis=0) + supplier + slack)
        if (within := int(np.searchsorted(done, volume))) < len(done):
            return release + within
        rest = volume - (done[-1] if len(done) else 0.0)
        beyond = math.ceil(rest / (self._top_speed[skill] + supplier))
        return max(release - 1, problem.periods) + beyond

    @cached_property
    def _top_speed(self) -> Floats:
        """By skill: the most work that one period can hold."""
        problem = self.problem
        hours = problem.workers.hours_per_period[:, None] * self.able
        ceilings = np.array([curve.ceiling for curve in problem.skills.curves])
        return hours.max(axis=0, initial=0.0) * ceilings + TOLERANCE * problem.hours_per_period

    @cached_property
    def shortest(self) -> Ints:
        """The fewest periods from each task's release to its finish, whenever it is released."""
        tasks = self.problem.tasks
        lead = np.maximum(tasks.outsource_periods, 1)
        supplier = np.where(tasks.outsourcing == Outsourcing.PARTIAL, tasks.volume / lead, 0.0)
        made = np.ceil(tasks.volume * (1 - TOLERANCE) / (self._top_speed[tasks.skill] + supplier))
        bought = (tasks.outsourcing != Outsourcing.NO) | tasks.must_outsource
        return np.where(bought, np.minimum(made, lead), made).astype(np.int64)

    def needed_by_successors(self) -> Ints:
        """The last period in which each task can finish, even with no due date of its own."""
        problem = self.problem
        latest = np.full(len(problem.tasks), problem.periods)
        place = {task: n for n, task in enumerate(problem.task_order)}
        for before, after, lag in sorted(problem.precedences, key=lambda p: -place[p.successor]):
            finish = min(latest[after], problem.deadline[after])
            latest[before] = min(latest[before], finish - self.shortest[after] - lag)
        return latest
