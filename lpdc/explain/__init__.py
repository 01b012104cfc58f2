"""Constraint costs, conflicts, scenarios and risk."""
