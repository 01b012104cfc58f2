"""The chance that no plan can beat, which tells a date that is too tight from a poor search.

Each task gets the best crew that there can be, or its supplier if that is quicker, as soon as its
links allow. Nothing competes for people or equipment.
"""

import numpy as np

from lpdc.domain import LinkKind, Outsourcing, Problem
from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.explain.risk.variation import Variation
from lpdc.solve.time_windows import Quickest

_DRAWS, _HALVINGS = 2000, 16


def best_chances(problem: Problem, variation: Variation) -> Floats:
    """By task: an estimate that errs on the high side."""
    tasks, quickest = problem.tasks, Quickest(problem, learning_at_once=True)
    hours = tasks.volume * variation.overruns(problem, _DRAWS, np.random.default_rng(0))
    start, finish = np.zeros((2, len(tasks), _DRAWS))
    for task in problem.task_order:
        start[task], finish[task] = max(tasks.ready[task] - 1, 0), tasks.earliest_finish[task] - 1
        for before, _, lag, kind in problem.links_to[task]:
            held = finish if kind == LinkKind.FF else start
            after = start if kind == LinkKind.SS else finish
            held[task] = np.maximum(held[task], after[before] + lag)
        ends = _soonest_end(problem, task, quickest.work_by_step(task), start[task], hours[:, task])
        finish[task] = np.maximum(finish[task], ends)
    due = np.minimum(tasks.due, problem.steps)
    return np.asarray((finish <= due[:, None] + TOLERANCE).mean(axis=1))


def _soonest_end(problem: Problem, task: int, done: Floats, start: Floats, hours: Floats) -> Floats:
    """By draw, in steps. `done` is the most work that the staff can do by each step's end."""
    kind, lead = problem.tasks.outsourcing[task], problem.supplier_steps[task]
    if problem.tasks.must_outsource[task] or (kind != Outsourcing.NO and lead <= 0):
        return np.asarray(start + lead)
    steps = np.arange(len(done))
    before, low, high = np.interp(start, steps, done), start, np.maximum(start, len(done))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        share = (np.interp(middle, steps, done) - before) / hours
        if kind == Outsourcing.PARTIAL:
            share += (middle - start) / lead
        low, high = np.where(share < 1, middle, low), np.where(share < 1, high, middle)
    return low if kind == Outsourcing.NO else np.minimum(low, start + lead)
