"""Goals keep the date that they were set for, however far the horizon has rolled since."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np

from lpdc.domain import Fault, Goal, Plan, Problem, TeamGoal
from lpdc.domain.arrays import TOLERANCE
from lpdc.domain.experience import experience_after
from lpdc.ingest import Case
from lpdc.replan.state import GoalKey, SetGoal, State
from lpdc.wording import count, listing

AnyGoal = Goal | TeamGoal


def all_goals(problem: Problem) -> tuple[AnyGoal, ...]:
    return *problem.goals, *problem.team_goals


def with_goals(problem: Problem, goals: Iterable[AnyGoal]) -> Problem:
    goals = list(goals)
    return replace(
        problem,
        goals=tuple(goal for goal in goals if isinstance(goal, Goal)),
        team_goals=tuple(goal for goal in goals if isinstance(goal, TeamGoal)),
    )


def goal_key(problem: Problem, goal: AnyGoal) -> GoalKey:
    skill = problem.skills.names[goal.skill]
    if isinstance(goal, Goal):
        return GoalKey(problem.workers.names[goal.worker], skill, goal.efficiency, 1)
    return GoalKey(None, skill, goal.efficiency, goal.workers)


def goal_name(key: GoalKey) -> str:
    if key.worker is None:
        return f"The goal of {count(key.workers, 'worker')} at {key.efficiency:g} in {key.skill}"
    return f"{key.worker}'s goal of {key.efficiency:g} in {key.skill}"


def due_in(goal: AnyGoal, period: int, last_period: int) -> AnyGoal:
    return goal._replace(due=period if period < last_period else None)


def date_goals(case: Case, problem: Problem, state: State) -> tuple[SetGoal, ...]:
    """A goal without a `due` is due at the end of the first horizon that held it."""
    horizon, end = case.settings.horizon, case.calendar.periods
    if case.as_of and not state.has_plan and horizon.periods and isinstance(horizon.start, date):
        end += case.calendar.period_from(horizon.start) - 1
    stored = {goal.key: goal for goal in state.goals} if case.as_of else {}
    stated = {
        GoalKey(r.get("worker"), r["skill"], r["efficiency"], r.get("workers", 1)): r["due"]
        for r in (*case.goals.to_dicts(), *case.team_goals.to_dicts())
    }
    goals = []
    for goal in all_goals(problem):
        key = goal_key(problem, goal)
        old, due = stored.get(key), stated[key]
        if due is None:
            due = old.due if old else end
        achieved = due < 1 and (bool(old and old.achieved) or is_met(problem, None, goal, 0))
        goals.append(SetGoal(key.worker, key.skill, key.efficiency, due, key.workers, achieved))
    return tuple(goals)


def with_dated_goals(
    problem: Problem, dated: tuple[SetGoal, ...], periods: int
) -> tuple[Problem, list[Fault]]:
    """Give each goal its date. One whose date has passed is due at once, unless it was met."""
    dates, goals, waiting = {goal.key: goal for goal in dated}, list[AnyGoal](), []
    for goal in all_goals(problem):
        set_goal = dates[goal_key(problem, goal)]
        if set_goal.due > periods:
            waiting.append(f"{set_goal.worker or 'the team'} in {set_goal.skill}")
        elif is_met(problem, None, goal, problem.periods):
            goals.append(goal._replace(due=None))
        elif not set_goal.achieved:
            goals.append(due_in(goal, max(set_goal.due, 1), problem.periods))
    names = listing(waiting, most=8)
    message = f"These goals are due after the horizon, and left for a later run: {names}."
    return with_goals(problem, goals), [Fault(message, file="goals")] if waiting else []


def is_met(problem: Problem, plan: Plan | None, goal: AnyGoal, period: int) -> bool:
    """At the end of the period; with no plan, if nobody works until then."""
    idle = problem.experience * problem.skills.retention**period
    experience = idle if plan is None else experience_after(problem, plan, period)
    able = problem.efficiency(experience)[:, goal.skill] >= goal.efficiency - TOLERANCE
    if isinstance(goal, Goal):
        return bool(able[goal.worker])
    return int(np.count_nonzero(able[problem.team_of(goal)])) >= goal.workers


def period_met(problem: Problem, plan: Plan, goal: AnyGoal, due: int) -> int | None:
    """The first period from `due` on at whose end the goal is met, if there is one."""
    periods = range(min(max(due, 0), problem.periods), problem.periods + 1)
    return next((period for period in periods if is_met(problem, plan, goal, period)), None)
