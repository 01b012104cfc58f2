"""What pricing asks: how much does this easing save?"""

from dataclasses import dataclass

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Ints
from lpdc.domain.timing import pull_back
from lpdc.explain.conflicts.evidence import undated_windows
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Easing,
    SkillGoal,
    goal_levels,
    no_due_dates,
)
from lpdc.wording import Wording

_DUE_DATE_STEPS = 6
_GOAL_STEPS = 4


@dataclass(eq=False)
class Question:
    easing: Easing
    columns: dict[str, str]  # the kind and the names
    constraint: Constraint | None = None  # None for a group
    wider: "Question | None" = None  # eases at least as much, so its bound holds here too
    step: int = 0  # along a curve
    free_because: str = ""  # a proof that it saves nothing
    own_bound: float = 0.0  # no plan costs less under this easing
    visits: int = 0
    exact_seconds: float = 0.0  # of its longest exact solve; infinite once one has had a proof
    failure: str = ""  # why its latest re-solve failed


def lifts(problem: Problem, say: Wording) -> list[Question]:
    """All due dates, all goals, and then each one alone."""
    dates = {DueDate(n): why for n, why in enumerate(_why_dates_are_free(problem, say))}
    goals = {SkillGoal(n): why for n, why in enumerate(_why_goals_are_free(problem))}
    all_dates = Question(no_due_dates(problem), {"kind": "all_due_dates"})
    all_goals = Question({goal: 0.0 for goal in goals if not goals[goal]}, {"kind": "all_goals"})
    if not all_dates.easing:
        all_dates.free_because = "no task is due before the end of the horizon"
    if not all_goals.easing:
        all_goals.free_because = "every goal is met already" if goals else "there are no goals"
    singles = [
        Question(
            {constraint: constraint.lifted(problem, problem.periods)},
            constraint.columns(problem),
            constraint,
            wider=group,
            free_because=why,
        )
        for group, members in ((all_dates, dates.items()), (all_goals, goals.items()))
        for constraint, why in members
    ]
    return [all_dates, all_goals, *singles]


def _why_dates_are_free(problem: Problem, say: Wording) -> list[str]:
    """By task; empty where there is no proof."""
    reasons = []
    needed = _needed_by_successors(problem).tolist()
    for name, due, latest in zip(problem.tasks.names, problem.tasks.due, needed, strict=True):
        if due >= problem.steps:
            reasons.append(f"{name} is not due before the end of the horizon")
        elif latest <= due:
            reasons.append(f"the tasks that follow need {name} by {say.by(latest)} anyway")
        else:
            reasons.append("")
    return reasons


def _needed_by_successors(problem: Problem) -> Ints:
    """The last period in which each task can finish, even with no due date of its own."""
    shortest = undated_windows(problem).shortest

    def latest_release(task: int, finish: int) -> int:
        return int(min(finish, problem.deadline[task]) - shortest[task] + 1)

    return pull_back(problem, np.full(len(problem.tasks), problem.steps), latest_release)[1]


def _why_goals_are_free(problem: Problem) -> list[str]:
    today = problem.efficiency(problem.experience)
    return [
        f"{problem.workers.names[goal.worker]} is at {today[goal.worker, goal.skill]:.3g} already"
        if today[goal.worker, goal.skill] >= goal.efficiency
        else ""
        for goal in problem.goals
    ]


def curve(problem: Problem, lift: Question, witness: Plan) -> list[Question]:
    """Steps from the constraint to where the witness is, beyond which no more was saved."""
    constraint = lift.constraint
    assert constraint is not None
    levels: list[float]
    if isinstance(constraint, DueDate):
        due, finish = (
            int(problem.tasks.due[constraint.index]),
            int(witness.finish[constraint.index]),
        )
        levels = [*range(due + 1, finish)[: _DUE_DATE_STEPS - 1], finish]
    else:
        goal = problem.goals[constraint.index].efficiency
        floor = int(100 * goal_levels(problem, witness)[constraint.index] + 1e-4) / 100
        steps = (goal + (floor - goal) * n / _GOAL_STEPS for n in range(1, _GOAL_STEPS + 1))
        levels = sorted({x for step in steps if (x := round(step, 2)) < goal}, reverse=True)
    points, wider = [], lift
    for number, level in reversed(list(enumerate(levels, 1))):
        step = int(level) - due if isinstance(constraint, DueDate) else number
        wider = Question({constraint: level}, lift.columns, constraint, wider, step)
        points.append(wider)
    return points[::-1]
