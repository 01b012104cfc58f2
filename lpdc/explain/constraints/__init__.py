"""The constraints that a planner can give up, and the problem that is left when they do."""

from lpdc.explain.constraints.attendance import Leave, Pinning, leaves
from lpdc.explain.constraints.easing import Constraint, Easing, Level, ease
from lpdc.explain.constraints.staffing import (
    CrewLimit,
    CrewSize,
    EquipmentCount,
    OneOwner,
    Qualification,
    Supervision,
    staffing_rules,
)
from lpdc.explain.constraints.targets import (
    DueDate,
    SkillGoal,
    TeamTarget,
    efficiency_if_idle,
    goal_levels,
    no_due_dates,
    team_levels,
)

__all__ = [
    "Constraint",
    "CrewLimit",
    "CrewSize",
    "DueDate",
    "Easing",
    "EquipmentCount",
    "Leave",
    "Level",
    "OneOwner",
    "Pinning",
    "Qualification",
    "SkillGoal",
    "Supervision",
    "TeamTarget",
    "ease",
    "efficiency_if_idle",
    "goal_levels",
    "leaves",
    "no_due_dates",
    "staffing_rules",
    "team_levels",
]
