"""How likely a plan is to hold."""

from lpdc.explain.risk.assessment import assess_risk

__all__ = ["assess_risk"]
