"""From a plan's replays to the reserves for the next round."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from lpdc.domain import Goal, Problem, TeamGoal
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.experience import goal_efficiencies, row_capacities
from lpdc.explain.confidence.reserves import Reserves
from lpdc.explain.risk.replay import Replays
from lpdc.explain.risk.targets import Targets
from lpdc.solve.time_windows import best_final_efficiency, time_windows

_PRICED_AIM = 0.9  # the chance that is tried for a task with a late cost
_NOTABLE_LATENESS = 0.1  # periods by which such a task is later than planned in a mean replay
_LEAST_PADDING = 0.02  # of a task's volume
_LEAST_MARGIN = 0.002
_OVERSHOOT = (1.0, 1.4)  # a need is met by a factor from this range


@dataclass(frozen=True, eq=False)
class Slack:
    """The reserves that a plan has, asked for or not, and those that its replays call for."""

    replays: Replays
    targets: Targets

    @property
    def problem(self) -> Problem:
        return self.replays.problem

    @cached_property
    def steps(self) -> Ints:
        """By task: from its planned finish to its due date."""
        return (self.replays.due - self.replays.plan.finish).clip(min=0).astype(np.int64)

    @cached_property
    def _capacity(self) -> Floats:
        plan = self.replays.plan
        return np.bincount(plan.task, row_capacities(self.problem, plan), len(plan.finish))

    @cached_property
    def hours(self) -> Floats:
        """By task: the standard hours that its assignments could hold besides."""
        plan = self.replays.plan
        return (self._capacity - np.bincount(plan.task, plan.work, len(plan.finish))).clip(min=0)

    @cached_property
    def rate(self) -> Floats:
        """By task: the standard hours of one of its steps; 0 if the staff do none of it."""
        plan, steps = self.replays.plan, self.problem.steps
        staffed = np.unique(plan.task * steps + plan.step - 1) // steps
        return self._capacity / np.bincount(staffed, minlength=len(plan.finish)).clip(min=1)

    @cached_property
    def efficiency(self) -> Floats:
        """By goal: how far the plan exceeds it."""
        problem, plan = self.problem, self.replays.plan
        goals = (*problem.goals, *problem.team_goals)
        return np.array([_excess(problem, g, goal_efficiencies(problem, plan, g)) for g in goals])

    @cached_property
    def costly(self) -> Bools:
        """By task: no chance is asked for it, but its late cost may be worth a reserve."""
        problem, plan = self.problem, self.replays.plan
        unplanned = self.replays.late_costs - plan.late_costs(problem)
        notable = unplanned > _NOTABLE_LATENESS * problem.tasks.late_cost
        return notable & (self.targets.tasks == 0) & (plan.finish <= self.replays.due)

    @cached_property
    def time_lacking(self) -> Floats:
        """By task, in steps. It is negative where there is time to spare."""
        replays = self.replays
        aim = np.where(self.targets.tasks > 0, self.targets.tasks, _PRICED_AIM)
        late = replays.time_with(aim) - replays.due
        # A remainder that waits out somebody's leave is weeks late, though hours would save it.
        spread = replays.time_with(0.5) - replays.time_with(0.16)
        gap = ndtri(aim.clip(max=0.999)) - ndtri(replays.task_chance.clip(0.01, 0.999))
        needed = np.where(spread > 0, np.minimum(late, gap.clip(min=0.1) * spread), late)
        return np.where(replays.task_chance >= aim, late.clip(max=0), needed)

    @cached_property
    def efficiency_lacking(self) -> Floats:
        """By goal, likewise."""
        replays, aim = self.replays, self.targets.goals
        lacking = replays.wanted - replays.reached_with(aim)
        return np.where(replays.goal_chance >= aim, lacking.clip(max=0), lacking)

    def kept(self, reserves: Reserves) -> Reserves:
        """As much of the reserves as the plan has."""
        bought = self.replays.plan.outsourced_share > 0
        return Reserves(
            np.minimum(reserves.earlier, self.steps),
            np.where(bought, reserves.padding, np.minimum(reserves.padding, self.hours)),
            np.minimum(reserves.margin, self.efficiency.clip(min=0)),
        )


def _excess(problem: Problem, goal: Goal | TeamGoal, efficiency: Floats) -> float:
    """Over the goal, where the workers have these efficiencies in its skill."""
    if isinstance(goal, Goal):
        return float(efficiency[goal.worker] - goal.efficiency)
    return float(np.sort(efficiency[problem.team_of(goal)])[-goal.workers] - goal.efficiency)


def trimmed(reserves: Reserves, slack: Slack, cut: Bools) -> Reserves:
    """Safe dates hold on to the time that they need. Those in `cut` give up all that they do not.

    `cut` is by task, then by goal.
    """
    cut_tasks, cut_goals = np.split(cut, [len(slack.steps)])
    surplus = (-slack.time_lacking).clip(min=0)
    unpadded = np.minimum(reserves.padding, cut_tasks * surplus * slack.rate)
    padding, rate = reserves.padding - unpadded, np.where(slack.rate > 0, slack.rate, np.inf)
    needed = slack.steps + (slack.hours - padding).clip(min=0) / rate - surplus
    held = np.clip(np.round(needed), 0, slack.steps).astype(np.int64) * (slack.targets.tasks > 0)
    earlier = np.where(cut_tasks, held, np.maximum(reserves.earlier, held))
    margin = np.clip(slack.efficiency + slack.efficiency_lacking, 0, slack.efficiency.clip(min=0))
    margin *= slack.targets.goals > 0
    return Reserves(
        earlier, padding, np.where(cut_goals, margin, np.maximum(margin, reserves.margin))
    )


def raised(
    reserves: Reserves, slack: Slack, boldness: Floats, rng: np.random.Generator
) -> Reserves:
    """More for what falls short. `boldness`, by task and then by goal, is the chance of trying."""
    new, count = reserves.copy(), len(slack.steps)
    tried = rng.random(len(boldness)) < boldness
    wanted = (slack.targets.tasks > 0) | (slack.costly & (rng.random(count) < 0.5))
    steps = slack.time_lacking * rng.uniform(*_OVERSHOOT, count)
    lacking = wanted & tried[:count] & (steps > 0)
    # An earlier date is a reserve that a whole chain of work shares, but it comes in whole steps.
    whole = np.maximum((steps + rng.random(count)).astype(np.int64), slack.rate == 0)
    new.earlier[lacking] = (slack.steps + whole)[lacking]
    stuck = lacking & time_windows(new.tighten(slack.problem)).impossible
    new.earlier[stuck] = slack.steps[stuck]
    for task in np.flatnonzero(stuck | (lacking & (whole == 0))).tolist():
        _pad(new, slack, task, min(steps[task], 1))
    stuck = time_windows(new.tighten(slack.problem)).impossible
    new.padding[stuck] = (new.padding + reserves.padding)[stuck] / 2
    for goal in np.flatnonzero(tried[count:] & (slack.efficiency_lacking > 0)).tolist():
        more = slack.efficiency_lacking[goal] * rng.uniform(*_OVERSHOOT) * boldness[count + goal]
        new.margin[goal] = _margin(slack, goal, max(more, _LEAST_MARGIN))
    return new


def _pad(reserves: Reserves, slack: Slack, task: int, steps: float) -> None:
    """A task that is bought can be late only through those before it, so they are padded."""
    if not slack.rate[task]:
        for link in slack.problem.links_to[task]:
            if slack.rate[link.predecessor]:
                _pad(reserves, slack, link.predecessor, steps)
        return
    more = max(steps * slack.rate[task], _LEAST_PADDING * slack.problem.tasks.volume[task])
    reserves.padding[task] = max(reserves.padding[task], slack.hours[task]) + more


def _margin(slack: Slack, number: int, more: float) -> float:
    """No more than the curves allow."""
    problem = slack.problem
    goal = (*problem.goals, *problem.team_goals)[number]
    best = best_final_efficiency(problem, problem.goal_period(goal))[:, goal.skill]
    return max(min(slack.efficiency[number] + more, _excess(problem, goal, best) - 1e-4), 0.0)
