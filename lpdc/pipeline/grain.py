"""What the summary says about the slots: which were picked, or that one slot wastes time."""

import polars as pl

from lpdc.domain import Problem
from lpdc.wording import Wording, hours, percent

_NOTABLE_SHARE = 0.1  # of the hours that tasks take up
_REMEDY = 'Set slots = "auto" under [horizon] in lpdc.toml to let people do several.'


def grain_note(problem: Problem, say: Wording, picked: bool) -> str:
    """`picked` says that lpdc chose the slots."""
    if problem.slots > 1:
        lead = 'slots = "auto" picked' if picked else "It has"
        return f"{lead} {problem.slots} slots a {say.unit}, each of {say.length(1)}."
    return f'slots = "auto" picked 1 slot: whole {say.unit}s waste little.' if picked else ""


def waste_note(problem: Problem, load: pl.DataFrame, say: Wording) -> str:
    """For a plan with one slot that leaves much of it unused."""
    if problem.slots > 1:
        return ""
    used, wasted = float(load["busy_hours"].sum()), float(load["leftover_hours"].sum())
    if wasted < max(_NOTABLE_SHARE * (used + wasted), problem.hours_per_period):
        return ""
    return (
        f"{hours(wasted)} hours go unused, {percent(wasted / (used + wasted))} of the time on "
        f"tasks, because a person does only one task in a {say.unit}. {_REMEDY}"
    )
