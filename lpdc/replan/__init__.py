"""Replanning: pick up from what happened, solve near the previous plan, and say what changed."""

from lpdc.replan.published import as_published
from lpdc.replan.recording import Record, record
from lpdc.replan.situation import Situation, pick_up
from lpdc.replan.slips import as_promised, given_way, goal_slips
from lpdc.replan.solving import Solved, solve_again
from lpdc.replan.variant import varied

__all__ = [
    "Record",
    "Situation",
    "Solved",
    "as_promised",
    "as_published",
    "given_way",
    "goal_slips",
    "pick_up",
    "record",
    "solve_again",
    "varied",
]
