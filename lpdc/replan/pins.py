"""Pins that events have made impossible in part: those parts give way, with a warning."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lpdc.domain import Fault, Pin, Plan, Problem
from lpdc.domain.arrays import Bools
from lpdc.wording import Wording


def runs(chosen: Bools, first: int = 1) -> Iterator[tuple[int, int]]:
    """The first and last step of each unbroken run, where `chosen` begins at step `first`."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)) + first
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def pin_names(problem: Problem, pin: Pin) -> tuple[str, str]:
    return problem.workers.names[pin.worker], problem.tasks.names[pin.task]


def with_possible_pins(problem: Problem, now: int, say: Wording) -> tuple[Problem, list[Fault]]:
    """Cuts out of each pin the time in which its worker is away or its task is not ready."""
    on_leave = np.zeros(problem.hours.shape, dtype=bool)
    for absence in problem.absences:
        on_leave[absence.worker, absence.first - 1 : absence.last] |= not absence.holiday
    pins, warnings = list[Pin](), []
    for pin in problem.pins:
        worker, task = pin_names(problem, pin)
        steps = np.arange(max(pin.first, now), pin.last + 1)
        away = problem.hours[pin.worker, steps - 1] == 0
        early = steps < problem.tasks.ready[pin.task]
        clashes = {
            f"{worker} is away": away & on_leave[pin.worker, steps - 1],
            f"{task} is not ready": early & ~away,
        }
        for reason, lost in clashes.items():
            if lost.any():
                when = say.between(int(steps[lost][0]), int(steps[lost][-1]))
                message = f"The pin of {worker} to {task} is not kept for {when}: {reason}."
                remedy = "" if (away | early).all() else "The rest of the pin is kept."
                warnings.append(Fault(message, remedy, "pins"))
        # With slots, a pin passes over time off of itself.
        kept = ~early if problem.slots > 1 else ~early & ~away
        pins += [pin._replace(first=a, last=b) for a, b in runs(kept, max(pin.first, now))]
    return replace(problem, pins=tuple(pins)), warnings


def pins_set_aside(asked: Problem, solved: Problem) -> tuple[tuple[str, str], ...]:
    kept = {pin._replace(last=0) for pin in solved.pins}  # the last step depends on the horizon
    broken = (pin for pin in asked.pins if pin._replace(last=0) not in kept)
    return tuple(dict.fromkeys(pin_names(asked, pin) for pin in broken))


def kept_pins(problem: Problem, plan: Plan, pins: tuple[Pin, ...]) -> tuple[Pin, ...]:
    grid, passed_over = plan.task_grid(problem), (problem.hours == 0) & (problem.slots > 1)

    def is_kept(pin: Pin) -> bool:
        cells = pin.worker, slice(pin.first - 1, min(pin.last, plan.finish[pin.task]))
        return bool(((grid[cells] == pin.task) | passed_over[cells]).all())

    return tuple(filter(is_kept, pins))
