"""The problem on the terms of the last published plan, to judge that plan or an edited copy."""

from dataclasses import replace

import numpy as np

from lpdc.domain import Problem
from lpdc.replan.goals import all_goals, due_in, goal_key, with_goals
from lpdc.replan.horizon import cut_at
from lpdc.replan.pins import pin_names
from lpdc.replan.soft_constraints import SoftConstraints
from lpdc.replan.state import State


def as_published(soft: SoftConstraints, state: State) -> Problem:
    """What gave way in the state's plan does so again, by as much."""
    extended = soft.extended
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
