"""One skill's history as arrays."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.learning.fitted import ENOUGH_RECORDS
from lpdc.learning.placement import Belief

BEYOND_LUCK = 1.5  # an efficiency that no good day explains


@dataclass(frozen=True, eq=False)
class Records:
    """One skill's records, by worker and then by time."""

    worker: Ints
    moment: Ints  # the place in the whole history, sorted the same way
    period: Ints  # of the plan, so at most 1; all the same where nothing fades
    logged: Floats  # what is left of the worker's output in this skill, halfway through the record
    output: Floats
    hours: Floats
    efficiency: Floats
    loose: Bools  # the standard times are loose, so `efficiency` is capped at 1
    later: Bools
    given_start: Floats  # the worker's experience before the history; NaN if it is not given
    start_left: Floats  # the share of the starting experience that has not faded
    pace_mean: Floats  # what is believed of the worker's pace apart from these records
    pace_variance: Floats
    set_aside: Bools  # the worker is placed on the curve, but has no say in fitting it

    def __len__(self) -> int:
        return len(self.worker)

    def where(self, keep: Bools) -> "Records":
        return Records(*(getattr(self, column.name)[keep] for column in fields(self)))

    @property
    def thin(self) -> bool:
        return len(self) < ENOUGH_RECORDS

    @cached_property
    def firsts(self) -> Ints:
        """Where each worker's records begin."""
        return np.flatnonzero(np.diff(self.worker, prepend=-1))

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.firsts, append=len(self))

    @property
    def lasts(self) -> Ints:
        return self.firsts + self.counts - 1

    @property
    def own(self) -> Floats:
        """Experience, but for a start that is not given."""
        return self.logged + np.nan_to_num(self.given_start) * self.start_left

    @property
    def belief(self) -> Belief:
        return Belief(self.pace_mean[self.firsts], self.pace_variance[self.firsts])

    def believing(self, belief: Belief) -> "Records":
        mean, variance = (column[self.person] for column in belief)
        return replace(self, pace_mean=mean, pace_variance=variance)

    def without_say(self, worker: int) -> "Records":
        return replace(self, set_aside=self.set_aside | (self.worker == worker))

    @property
    def workers(self) -> Ints:
        return self.worker[self.firsts]

    @cached_property
    def person(self) -> Ints:
        """Each record's place in `workers`."""
        return np.repeat(np.arange(len(self.firsts)), self.counts)

    @cached_property
    def rank(self) -> Ints:
        """How many of the worker's records came before."""
        return np.arange(len(self)) - self.firsts[self.person]

    @cached_property
    def recent(self) -> Bools:
        """Each worker's last quarter."""
        return self.rank >= (self.counts - np.maximum(self.counts // 4, 1))[self.person]

    @cached_property
    def spell(self) -> Ints:
        """Numbers runs of one worker's records. They start short, where the curve is steep."""
        step = np.floor(4 * np.log1p(self.rank / 3))
        return np.cumsum((np.diff(step, prepend=-1) != 0) | (self.rank == 0)) - 1

    @cached_property
    def spell_firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self.spell, prepend=-1))

    def sampled(self, spells: int) -> Bools:
        """Marks the records of so many workers as have about this many spells."""
        return self.person % max(len(self.spell_firsts) / spells, 1) < 1

    def sample(self, spells: int) -> "Records":
        """The records to which a curve is fitted."""
        if self.set_aside.any() and not self.set_aside.all():
            return self.where(~self.set_aside).sample(spells)
        return self if len(self.spell_firsts) <= spells else self.where(self.sampled(spells))
