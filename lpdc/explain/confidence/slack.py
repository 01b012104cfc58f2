"""The room for bad luck that a plan has, and how much more or less its replays call for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from lpdc.domain import Goal, Problem, TeamGoal
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.experience import goal_efficiencies, row_capacities
from lpdc.explain.risk.replay import Replays
from lpdc.explain.risk.targets import Targets

_WORST = 0.2  # the share of the replays in which a task's delay is traced to its causes
_STANDARD_ERRORS = 3.0


@dataclass(frozen=True, eq=False)
class Slack:
    """By task, unless it says otherwise. Times are in steps."""

    replays: Replays
    aims: Targets

    @property
    def problem(self) -> Problem:
        return self.replays.problem

    @cached_property
    def steps(self) -> Ints:
        """From the planned finish to the due date."""
        return (self.replays.due - self.replays.plan.finish).clip(min=0).astype(np.int64)

    @cached_property
    def _capacity(self) -> Floats:
        plan = self.replays.plan
        return np.bincount(plan.task, row_capacities(self.problem, plan), len(plan.finish)).astype(
            float
        )

    @cached_property
    def rate(self) -> Floats:
        """The standard hours of one of its steps; those of an expert if it is all bought."""
        plan, problem = self.replays.plan, self.problem
        cells = np.unique(plan.task * problem.steps + plan.step - 1) // problem.steps
        staffed = np.bincount(cells, minlength=len(plan.finish))
        expert = problem.slot_hours * problem.tasks.min_workers
        return np.where(staffed > 0, self._capacity / staffed.clip(min=1), expert)

    @cached_property
    def hours(self) -> Floats:
        """The standard hours that its assignments could hold besides."""
        plan = self.replays.plan
        return (self._capacity - np.bincount(plan.task, plan.work, len(plan.finish))).clip(min=0)

    @cached_property
    def blame(self) -> Floats:
        """Task x task: the row's share in what delays the column, in the column's worst replays.

        A task whose size makes no difference there, beyond the luck of the replays, has none.
        """
        replays, staffed = self.replays, self.replays.plan.outsourced_share < 1
        finish = np.minimum(replays.finish, replays.finish_step)
        worst = (finish > replays.time_with(1 - _WORST) + 1e-6).astype(np.float32)
        count, strays = (
            worst.sum(axis=0).clip(min=1),
            replays.overrun - replays.overrun.mean(axis=0),
        )
        mean = strays.T.astype(np.float32) @ worst / count
        notable = mean > _STANDARD_ERRORS * strays.std(axis=0)[:, None] / np.sqrt(count)
        hours = mean * notable * (self.problem.tasks.volume * staffed)[:, None]
        hours[np.diag_indices_from(hours)] += staffed * ~hours.any(axis=0)
        return np.asarray(hours / hours.sum(axis=0).clip(min=1e-9))

    @cached_property
    def effect(self) -> Floats:
        """Task x task: the time by which an hour more of the row delays the column.

        An hour of the task that is most to blame is taken to delay it by all of that hour.
        """
        effect = self.blame / self.problem.tasks.volume[:, None] ** 2
        main = effect[self.blame.argmax(axis=0), np.arange(len(effect))]
        return np.asarray((effect / np.where(main > 0, main, 1)).clip(max=1) / self.rate[:, None])

    def shared_out(self, steps: Floats) -> Floats:
        """Time that dates lack or can spare, as the hours of padding to add to each task.

        A task gets the most that any date asks of it, and minus infinity if it delays none.
        """
        involved = (self.blame > 0) & (self.aims.tasks > 0)
        return np.asarray(
            (self.blame * steps).max(axis=1, where=involved, initial=-np.inf) * self.rate
        )

    @cached_property
    def time_lacking(self) -> Floats:
        """It is negative where there is time to spare."""
        replays, aim = self.replays, self.aims.tasks
        late = replays.time_with(aim) - replays.due
        # The finishes alone mislead. A remainder that waits out somebody's leave is weeks late,
        # though hours would save it, and a delivery on the due date shows no time to spare.
        hours = replays.overrun.std(axis=0) * self.problem.tasks.volume
        deviation = np.linalg.norm(self.effect * hours[:, None], axis=0)
        gap = ndtri(aim.clip(0.01, 0.999)) - ndtri(replays.task_chance.clip(0.01, 0.999))
        lacking = np.where(deviation > 0, np.minimum(late, gap * deviation), late)
        return np.where(replays.task_chance >= aim, lacking.clip(max=0), lacking)

    @cached_property
    def efficiency(self) -> Floats:
        """By goal: how far the plan exceeds it."""
        problem, plan = self.problem, self.replays.plan
        goals = problem.all_goals
        return np.array([excess(problem, g, goal_efficiencies(problem, plan, g)) for g in goals])

    @cached_property
    def efficiency_lacking(self) -> Floats:
        """By goal. It is negative where there is some to spare."""
        replays, aim = self.replays, self.aims.goals
        lacking = replays.wanted - replays.reached_with(aim)
        return np.where(replays.goal_chance >= aim, lacking.clip(max=0), lacking)


def excess(problem: Problem, goal: Goal | TeamGoal, efficiency: Floats) -> float:
    """Over the goal, where the workers have these efficiencies in its skill."""
    if isinstance(goal, Goal):
        return float(efficiency[goal.worker] - goal.efficiency)
    return float(np.sort(efficiency[problem.team_of(goal)])[-goal.workers] - goal.efficiency)
