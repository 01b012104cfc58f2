"""A stored state in this run's steps and periods, which may begin later or differ in length."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from lpdc.calendar import Calendar
from lpdc.replan.state import Assignment, State
from lpdc.replan.steps import days_before


@dataclass(frozen=True)
class _Scale:
    """Old units of time in new ones."""

    offset: Fraction  # where the first old unit begins
    length: Fraction  # of an old unit

    def begin(self, unit: int) -> int:
        return math.floor(self.offset + (unit - 1) * self.length) + 1

    def end(self, unit: int) -> int:
        return math.ceil(self.offset + unit * self.length)


def renumbered(state: State, calendar: Calendar) -> State:
    periods = _Scale(Fraction(0), Fraction(1))
    if state.start and calendar.start:
        old_days, days = (
            replace(calendar, period=state.period).days_per_period,
            calendar.days_per_period,
        )
        periods = _Scale(
            Fraction(days_before(calendar, state.start), days), Fraction(old_days, days)
        )
    steps = _Scale(periods.offset * calendar.slots, periods.length * calendar.slots / state.slots)
    hours = calendar.hours_per_period / calendar.slots
    return replace(
        state,
        start=calendar.start,
        period=calendar.period,
        slots=calendar.slots,
        first=steps.begin(state.first) if state.has_plan else 1,
        last=steps.end(state.last) if state.has_plan else 0,
        rescaled=state.rescaled or steps.length != 1,
        tasks={
            name: replace(
                task,
                due=None if task.due is None else steps.end(task.due),
                finish=None if task.finish is None else steps.end(task.finish),
                start=None if task.start is None else steps.begin(task.start),
            )
            for name, task in state.tasks.items()
        },
        assignments=tuple(part for a in state.assignments for part in _parts(a, steps, hours)),
        orders=tuple(
            replace(o, sent=steps.begin(o.sent), back=steps.end(o.back)) for o in state.orders
        ),
        contracts=tuple(
            replace(c, first=periods.begin(c.first), last=periods.end(c.last))
            for c in state.contracts
        ),
        goals=tuple(
            replace(
                goal,
                due=periods.end(goal.due),
                planned=None if goal.planned is None else periods.end(goal.planned),
            )
            for goal in state.goals
        ),
        numbers={cell: periods.end(period) for cell, period in state.numbers.items()},
        payments=tuple(replace(p, step=steps.begin(p.step)) for p in state.payments),
    )


def _parts(assignment: Assignment, steps: _Scale, slot_hours: float) -> Iterator[Assignment]:
    """A long step's work takes as many short ones as it needs, from the beginning."""
    if steps.length <= 1:
        yield replace(assignment, step=steps.end(assignment.step))
        return
    span = range(steps.begin(assignment.step), steps.end(assignment.step) + 1)
    used = span[: max(math.ceil(assignment.work / assignment.efficiency / slot_hours - 1e-6), 1)]
    work, overtime = assignment.work / len(used), assignment.overtime / len(used)
    yield from (replace(assignment, step=step, work=work, overtime=overtime) for step in used)
