"""Experience and efficiency as a plan is carried out (rules 2 and 3)."""

from collections import defaultdict
from typing import Any

import numpy as np

from lpdc.domain.arrays import Floats
from lpdc.domain.curve import effective_experience
from lpdc.domain.plan import Plan
from lpdc.domain.problem import Problem

Amount = Any  # a number, or an array with one value for each replay of a plan


class Experience:
    """Everybody's experience. Give it a plan's work in order of time."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._gained: dict[tuple[int, int], Amount] = {}
        self._sources = defaultdict(list)
        for source, target, share in problem.transfers:
            self._sources[target].append((source, share))

    def gain(self, worker: int, skill: int, work: Amount) -> None:
        self._gained[worker, skill] = self._gained.get((worker, skill), 0.0) + work

    def own(self, worker: int, skill: int) -> Amount:
        return self._problem.experience[worker, skill] + self._gained.get((worker, skill), 0.0)

    def effective(self, worker: int, skill: int) -> Amount:
        """Own and transferred experience: the point on the skill's curve."""
        moved = sum(share * self.own(worker, source) for source, share in self._sources[skill])
        cap = self._problem.skills.transfer_cap[skill]
        return effective_experience(self.own(worker, skill), moved, cap)

    def efficiency(self, worker: int, skill: int) -> Amount:
        return self._problem.skills.curves[skill].at(self.effective(worker, skill))


def row_efficiencies(problem: Problem, plan: Plan) -> Floats:
    """By row of the schedule: the worker's efficiency as that row begins."""
    experience, efficiencies = Experience(problem), np.empty(len(plan.work))
    workers, skills = plan.worker.tolist(), problem.tasks.skill[plan.task].tolist()
    for row in np.argsort(plan.period, kind="stable").tolist():
        efficiencies[row] = experience.efficiency(workers[row], skills[row])
        experience.gain(workers[row], skills[row], plan.work[row])
    return efficiencies


def row_capacities(problem: Problem, plan: Plan) -> Floats:
    """By row of the schedule: the most work that it could hold."""
    return problem.hours[plan.worker, plan.period - 1] * row_efficiencies(problem, plan)


def experience_after(problem: Problem, plan: Plan, period: int | None = None) -> Floats:
    """Own experience, worker x skill, at the end of a period; by default of the horizon."""
    rows = plan.period <= (problem.periods if period is None else period)
    experience = problem.experience.copy()
    pairs = plan.worker[rows], problem.tasks.skill[plan.task[rows]]
    np.add.at(experience, pairs, plan.work[rows])
    return experience
