"""Replanning: pick up from what happened, solve near the previous plan, and say what changed."""

from lpdc.replan.recording import Record, record
from lpdc.replan.situation import Situation, pick_up
from lpdc.replan.solving import Solved, solve_again

__all__ = ["Record", "Situation", "Solved", "pick_up", "record", "solve_again"]
