"""Problems, plans, what follows from a plan, and the rule checker. Needs NumPy only."""

from lpdc.domain.checker import Breach, check_plan
from lpdc.domain.curve import Curve
from lpdc.domain.faults import Fault, InputError
from lpdc.domain.plan import Contract, Cost, Plan
from lpdc.domain.problem import (
    IDLE,
    UNPLANNED,
    Absence,
    Goal,
    Outsourcing,
    Pin,
    Precedence,
    Problem,
    Skills,
    Tasks,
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
    "Fault",
    "Goal",
    "InputError",
    "Outsourcing",
    "Pin",
    "Plan",
    "Precedence",
    "Problem",
    "Skills",
    "Tasks",
    "Transfer",
    "Workers",
    "check_plan",
]
