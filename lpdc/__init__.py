"""A workforce planner that knows that people learn."""

__version__ = "0.1.0"
