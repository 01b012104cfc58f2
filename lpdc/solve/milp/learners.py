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
    """Worker-skill pairs: their effective experience at the start, and what can add to it."""

    def __init__(self, problem: Problem, scope: Scope, worker: Ints, skill: Ints) -> None:
        self._problem, self.worker, self.skill = problem, worker, skill
        self._candidate_keys = _candidate_keys(problem, scope)
        # One entry for each learner and skill that transfers to them.
        sources = sparse.coo_array(transfer_shares(problem)[skill])
        self._learner, self._source = (index.astype(np.int64) for index in sources.coords)
        entry = np.arange(len(self._source))
        self.shares = matrix(self._learner, entry, sources.data, (len(skill), len(entry)))
        moved = self.shares @ problem.experience[worker[self._learner], self._source]
        cap = problem.skills.transfer_cap[skill]
        self.start = effective_experience(problem.experience[worker, skill], moved, cap)
        self.room: Floats = np.maximum(cap - moved, 0.0)  # for more transfer

    def gains_until(self, period: Ints) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Learner x candidate: what work until each one's period adds, itself and by transfer."""
        own, sources = (
            totals_between(self._candidate_keys, *ends) for ends in self._key_ranges(period)
        )
        return own, self.shares @ sources

    def _key_ranges(self, period: Ints) -> list[tuple[Ints, Ints]]:
        """The keys from period 0 to the given one: by learner, and by skill that transfers."""
        own = _key(self._problem, self.worker, self.skill, 0)
        source = _key(self._problem, self.worker[self._learner], self._source, 0)
        return [(own, own + period), (source, source + period[self._learner])]


class Cells(Learners):
    """The learners, once for each period in which the model decides their work."""

    def __init__(self, problem: Problem, scope: Scope) -> None:
        candidates, all_keys = scope.candidates, _candidate_keys(problem, scope)
        decided = np.flatnonzero(np.isnan(scope.given_work))
        keys, first = np.unique(all_keys[decided], return_index=True)
        rows = decided[first]
        worker, task, period = (column[rows] for column in candidates[:3])
        efficiency = candidates.efficiency[rows]
        super().__init__(problem, scope, worker, problem.tasks.skill[task])
        self.hours, self.best_efficiency = problem.hours[worker, period - 1], efficiency
        self.total = totals(all_keys, keys)  # cell x candidate
        # Cell x cell: the same skill's last earlier cell, and those of the skills that transfer.
        self.previous, sources = (_last(keys, *ends) for ends in self._key_ranges(period - 1))
        self.sources = self.shares @ sources
        self.room = np.where(np.diff(self.sources.indptr) > 0, self.room, 0.0)


def _key(problem: Problem, worker: Ints, skill: Ints, period: Ints | int) -> Ints:
    return np.asarray((worker * len(problem.skills) + skill) * (problem.periods + 1) + period)


def _candidate_keys(problem: Problem, scope: Scope) -> Ints:
    worker, task, period, _ = scope.candidates
    return _key(problem, worker, problem.tasks.skill[task], period)


def _last(keys: Ints, low: Ints, high: Ints) -> sparse.csr_array:
    """Row `n` picks the last of the sorted keys from `low[n]` to `high[n]`, if there is one."""
    place = np.searchsorted(keys, high, "right") - 1
    row = np.flatnonzero(place >= np.searchsorted(keys, low))
    return matrix(row, place[row], 1.0, (len(low), len(keys)))
