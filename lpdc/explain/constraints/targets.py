"""What a plan must achieve: due dates, goals and team goals."""

import math
from typing import Any

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.domain.experience import experience_after, team_members
from lpdc.explain.constraints.easing import Constraint, Draft, Level
from lpdc.wording import Wording, count


class DueDate(Constraint):
    """Its level is a step. Moving it past the horizon lengthens the horizon."""

    def lifted(self, problem: Problem, horizon: int) -> int:
        return problem.last_step(horizon)

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[int]]:
        deadline = max(int(problem.deadline[self.index]), 0)
        return [list(range(deadline + 1, problem.last_step(horizon) + 1))]

    def ease(self, draft: Draft, level: int) -> None:
        draft.due[self.index] = max(draft.due[self.index], level)
        draft.periods = max(draft.periods, draft.problem.period_of(level))

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "due_date", "task": problem.tasks.names[self.index]}

    def is_horizon(self, problem: Problem) -> bool:
        """Whether only the end of the horizon holds the task."""
        return bool(problem.deadline[self.index] != problem.tasks.due[self.index])

    def statement(self, problem: Problem, say: Wording) -> str:
        name, deadline = problem.tasks.names[self.index], int(problem.deadline[self.index])
        if self.is_horizon(problem):
            return f"{name} must finish by the horizon's end in {say.period(problem.periods)}"
        return f"{name} is due {say.ending(deadline)}"

    def remedy(self, problem: Problem, level: int, say: Wording) -> str:
        name = problem.tasks.names[self.index]
        if self.is_horizon(problem):
            return f"lengthen the horizon to {say.period(problem.period_of(level))} for {name}"
        longer = " and lengthen the horizon to it" if level > problem.steps else ""
        return f"move {name} to {say.by(level) if problem.slots > 1 else say.period(level)}{longer}"


class SkillGoal(Constraint):
    keeps_index = False

    def lifted(self, problem: Problem, horizon: int) -> float:
        return 0.0

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[float]]:
        """Hundredths, down to what the worker has with no work at all."""
        goal = problem.goals[self.index]
        idle = efficiency_if_idle(problem, problem.goal_period(goal))[goal.worker, goal.skill]
        highest = math.ceil(round(100 * goal.efficiency, 6)) - 1
        return [[n / 100 for n in range(highest, math.floor(round(100 * idle, 6)) - 1, -1)]]

    def ease(self, draft: Draft, level: float) -> None:
        if level > 0:
            draft.goals[self.index] = draft.goals[self.index]._replace(efficiency=level)
        else:
            del draft.goals[self.index]

    def columns(self, problem: Problem) -> dict[str, Any]:
        goal = problem.goals[self.index]
        worker, skill = problem.workers.names[goal.worker], problem.skills.names[goal.skill]
        return {"kind": "goal", "worker": worker, "skill": skill}

    def statement(self, problem: Problem, say: Wording) -> str:
        names, goal = self.columns(problem), problem.goals[self.index]
        when = f" by {say.period(goal.due)}" if goal.due else ""
        return f"{names['worker']} must reach {goal.efficiency:g} in {names['skill']}{when}"

    def remedy(self, problem: Problem, level: float, say: Wording) -> str:
        names = self.columns(problem)
        goal = f"{names['worker']}'s goal in {names['skill']}"
        return f"lower {goal} to {level:g}" if level > 0 else f"drop {goal}"


class TeamTarget(Constraint):
    """A team goal. Its level is the number of workers who must reach it."""

    keeps_index = False

    def lifted(self, problem: Problem, horizon: int) -> int:
        return 0

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[int]]:
        return [list(reversed(range(problem.team_goals[self.index].workers)))]

    def ease(self, draft: Draft, level: int) -> None:
        if level > 0:
            draft.team_goals[self.index] = draft.team_goals[self.index]._replace(workers=level)
        else:
            del draft.team_goals[self.index]

    def columns(self, problem: Problem) -> dict[str, Any]:
        skill = problem.skills.names[problem.team_goals[self.index].skill]
        return {"kind": "team_goal", "skill": skill}

    def statement(self, problem: Problem, say: Wording) -> str:
        goal, skill = problem.team_goals[self.index], self.columns(problem)["skill"]
        when = f" by {say.period(goal.due)}" if goal.due else ""
        return f"{count(goal.workers, 'worker')} must reach {goal.efficiency:g} in {skill}{when}"

    def remedy(self, problem: Problem, level: int, say: Wording) -> str:
        goal = f"the team goal in {self.columns(problem)['skill']}"
        return f"lower {goal} to {count(level, 'worker')}" if level > 0 else f"drop {goal}"


def no_due_dates(problem: Problem) -> dict[Constraint, Level]:
    """The easing that moves every due date to the end of the horizon."""
    early = np.flatnonzero(problem.tasks.due < problem.steps).tolist()
    return dict.fromkeys(map(DueDate, early), problem.steps)


def efficiency_if_idle(problem: Problem, period: int) -> Floats:
    """Worker x skill, once the period has ended. No plan leaves anybody below it."""
    return problem.efficiency(problem.experience * problem.skills.retention**period)


def goal_levels(problem: Problem, plan: Plan) -> list[float]:
    """The efficiency that the plan reaches for each goal."""
    reached = _efficiencies(problem, plan, set(map(problem.goal_period, problem.goals)))
    return [float(reached[problem.goal_period(g)][g.worker, g.skill]) for g in problem.goals]


def team_levels(problem: Problem, plan: Plan) -> list[int]:
    return [len(members) for members in team_members(problem, plan)]


def _efficiencies(problem: Problem, plan: Plan, periods: set[int]) -> dict[int, Floats]:
    return {n: problem.efficiency(experience_after(problem, plan, n)) for n in periods}
