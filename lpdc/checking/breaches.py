"""The rule checker's breaches as people read them: in days and times, and each once."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from lpdc.domain import Breach, Plan, Problem, check_plan
from lpdc.wording import DASH, Wording

# The checker writes each step between two NULs, which no name holds, to be worded here.
_STEP = re.compile(r"(?P<ending>finishes |finish |due )?(?P<in>in )?\0(?P<step>-?\d+)\0")
_LAST_DATED_PERIOD = 10_000  # an edited table may name any period


def worded_breaches(problem: Problem, plan: Plan, say: Wording) -> list[Breach]:
    """With slots, a breach that goes on for several of them is given once, at its first."""
    if problem.slots == 1:
        return check_plan(problem, plan)
    breaches = check_plan(problem, plan, lambda step: f"\0{step}\0")
    return [_worded(breach, last, problem, say) for breach, last in _merged(problem, breaches)]


def during(say: Wording, first: int, last: int) -> str:
    """Steps with their preposition: 'in period 2', 'on Tue 12 Jan' or 'from ... to ...'."""
    if not say.calendar or say.calendar.slots == 1:
        return f"in {Wording().periods(first, last)}"
    text = say.between(first, last)
    if f" {DASH} " in text:
        return f"from {text.replace(DASH, 'to')}"
    return f"{'on' if say.calendar.start else 'in'} {text}"


def breach_table(problem: Problem, breaches: Sequence[Breach]) -> pl.DataFrame:
    def name(names: Sequence[str], index: int | None) -> str | None:
        return None if index is None else names[index]

    steps = [breach.step for breach in breaches]
    return pl.DataFrame(
        {
            "rule": [breach.rule for breach in breaches],
            "message": [breach.message for breach in breaches],
            "worker": [name(problem.workers.names, breach.worker) for breach in breaches],
            "task": [name(problem.tasks.names, breach.task) for breach in breaches],
            "skill": [name(problem.skills.names, breach.skill) for breach in breaches],
            "period": [None if step is None else problem.period_of(step) for step in steps],
            "slot": [None if step is None else problem.slot_of(step) for step in steps],
            "equipment": [name(problem.equipment.names, breach.equipment) for breach in breaches],
        }
    )


def _merged(problem: Problem, breaches: list[Breach]) -> list[tuple[Breach, int | None]]:
    """Each breach with the last step to which it goes on. Days off for all do not end it."""
    open_steps = np.concatenate([[0], np.cumsum(problem.hours.any(axis=0))])
    merged: list[tuple[Breach, int | None]] = []
    latest: dict[str, tuple[int, int]] = {}  # by what is wrong: its place, and its last step
    for breach in breaches:
        if (step := breach.step) is None or not 1 <= step <= problem.steps:
            merged.append((breach, step))
            continue
        fault = breach.message.replace(f"\0{step}\0", "")
        place, last = latest.get(fault, (None, step))
        if place is not None and last < step and open_steps[step - 1] == open_steps[last]:
            merged[place] = merged[place][0], step
        else:
            place = len(merged)
            merged.append((breach, step))
        latest[fault] = place, step
    return merged


def _worded(breach: Breach, last: int | None, problem: Problem, say: Wording) -> Breach:
    def words(found: re.Match[str]) -> str:
        step, ending = int(found["step"]), found["ending"] or ""
        if abs(period := problem.period_of(step)) > _LAST_DATED_PERIOD:
            return f"{ending}{found['in'] or ''}period {period}"
        if ending or not found["in"]:
            return f"{ending}{'by ' if found['in'] else ''}{say.by(step)}"
        if breach.rule == 6:  # a start or a release
            return f"{'on' if say.calendar and say.calendar.start else 'in'} {say.at(step)}"
        return during(say, step, last if last and step == breach.step else step)

    return replace(breach, message=_STEP.sub(words, breach.message))
