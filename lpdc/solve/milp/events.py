"""The step in which something happens to a task, as the paper's delta: 0 before it, then 1."""

import cvxpy as cp
import numpy as np

from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.milp.matrices import matrix, spans, totals, variable


class Event:
    """One variable for each of the given tasks and each step of its window. The last one is 1."""

    def __init__(self, name: str, tasks: Ints, first: Ints, last: Ints, *, integer: bool) -> None:
        """`first` and `last` are by task, for all tasks."""
        self.first, self.last = first, np.maximum(first, last)
        row, self.step = spans(first[tasks], self.last[tasks] + 1)
        self.task = tasks[row]
        self.variable = variable(name, self.step == self.last[self.task], 1, integer=integer)

    def by(self, task: Ints, step: Ints) -> cp.Expression:
        """1 where it has happened by the end of the step, which may be any integer."""
        row = np.flatnonzero(step >= self.first[task])
        into_window = np.minimum(step, self.last[task]) - self.first[task]
        column = (np.searchsorted(self.task, task) + into_window)[row]
        return matrix(row, column, 1.0, (len(task), len(self.task))) @ self.variable

    def when(self, task: Ints) -> cp.Expression:
        return self.last[task] + 1 - totals(self.task, task) @ self.variable

    def undecided(self) -> tuple[Ints, Ints]:
        """The (task, step) pairs whose variable is open."""
        is_open = self.step < self.last[self.task]
        return self.task[is_open], self.step[is_open]

    def steps_from(self, values: Floats) -> Ints:
        """By task: `when`, at these values of the variables."""
        return self.first + np.bincount(self.task[values < 0.5], minlength=len(self.first))
