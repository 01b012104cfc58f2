"""What pricing asks: how much does this easing save?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lpdc.domain import Fault, Problem
from lpdc.domain.arrays import Ints
from lpdc.domain.timing import pull_back
from lpdc.explain.conflicts.evidence import undated_windows
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Easing,
    EquipmentCount,
    Level,
    SkillGoal,
    TeamTarget,
    efficiency_if_idle,
    no_due_dates,
)
from lpdc.names import did_you_mean, name_key
from lpdc.wording import Wording, efficiency, quoted

_NAME_COLUMNS = ("task", "worker", "skill", "equipment")


@dataclass(eq=False)
class Question:
    easing: Easing
    columns: dict[str, Any]  # of its row: the kind, the names and the constraint in words
    constraint: Constraint | None = None  # None for a group
    wider: "Question | None" = None  # eases at least as much, so its bound holds here too
    on_curve: bool = False
    free_because: str = ""  # a proof that it saves nothing
    own_bound: float = 0.0  # no plan costs less under this easing
    visits: int = 0  # jobs that have ended
    searches: int = 0  # that were begun
    seconds: float = 0.0  # that those were granted
    confirmations: int = 0  # searches that have found its present saving again
    exact_seconds: float = 0.0  # of its longest exact solve; infinite once one has had a proof
    failure: str = ""  # why its latest re-solve failed


def lifts(problem: Problem, say: Wording, only: Sequence[str] = ()) -> list[Question]:
    """All due dates, all goals, and each constraint alone; or only the constraints so named."""
    dates, goals = _dates(problem, say), _goals(problem)
    all_dates = _group(no_due_dates(problem), "all_due_dates", "all due dates")
    open_goals = {goal: goal.lifted(problem, problem.periods) for goal in goals if not goals[goal]}
    all_goals = _group(open_goals, "all_goals", "all goals")
    if not all_dates.easing:
        all_dates.free_because = "no task is due before the end of the horizon"
    if not all_goals.easing:
        all_goals.free_because = "every goal is met already" if goals else "there are no goals"

    def single(constraint: Constraint, level: Level, group: Question | None, why: str) -> Question:
        words = (
            f"{problem.tasks.names[constraint.index]} is due {say.ending(int(due))}"
            if isinstance(constraint, DueDate)
            and (due := problem.tasks.due[constraint.index]) < problem.steps
            else constraint.statement(problem, say)
        )
        columns = constraint.columns(problem) | {"constraint": words}
        return Question({constraint: level}, columns, constraint, group, free_because=why)

    singles = [
        single(constraint, constraint.lifted(problem, problem.periods), group, why)
        for group, members in ((all_dates, dates), (all_goals, goals))
        for constraint, why in members.items()
    ]
    for index, there in enumerate(problem.equipment.count.tolist()):
        why = "" if EquipmentCount(index).can_bind(problem) else "no plan could use one more"
        singles.append(single(EquipmentCount(index), there + 1, None, why))
    if not only:
        return [all_dates, all_goals, *singles]
    keys = set(map(name_key, only))
    return [each for each in singles if not keys.isdisjoint(map(name_key, _names(each.columns)))]


def unknown_names(problem: Problem, only: Sequence[str]) -> list[Fault]:
    """For each name that belongs to no constraint."""
    equipment = map(EquipmentCount, range(len(problem.equipment)))
    others = (each.columns(problem) for each in (*_goals(problem), *equipment))
    known = [*problem.tasks.names, *(name for columns in others for name in _names(columns))]
    keys = set(map(name_key, known))
    remedy = "Name a task that is still to do, an equipment, or the worker or skill of a goal."
    return [
        Fault(f"There is nothing to price for {quoted(name)}.", did_you_mean(name, known, remedy))
        for name in only
        if name_key(name) not in keys
    ]


def _names(columns: dict[str, Any]) -> list[str]:
    return [columns[column] for column in _NAME_COLUMNS if column in columns]


def _group(easing: Easing, kind: str, words: str) -> Question:
    return Question(easing, {"kind": kind, "constraint": words})


def _dates(problem: Problem, say: Wording) -> dict[Constraint, str]:
    """Each with the proof that it is free, if there is one."""
    reasons: dict[Constraint, str] = {}
    for task, latest in enumerate(_needed_by_successors(problem).tolist()):
        name, due, why = problem.tasks.names[task], problem.tasks.due[task], ""
        if due >= problem.steps:
            why = f"{name} is not due before the end of the horizon"
        elif latest <= due:
            why = f"the tasks that follow need {name} by {say.by(latest)} anyway"
        reasons[DueDate(task)] = why
    return reasons


def _needed_by_successors(problem: Problem) -> Ints:
    """The last step in which each task can finish, even with no due date of its own."""
    horizon = np.full(len(problem.tasks), problem.steps)
    if not problem.precedences:
        return horizon
    shortest = undated_windows(problem).shortest

    def latest_release(task: int, finish: int) -> int:
        return int(min(finish, problem.deadline[task]) - shortest[task] + 1)

    return pull_back(problem, horizon, latest_release)[1]


def _goals(problem: Problem) -> dict[Constraint, str]:
    """As `_dates`. A goal is free if it is met with no practice, however the skill fades."""
    periods = {
        *map(problem.goal_period, problem.goals),
        *map(problem.goal_period, problem.team_goals),
    }
    idle = {period: efficiency_if_idle(problem, period) for period in periods}
    reasons: dict[Constraint, str] = {}
    for index, goal in enumerate(problem.goals):
        level = idle[problem.goal_period(goal)][goal.worker, goal.skill]
        why = f"{problem.workers.names[goal.worker]} is at {efficiency(level)} without practice"
        reasons[SkillGoal(index)] = why if level >= goal.efficiency else ""
    for index, team in enumerate(problem.team_goals):
        levels = idle[problem.goal_period(team)][problem.team_of(team), team.skill]
        met = np.count_nonzero(levels >= team.efficiency) >= team.workers
        reasons[TeamTarget(index)] = "enough of the staff are there without practice" if met else ""
    return reasons
