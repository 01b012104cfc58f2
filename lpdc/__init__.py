"""A workforce planner that knows that people learn."""
