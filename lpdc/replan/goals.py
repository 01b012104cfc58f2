"""Goals keep the date that they were set for, however far the horizon has rolled since."""

from dataclasses import replace
from datetime import date

import numpy as np

from lpdc.domain import Goal, Plan, Problem
from lpdc.domain.arrays import TOLERANCE
from lpdc.ingest import Case
from lpdc.replan.state import Memory, SetGoal


def date_goals(case: Case, memory: Memory) -> tuple[SetGoal, ...]:
    """A goal without a `due` is due at the end of the first horizon that held it."""
    horizon, end = case.settings.horizon, case.calendar.periods
    if case.as_of and not memory.has_plan and horizon.periods and isinstance(horizon.start, date):
        end += case.calendar.period_from(horizon.start) - 1
    dates = {(g.worker, g.skill, g.efficiency): g.due for g in memory.goals} if case.as_of else {}
    rows = case.goals.select("worker", "skill", "efficiency", "due").iter_rows()
    return tuple(
        SetGoal(
            worker, skill, level, dates.get((worker, skill, level), end) if due is None else due
        )
        for worker, skill, level, due in rows
    )


def period_reached(problem: Problem, plan: Plan | None, goal: Goal) -> int | None:
    """The period by whose end the goal is met: 0 if it is met already, None if it never is."""
    gains = np.zeros((problem.periods + 1, len(problem.skills)))
    if plan is not None:
        rows = plan.worker == goal.worker
        gains[plan.period[rows], problem.tasks.skill[plan.task[rows]]] = plan.work[rows]
    inflows = tuple(transfer for transfer in problem.transfers if transfer.to_skill == goal.skill)
    experience = replace(problem, transfers=inflows).effective_experience(
        problem.experience[goal.worker] + gains.cumsum(axis=0)
    )
    efficiency = problem.skills.curves[goal.skill].at(experience[:, goal.skill])
    met = efficiency >= goal.efficiency - TOLERANCE
    return int(met.argmax()) if met.any() else None
