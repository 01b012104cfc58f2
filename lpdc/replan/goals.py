"""Goals keep the date that they were set for, however far the horizon has rolled since."""

from datetime import date

import numpy as np

from lpdc.domain import Goal, Plan, Problem
from lpdc.domain.arrays import TOLERANCE
from lpdc.domain.experience import Experience
from lpdc.ingest import Case
from lpdc.replan.state import SetGoal, State


def date_goals(case: Case, state: State) -> tuple[SetGoal, ...]:
    """A goal without a `due` is due at the end of the first horizon that held it."""
    horizon, end = case.settings.horizon, case.calendar.periods
    if case.as_of and not state.has_plan and horizon.periods and isinstance(horizon.start, date):
        end += case.calendar.period_from(horizon.start) - 1
    dates = {(g.worker, g.skill, g.efficiency): g.due for g in state.goals} if case.as_of else {}
    rows = case.goals.select("worker", "skill", "efficiency", "due").iter_rows()
    return tuple(
        SetGoal(
            worker, skill, level, dates.get((worker, skill, level), end) if due is None else due
        )
        for worker, skill, level, due in rows
    )


def period_reached(problem: Problem, plan: Plan | None, goal: Goal) -> int | None:
    """The period by whose end the goal is met: 0 if it is met already, None if it never is."""
    experience = Experience(problem)

    def is_met() -> bool:
        return bool(experience.efficiency(goal.worker, goal.skill) >= goal.efficiency - TOLERANCE)

    if is_met():
        return 0
    if plan is not None:
        rows = np.flatnonzero(plan.worker == goal.worker)
        for row in rows[np.argsort(plan.step[rows], kind="stable")]:
            experience.gain(goal.worker, problem.tasks.skill[plan.task[row]], plan.work[row])
            if is_met():
                return int(plan.step[row])
    return None
