"""A plan as the tables that are published."""

import polars as pl

from lpdc.calendar import Calendar
from lpdc.checking.breaches import breach_table, worded_breaches
from lpdc.domain import Plan, Problem
from lpdc.domain.experience import row_efficiencies
from lpdc.pipeline.plan_tables import load, skills, work
from lpdc.pipeline.plan_tables.labels import Dates
from lpdc.schemas.outputs import conform
from lpdc.schemas.settings.report import ReportSettings
from lpdc.wording import Wording


def plan_tables(
    problem: Problem,
    plan: Plan,
    calendar: Calendar,
    settings: ReportSettings | None = None,
    original: Problem | None = None,
) -> dict[str, pl.DataFrame]:
    """Where `problem` is a relaxed one, the breaches are those of the `original`."""
    dates, efficiency = Dates(calendar), row_efficiencies(problem, plan)
    proficiency = (settings or ReportSettings()).proficiency
    say = Wording(calendar=calendar)
    rows = work.schedule(problem, plan, efficiency, dates)
    tables = {
        "schedule": rows,
        "assignments": work.assignments(rows, dates, say),
        "task_outcomes": work.task_outcomes(problem, plan, dates),
        "contracts": load.contracts(problem, plan, dates),
        "worker_load": load.worker_load(problem, plan, efficiency, dates),
        "equipment_use": load.equipment_use(problem, plan, dates),
        "skill_growth": skills.skill_growth(problem, plan),
        "team_goal_outcomes": skills.team_goal_outcomes(problem, plan, dates),
        "fading_skills": skills.fading_skills(problem, plan, proficiency, dates),
        "breaches": breach_table(problem, worded_breaches(original or problem, plan, say)),
    }
    return {name: conform(name, frame) for name, frame in tables.items()}
