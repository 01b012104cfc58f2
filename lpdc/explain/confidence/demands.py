"""What the search is asked for, corrected until the replays agree with its forecast."""

from dataclasses import dataclass, replace

import numpy as np

from lpdc.domain import Goal, Problem, TeamGoal
from lpdc.domain.arrays import Floats
from lpdc.domain.experience import goal_efficiencies
from lpdc.explain.risk.replay import Replays
from lpdc.explain.risk.targets import Targets
from lpdc.solve.search.caution import Forecast
from lpdc.solve.time_windows import best_final_efficiency

_LEAST_RISK = 0.002
_MOST_ALLOWED = 2.0  # times the risk that is aimed at
_BINDING = 0.6  # of the allowed risk: from here on a date is taken to cost money
_EASING = 0.5  # of the way to what the last replays would allow
_BLIND = 0.2  # of the real risk: a forecast that sees less has missed its cause
_MARGIN_GAIN = 1.2  # times what a goal lacks
_LEAST_MARGIN_GAIN, _MARGIN_KEPT = 0.001, 0.7


@dataclass(frozen=True, eq=False)
class Demands:
    aims: Targets
    allowed: Floats  # by task, as in `Caution`
    earlier: Floats
    margin: Floats  # by goal, then by team goal: efficiency that is added

    @classmethod
    def of(cls, aims: Targets, replays: Replays) -> "Demands":
        """The goals' margins are what the replays of some plan call for."""
        margin = _needed_margin(aims, replays, 1.0)
        return cls(aims, 1 - aims.tasks, np.zeros(len(aims.tasks)), margin)

    def with_margins(self, problem: Problem) -> Problem:
        margins = iter(self.margin.tolist())
        return replace(
            problem,
            goals=tuple(g._replace(efficiency=g.efficiency + next(margins)) for g in problem.goals),
            team_goals=tuple(
                g._replace(efficiency=g.efficiency + next(margins)) for g in problem.team_goals
            ),
        )

    def corrected(self, expected: Forecast, replays: Replays) -> "Demands":
        """For a plan with this forecast and these replays. Only a forecast that held eases them."""
        forecast = expected.risk
        aim = (1 - self.aims.tasks).clip(min=_LEAST_RISK)
        real = (1 - replays.task_chance).clip(min=_LEAST_RISK)
        short, asked = real > aim, self.aims.tasks > 0
        easing = 0.0 if (asked & short & (forecast <= self.allowed)).any() else _EASING
        fitting = np.clip(forecast * aim / real, _LEAST_RISK, np.minimum(_MOST_ALLOWED * aim, 0.99))
        eased = np.where(forecast > _BINDING * self.allowed, fitting, aim).clip(min=self.allowed)
        eased = eased**easing * self.allowed ** (1 - easing)
        allowed = np.where(short, fitting, eased)
        blind = asked & short & (forecast < _BLIND * real)
        earlier = self.earlier * np.where(short, 1, 1 - easing / 2)
        rank = (self.aims.tasks * (expected.finish.shape[1] - 1)).astype(int)
        hoped = np.sort(expected.finish, axis=1)[np.arange(len(rank)), rank]
        earlier = np.where(blind, replays.time_with(self.aims.tasks) - hoped, earlier).clip(min=0)
        needed = _needed_margin(self.aims, replays, _MARGIN_GAIN)
        lowered = self.margin - _EASING * (self.margin - needed).clip(min=0) * (easing > 0)
        margin = np.where(replays.goal_chance < self.aims.goals, needed, lowered)
        return Demands(self.aims, np.where(asked, allowed, 1.0), earlier, margin)

    def with_less_margin(self) -> "Demands":
        """For when the search has found no plan that has all of it."""
        return replace(self, margin=_MARGIN_KEPT * self.margin)


def _needed_margin(aims: Targets, replays: Replays, gain: float) -> Floats:
    """By goal: what the plan has, with `gain` times what it lacks, as far as the curves allow."""
    problem, margin = replays.problem, np.zeros(len(aims.goals))
    lacking = replays.wanted - replays.reached_with(aims.goals)
    lacking = np.where(lacking > 0, np.maximum(gain * lacking, _LEAST_MARGIN_GAIN), lacking)
    for number in np.flatnonzero(aims.goals).tolist():
        goal = problem.all_goals[number]
        planned = _excess(problem, goal, goal_efficiencies(problem, replays.plan, goal))
        best = best_final_efficiency(problem, problem.goal_period(goal))[:, goal.skill]
        margin[number] = min(planned + lacking[number], _excess(problem, goal, best) - 1e-4)
    return margin.clip(min=0)


def _excess(problem: Problem, goal: Goal | TeamGoal, efficiency: Floats) -> float:
    """Over the goal, where the workers have these efficiencies in its skill."""
    if isinstance(goal, Goal):
        return float(efficiency[goal.worker] - goal.efficiency)
    return float(np.sort(efficiency[problem.team_of(goal)])[-goal.workers] - goal.efficiency)
