"""The chances that are asked for, and how far a plan's replays fall short of them."""

from dataclasses import dataclass

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import Bools, Floats
from lpdc.explain.risk.replay import Replays


@dataclass(frozen=True, eq=False)
class Targets:
    """0 where nothing is asked."""

    tasks: Floats
    goals: Floats  # by goal, then by team goal

    @classmethod
    def of(
        cls, problem: Problem, level: float, own: Floats | None = None, exempt: Bools | None = None
    ) -> "Targets":
        """`level` for firm dates and goals. A task's `own` wins; it is NaN where there is none."""
        tasks = np.where(np.isinf(problem.tasks.late_cost), level, 0.0)
        if own is not None:
            tasks = np.where(np.isnan(own), tasks, own)
        if exempt is not None:
            tasks = np.where(exempt, 0.0, tasks)
        return cls(tasks, np.full(len(problem.goals) + len(problem.team_goals), level))

    def __bool__(self) -> bool:
        return bool(self.tasks.any() or self.goals.any())

    def shifted(self, errors: float, replays: int) -> "Targets":
        """Higher by so many standard errors of a chance that is estimated from these replays."""

        def shift(chance: Floats) -> Floats:
            return np.clip(chance + errors * np.sqrt(chance * (1 - chance) / replays), 0, 1)

        return Targets(shift(self.tasks), shift(self.goals))

    def shortfalls(self, task_chance: Floats, goal_chance: Floats) -> Floats:
        """By task, then by goal: the chance that is lacking, or 0."""
        return np.concatenate([self.tasks - task_chance, self.goals - goal_chance]).clip(min=0)

    def missed_by(self, replays: Replays) -> Bools:
        """By task, then by goal: short by more than the luck of the replays explains."""
        lenient = self.shifted(-2, len(replays.finish))
        return lenient.shortfalls(replays.task_chance, replays.goal_chance) > 0
