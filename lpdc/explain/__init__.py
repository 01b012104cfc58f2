"""What each constraint costs, why a case cannot be met, and what if."""

from lpdc.explain.causes import Cause, plain_causes
from lpdc.explain.comparison import Comparison, compare_scenarios
from lpdc.explain.costs import Costs, price_constraints
from lpdc.explain.diagnosis import Diagnosis, diagnose
from lpdc.explain.overrides import apply_scenarios

__all__ = [
    "Cause",
    "Comparison",
    "Costs",
    "Diagnosis",
    "apply_scenarios",
    "compare_scenarios",
    "diagnose",
    "plain_causes",
    "price_constraints",
]
