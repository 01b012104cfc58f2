"""Proven lower bounds on the cost of any plan. docs/model.md says why each one is valid."""

from lpdc.solve.bounds.bounding import compile_bounds, lower_bound

__all__ = ["compile_bounds", "lower_bound"]
