"""Who learns what and when: the indices and sparse matrices behind the learning rules."""

import numpy as np
from scipy import sparse

from lpdc.domain import Problem
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.curve import effective_experience
from lpdc.solve.milp.matrices import matrix, totals, totals_between
from lpdc.solve.milp.scope import Scope
from lpdc.solve.time_windows import transfer_shares


class Learners:
    """Worker-skill pairs as a step begins: what is left of their experience, and what adds to it.

    A goal is judged as the step after its period begins.
    """

    def __init__(
        self, problem: Problem, scope: Scope, worker: Ints, skill: Ints, step: Ints
    ) -> None:
        self._problem, self.worker, self.skill = problem, worker, skill
        self._candidate_keys = _candidate_keys(problem, scope)
        # One entry for each learner and skill that transfers to them.
        sources = sparse.coo_array(transfer_shares(problem)[skill])
        learner, source = (index.astype(np.int64) for index in sources.coords)
        entry = np.arange(len(source))
        self.shares = matrix(learner, entry, sources.data, (len(skill), len(entry)))
        self._own, self._sources = (worker, skill, step), (worker[learner], source, step[learner])
        moved = self.shares @ self._left_of_the_start(*self._sources)
        cap = problem.skills.transfer_cap[skill]
        self.start = effective_experience(self._left_of_the_start(*self._own), moved, cap)
        self.room: Floats = np.maximum(cap - moved, 0.0)  # for more transfer

    def gains(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Learner x candidate: what earlier work adds, itself and by transfer."""
        keys = self._candidate_keys
        own, sources = (
            self._faded(totals_between(keys, *self._earlier_keys(*rows)), keys, *rows[1:])
            for rows in (self._own, self._sources)
        )
        return own, self.shares @ sources

    def _left_of_the_start(self, worker: Ints, skill: Ints, step: Ints) -> Floats:
        problem = self._problem
        periods_ended = problem.period_of(step) - 1
        return problem.experience[worker, skill] * problem.skills.retention[skill] ** periods_ended

    def _earlier_keys(self, worker: Ints, skill: Ints, step: Ints) -> tuple[Ints, Ints]:
        return _key(self._problem, worker, skill, 0), _key(self._problem, worker, skill, step - 1)

    def _faded(
        self, earlier: sparse.csr_array, keys: Ints, skill: Ints, step: Ints
    ) -> sparse.csr_array:
        """Rule 20: each entry shrinks once for each period that ends between its key and row."""
        problem, row = self._problem, np.repeat(np.arange(len(step)), np.diff(earlier.indptr))
        gained_in = problem.period_of(keys[earlier.indices] % (problem.steps + 1))
        age = problem.period_of(step[row]) - gained_in
        earlier.data *= problem.skills.retention[skill[row]] ** age
        return earlier


class Cells(Learners):
    """The learners, once for each step in which they may work in that skill."""

    def __init__(self, problem: Problem, scope: Scope) -> None:
        candidates, all_keys = scope.candidates, _candidate_keys(problem, scope)
        keys, first = np.unique(all_keys, return_index=True)
        worker, task, step = (column[first] for column in candidates[:3])
        super().__init__(problem, scope, worker, problem.tasks.skill[task], step)
        self.total = totals(all_keys, keys)  # cell x candidate
        # Cell x cell: the same skill's last earlier cell, and those of the skills that transfer.
        self.previous, sources = (
            self._faded(_last(keys, *self._earlier_keys(*rows)), keys, *rows[1:])
            for rows in (self._own, self._sources)
        )
        self.sources = self.shares @ sources
        self.room = np.where(np.diff(self.sources.indptr) > 0, self.room, 0.0)

        # A shift is a cell with overtime, or without.
        shift_keys = 2 * all_keys + (candidates.overtime > 0)
        shifts, first = np.unique(shift_keys, return_index=True)
        self.shift_cell = np.searchsorted(keys, shifts // 2)
        self.shift_total = totals(shift_keys, shifts)  # shift x candidate
        self.shift_hours = candidates.hours[first]
        self.best_efficiency = candidates.efficiency[first]  # by shift


def _key(problem: Problem, worker: Ints, skill: Ints, step: Ints | int) -> Ints:
    return np.asarray((worker * len(problem.skills) + skill) * (problem.steps + 1) + step)


def _candidate_keys(problem: Problem, scope: Scope) -> Ints:
    worker, task, step = scope.candidates[:3]
    return _key(problem, worker, problem.tasks.skill[task], step)


def _last(keys: Ints, low: Ints, high: Ints) -> sparse.csr_array:
    """Row `n` picks the last of the sorted keys from `low[n]` to `high[n]`, if there is one."""
    place = np.searchsorted(keys, high, "right") - 1
    row = np.flatnonzero(place >= np.searchsorted(keys, low))
    return matrix(row, place[row], 1.0, (len(low), len(keys)))
