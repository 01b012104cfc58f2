"""Experience and efficiency as a plan is carried out (rules 2, 3, 19 and 20)."""

from collections import defaultdict
from typing import Any

import numpy as np

from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.domain.curve import effective_experience
from lpdc.domain.plan import Plan
from lpdc.domain.problem import Goal, Problem, TeamGoal

Amount = Any  # a number, or an array with one value for each replay of a plan


class Experience:
    """Everybody's experience. Move it to each step in turn, and give it the work done there."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._periods_ended = 0
        self._gained: dict[tuple[int, int], tuple[Amount, int]] = {}  # own, and when it stood
        self._retention = problem.skills.retention.tolist()
        self._sources = defaultdict(list)
        for source, target, share in problem.transfers:
            self._sources[target].append((source, share))

    def move_to(self, step: int) -> None:
        """To the beginning of the step. Each period that ends on the way takes its toll."""
        self._periods_ended = self._problem.period_of(step) - 1

    def gain(self, worker: int, skill: int, work: Amount) -> None:
        self._gained[worker, skill] = self.own(worker, skill) + work, self._periods_ended

    def own(self, worker: int, skill: int) -> Amount:
        own, since = self._gained.get((worker, skill), (self._problem.experience[worker, skill], 0))
        return own * self._retention[skill] ** (self._periods_ended - since)

    def effective(self, worker: int, skill: int) -> Amount:
        """Own and transferred experience: the point on the skill's curve."""
        moved = sum(share * self.own(worker, source) for source, share in self._sources[skill])
        cap = self._problem.skills.transfer_cap[skill]
        return effective_experience(self.own(worker, skill), moved, cap)

    def efficiency(self, worker: int, skill: int) -> Amount:
        level = self._problem.skills.curves[skill].at(self.effective(worker, skill))
        return self._problem.pace[worker, skill] * level


def row_efficiencies(problem: Problem, plan: Plan) -> Floats:
    """By row of the schedule: the worker's efficiency as that row begins."""
    experience, efficiencies = Experience(problem), np.empty(len(plan.work))
    workers, skills = plan.worker.tolist(), problem.tasks.skill[plan.task].tolist()
    steps = plan.step.tolist()
    for row in np.argsort(plan.step, kind="stable").tolist():
        experience.move_to(steps[row])
        efficiencies[row] = experience.efficiency(workers[row], skills[row])
        experience.gain(workers[row], skills[row], plan.work[row])
    return efficiencies


def row_capacities(problem: Problem, plan: Plan) -> Floats:
    """By row of the schedule: the most work that it could hold, with its overtime."""
    return (plan.hours(problem) + plan.overtime) * row_efficiencies(problem, plan)


def experience_after(problem: Problem, plan: Plan, period: int | None = None) -> Floats:
    """Own experience, worker x skill, once a period has ended; by default the horizon."""
    period = problem.periods if period is None else period
    rows, retention = plan.step <= problem.last_step(period), problem.skills.retention
    skill, age = problem.tasks.skill[plan.task[rows]], period - problem.period_of(plan.step[rows])
    experience = problem.experience * retention**period
    np.add.at(
        experience, (plan.worker[rows], skill), plan.work[rows] * retention[skill] ** (age + 1)
    )
    return experience


def goal_efficiencies(problem: Problem, plan: Plan, goal: Goal | TeamGoal) -> Floats:
    """By worker: the efficiency in the goal's skill when the goal is judged."""
    experience = experience_after(problem, plan, problem.goal_period(goal))
    return problem.efficiency(experience)[:, goal.skill]


def needs_practice(problem: Problem, goal: Goal | TeamGoal) -> bool:
    """Whether the goal would be missed if nobody did any work."""
    left = problem.experience * problem.skills.retention ** problem.goal_period(goal)
    met = problem.efficiency(left)[:, goal.skill] >= goal.efficiency - TOLERANCE
    if isinstance(goal, Goal):
        return not met[goal.worker]
    return bool(met[problem.team_of(goal)].sum() < goal.workers)


def team_members(problem: Problem, plan: Plan) -> list[set[int]]:
    """The workers whom the plan takes to each team goal."""
    periods = set(map(problem.goal_period, problem.team_goals))
    reached = {n: problem.efficiency(experience_after(problem, plan, n)) for n in periods}
    members = []
    for goal in problem.team_goals:
        team, level = problem.team_of(goal), reached[problem.goal_period(goal)][:, goal.skill]
        members.append(set(team[level[team] >= goal.efficiency - TOLERANCE].tolist()))
    return members
