"""The steps from a constraint to where its whole saving is reached."""

import math
from collections.abc import Iterator
from typing import Any

from lpdc.domain import Plan, Problem
from lpdc.explain.constraints import (
    DueDate,
    Level,
    SkillGoal,
    TeamTarget,
    goal_levels,
    team_levels,
)
from lpdc.explain.costs.questions import Question
from lpdc.wording import Wording, count, percent

_MOST_POINTS = 6
_GOAL_POINTS = 4
_Point = tuple[Level, dict[str, Any]]


def curve(problem: Problem, lift: Question, witness: Plan, say: Wording) -> list[Question]:
    """It ends where the witness is, since no more was saved beyond. Equipment has no curve."""
    constraint, levels = lift.constraint, list[_Point]()
    if isinstance(constraint, DueDate):
        levels += _later_dates(problem, constraint.index, witness, say)
    elif isinstance(constraint, SkillGoal):
        levels += _lower_goals(problem, constraint.index, witness)
    elif isinstance(constraint, TeamTarget):
        levels += _smaller_teams(problem, constraint.index, witness)
    points, wider = [], lift
    for level, columns in reversed(levels):
        assert constraint is not None
        wider = Question({constraint: level}, lift.columns | columns, constraint, wider, True)
        points.append(wider)
    return points[::-1]


def _later_dates(problem: Problem, task: int, witness: Plan, say: Wording) -> Iterator[_Point]:
    due, finish = int(problem.tasks.due[task]), int(witness.finish[task])
    unit = _unit_of_delay(problem, finish - due, say)
    delays = range(unit, finish - due, unit)[: _MOST_POINTS - 1]
    for delay in (*delays, finish - due) if finish > due else ():
        level = due + delay
        place = {"due": problem.period_of(level), "due_slot": problem.slot_of(level)}
        yield level, place | {"step": delay, "eased": f"{say.length(delay)} later"}


def _unit_of_delay(problem: Problem, delay: int, say: Wording) -> int:
    """In steps: the shortest of a slot, half a day, a day and a period that spans the delay."""
    days = say.calendar.days_per_period if say.calendar else 1
    units = [problem.slots // n for n in (problem.slots, 2 * days, days) if problem.slots % n == 0]
    return next((unit for unit in units if delay <= _MOST_POINTS * unit), problem.slots)


def _lower_goals(problem: Problem, index: int, witness: Plan) -> Iterator[_Point]:
    goal = problem.goals[index].efficiency
    floor = math.floor(100 * goal_levels(problem, witness)[index] + 1e-4) / 100
    steps = (goal + (floor - goal) * n / _GOAL_POINTS for n in range(1, _GOAL_POINTS + 1))
    levels = sorted({x for step in steps if (x := round(step, 2)) < goal}, reverse=True)
    for number, level in enumerate(levels, 1):
        yield level, {"step": number, "efficiency": level, "eased": f"a goal of {percent(level)}"}


def _smaller_teams(problem: Problem, index: int, witness: Plan) -> Iterator[_Point]:
    goal = problem.team_goals[index]
    most = goal.workers - team_levels(problem, witness)[index]
    for fewer in (*range(1, most)[: _MOST_POINTS - 1], most) if most > 0 else ():
        columns = {"workers": goal.workers - fewer, "efficiency": goal.efficiency, "step": fewer}
        yield goal.workers - fewer, columns | {"eased": f"{count(fewer, 'worker')} fewer"}
