"""The problem that a published plan solved, so that an edited copy is judged by the same rules."""

from dataclasses import replace

import numpy as np

from lpdc.domain import Problem
from lpdc.replan.goals import all_goals, due_in, goal_key, with_goals
from lpdc.replan.horizon import cut_at
from lpdc.replan.pins import pin_names
from lpdc.replan.situation import Situation


def as_published(situation: Situation) -> Problem:
    """The situation has picked up from that plan's own state. What gave way then does so again."""
    soft, state, extended = situation.soft, situation.state, situation.soft.extended
    if situation.case.as_of is None or not state.has_plan:
        return situation.problem
    periods = min(max(soft.periods, int(extended.period_of(state.last))), extended.periods)
    problem, tasks = cut_at(extended, periods), extended.tasks
    finish = {name: task.finish or 0 for name, task in state.tasks.items()}
    planned = np.array([finish.get(name, 0) for name in tasks.names], dtype=np.int64)
    due = np.where(soft.dates, np.maximum(tasks.due, planned), tasks.due)
    reached, goals = {goal.key: goal.planned for goal in state.goals}, []
    for goal in all_goals(problem):
        key, period = goal_key(problem, goal), goal.due or soft.periods
        if (met := reached.get(key, period) if key in soft.goals else period) is not None:
            goals.append(due_in(goal, max(met, period), periods))
    pins = tuple(pin for pin in problem.pins if pin_names(problem, pin) not in state.pins_aside)
    return with_goals(replace(problem, tasks=replace(tasks, due=due), pins=pins), goals)
