"""What each constraint costs, why a case cannot be met, and what if."""

from lpdc.explain.conflicts.causes import plain_causes
from lpdc.explain.conflicts.crews import crew_hints
from lpdc.explain.conflicts.diagnosis import Diagnosis, diagnose
from lpdc.explain.conflicts.evidence import Cause
from lpdc.explain.costs.questions import unknown_names
from lpdc.explain.costs.tables import Costs, price_constraints
from lpdc.explain.scenarios.comparison import Comparison, compare_scenarios
from lpdc.explain.scenarios.overrides import applies, apply_scenarios

__all__ = [
    "Cause",
    "Comparison",
    "Costs",
    "Diagnosis",
    "applies",
    "apply_scenarios",
    "compare_scenarios",
    "crew_hints",
    "diagnose",
    "plain_causes",
    "price_constraints",
    "unknown_names",
]
