"""Where a worker began and how fast they are, given their records and the curve.

The start is one of a grid. Efficiency is linear in the pace, so for each start a normal belief
about the pace has a normal posterior.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from lpdc.domain.arrays import Bools, Floats, Ints

LEAST_PACE = 0.05


class Belief(NamedTuple):
    """About paces, by worker. With no variance the pace is fixed."""

    mean: Floats
    variance: Floats


class Drift(NamedTuple):
    """A pace that takes a random step from each spell to the next."""

    deviation: float  # of a step
    form_left: float  # the share of the deviation between spells that the steps do not explain


@dataclass(frozen=True, eq=False)
class Placement:
    """The posterior. Arrays are worker x start."""

    chance: Floats
    pace: Floats
    variance: Floats  # of the pace
    log_likelihood: Floats  # by worker

    @cached_property
    def belief(self) -> Belief:
        """About the pace, whatever the start."""
        mean = np.sum(self.chance * self.pace, axis=1)
        spread = self.variance + (self.pace - mean[:, None]) ** 2
        return Belief(mean, np.sum(self.chance * spread, axis=1))

    @property
    def variance_at_start(self) -> Floats:
        """Of the pace, were the start known."""
        return np.asarray(np.sum(self.chance * self.variance, axis=1))

    def pace_quantile(self, share: float, added_variance: Floats) -> Floats:
        deviation = np.sqrt(self.variance + added_variance[:, None]) + 1e-9
        reach = 4 * np.sqrt(self.belief.variance + added_variance)
        quantile = self.belief.mean
        for _ in range(12):  # bisection
            below = np.sum(self.chance * ndtr((quantile[:, None] - self.pace) / deviation), axis=1)
            reach = reach / 2
            quantile = quantile + np.where(below < share, reach, -reach)
        return np.maximum(quantile, LEAST_PACE)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the records say, apart from any belief about paces. Arrays are worker x start."""

    best_pace: Floats
    precision: Floats  # of that pace
    log_chance: Floats  # of the start and the records, at that pace

    def of(self, workers: Bools) -> "Evidence":
        return Evidence(self.best_pace[workers], self.precision[workers], self.log_chance[workers])

    def given(self, belief: Belief) -> Placement:
        mean, variance = belief.mean[:, None], belief.variance[:, None]
        surprise, widening = self.best_pace - mean, 1 + variance * self.precision
        log_chance = (
            self.log_chance - (surprise**2 * self.precision / widening + np.log(widening)) / 2
        )
        peak = log_chance.max(axis=1, keepdims=True)
        chance = np.exp(log_chance - peak)
        total = chance.sum(axis=1, keepdims=True)
        pace = mean + surprise * (1 - 1 / widening)
        return Placement(chance / total, pace, variance / widening, (peak + np.log(total))[:, 0])


def drifting_sums(terms: Sequence[Floats], firsts: Ints, drift: Floats) -> Floats:
    """Each worker's sums of precision, pull and misfit, as they bear on the latest pace.

    The terms are spell x start. From spell to spell the pace takes a random step of variance
    `drift`, which makes this a Kalman filter in information form.
    """
    counts = np.diff(firsts, append=len(terms[0]))
    sums = np.zeros((3, len(firsts), terms[0].shape[1]))
    for rank in range(counts.max()):
        going = counts > rank
        precision, pull, misfit = sums[:, going]
        kept = 1 / (1 + drift[going, None] * precision)
        misfit -= drift[going, None] * kept * pull**2 + np.log(kept)
        new = [term[firsts[going] + rank] for term in terms]
        sums[:, going] = np.array([precision * kept, pull * kept, misfit]) + new
    return sums
