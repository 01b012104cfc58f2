"""What the plan does to people's skills."""

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.domain.experience import experience_after, goal_efficiencies
from lpdc.pipeline.plan_tables.labels import Dates, named


def skill_growth(problem: Problem, plan: Plan) -> pl.DataFrame:
    start, end = problem.experience, experience_after(problem, plan)
    goals = np.full(start.shape, np.nan)
    for goal in problem.goals:
        goals[goal.worker, goal.skill] = np.fmax(goals[goal.worker, goal.skill], goal.efficiency)
    listed = np.nonzero((problem.effective_experience(end) > 0) | ~np.isnan(goals))
    return pl.DataFrame(
        {
            "worker": named(problem.workers.names, listed[0]),
            "skill": named(problem.skills.names, listed[1]),
            "start_experience": start[listed],
            "end_experience": end[listed],
            "start_efficiency": problem.efficiency(start)[listed],
            "end_efficiency": problem.efficiency(end)[listed],
            "goal": pl.Series(goals[listed], nan_to_null=True),
            "practice": _practice(problem, plan, problem.periods)[listed],
        }
    )


def team_goal_outcomes(problem: Problem, plan: Plan, dates: Dates) -> pl.DataFrame:
    if not problem.team_goals:
        return pl.DataFrame()
    start, no_work = problem.efficiency(problem.experience), plan.with_rows(plan.step < 0)
    frames = []
    for goal in problem.team_goals:
        team, due = problem.team_of(goal), problem.goal_period(goal)
        end = goal_efficiencies(problem, plan, goal)
        reached = end >= goal.efficiency - TOLERANCE
        unaided = goal_efficiencies(problem, no_work, goal) >= goal.efficiency - TOLERANCE
        nearest = team[np.argsort(-end[team], kind="stable")[: goal.workers]]
        listed = np.union1d(team[reached[team]], nearest)
        people = {
            "worker": named(problem.workers.names, listed),
            "start_efficiency": start[listed, goal.skill],
            "end_efficiency": end[listed],
            "practice": _practice(problem, plan, due)[listed, goal.skill],
            "reached": reached[listed],
            "trained": (reached & ~unaided)[listed],
        }
        frames.append(
            pl.DataFrame(people).with_columns(
                skill=pl.lit(problem.skills.names[goal.skill]),
                goal=pl.lit(goal.efficiency, pl.Float64),
                workers=pl.lit(goal.workers, pl.Int64),
                due_period=pl.lit(due, pl.Int64),
            )
        )
    return pl.concat(frames).with_columns(due_date=dates.last_day("due_period"))


def fading_skills(problem: Problem, plan: Plan, proficiency: float, dates: Dates) -> pl.DataFrame:
    """`proficiency` is a share of the top of each skill's curve."""
    level = proficiency * np.array([curve.ceiling for curve in problem.skills.curves])
    start = problem.efficiency(problem.experience)
    end = problem.efficiency(experience_after(problem, plan))
    staff = problem.qualified & ~problem.workers.temporary[:, None]
    listed = _, skill = np.nonzero(staff & (start >= level - TOLERANCE) & (end < level - TOLERANCE))
    below_from = np.ones(len(skill), dtype=np.int64)
    for period in range(1, problem.periods) if len(skill) else ():
        efficiency = problem.efficiency(experience_after(problem, plan, period))
        below_from[efficiency[listed] >= level[skill] - TOLERANCE] = period + 1
    return pl.DataFrame(
        {
            "worker": named(problem.workers.names, listed[0]),
            "skill": named(problem.skills.names, skill),
            "start_efficiency": start[listed],
            "end_efficiency": end[listed],
            "proficiency": level[skill],
            "period": below_from,
        }
    ).with_columns(end_date=dates.last_day("period"))


def _practice(problem: Problem, plan: Plan, period: int) -> Floats:
    """The work done by the end of the period, worker x skill."""
    done = plan.with_rows(plan.step <= problem.last_step(period))
    practice = np.zeros(problem.experience.shape)
    np.add.at(practice, (done.worker, problem.tasks.skill[done.task]), done.work)
    return practice
