"""Problems, plans, what follows from a plan, and the rule checker. Needs NumPy only."""

from lpdc.domain.checker import Breach, check_plan
from lpdc.domain.curve import Curve
from lpdc.domain.faults import Fault, InputError
from lpdc.domain.plan import Contract, Cost, Plan
from lpdc.domain.problem import (
    IDLE,
    UNPLANNED,
    Absence,
    Equipment,
    Goal,
    LinkKind,
    Need,
    Outsourcing,
    Owner,
    Pin,
    Precedence,
    Problem,
    Skills,
    Tasks,
    TeamGoal,
    Transfer,
    Workers,
)

__all__ = [
    "IDLE",
    "UNPLANNED",
    "Absence",
    "Breach",
    "Contract",
    "Cost",
    "Curve",
    "Equipment",
    "Fault",
    "Goal",
    "InputError",
    "LinkKind",
    "Need",
    "Outsourcing",
    "Owner",
    "Pin",
    "Plan",
    "Precedence",
    "Problem",
    "Skills",
    "Tasks",
    "TeamGoal",
    "Transfer",
    "Workers",
    "check_plan",
]
