"""Whether people get better with practice, judged before any curve is fitted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from lpdc.domain.arrays import Floats
from lpdc.learning.spells import Spells

FALL_BY_CHANCE = 0.002


class Trend(NamedTuple):
    by_chance: float  # how often luck alone would show such a rise
    resolution: float  # the standard error of the rise over the longest record of practice
    contrary: int | None = None  # a worker who clearly gets worse, which no curve can show


def trend(spells: Spells) -> Trend:
    """Compare each worker only with their own past, since people differ.

    Those whose starting experience and pace are known can be compared with each other too.
    The worker who speaks most against a rise cannot hide it.
    """
    whole, support = _trend(spells, spells.weight)
    if len(support) == 1 or support.min() >= 0:
        return whole
    against = spells.person == support.argmin()
    rest, _ = _trend(spells, spells.weight * ~against)
    fall, _ = _trend(replace(spells, efficiency=-spells.efficiency), spells.weight * against)
    # Any worker could have been the one left out, and so the evidence must be that much clearer.
    falls = len(support) > 2 and len(support) * fall.by_chance < FALL_BY_CHANCE
    return Trend(
        min(whole.by_chance, len(support) * rest.by_chance),
        whole.resolution,
        int(spells.records.workers[support.argmin()]) if falls else None,
    )


def _trend(spells: Spells, weight: Floats) -> tuple[Trend, Floats]:
    """With how far each worker's own rise exceeds it."""
    records = spells.records
    given = ~np.isnan(records.given_start[records.firsts]) & (records.belief.variance == 0)
    group = np.where(given, 0, 1 + np.arange(len(given)))[spells.person]
    practice = spells.mean(records.own)
    freedom = np.count_nonzero(weight) - len(np.unique(group[weight > 0])) - 1
    best, support = Trend(1.0, np.inf), np.zeros(len(given))
    if freedom < 1 or not np.any(practice * weight):
        return best, support
    totals = np.maximum(np.bincount(group, weight), 1e-12)
    level = spells.efficiency / records.belief.mean[spells.person]
    gain = level - (np.bincount(group, weight * level) / totals)[group]
    for halfway in (0.003, 0.03, 0.3):
        progress = practice / (practice + halfway * practice[weight > 0].max())
        progress = progress - (np.bincount(group, weight * progress) / totals)[group]
        spread = weight @ progress**2
        if spread > 1e-9:
            rise = weight @ (progress * gain) / spread
            error = np.sqrt(weight @ (gain - rise * progress) ** 2 / freedom / spread) + 1e-9
            by_chance = float(stdtr(freedom, -rise / error))
            best = Trend(min(best.by_chance, by_chance), min(best.resolution, float(error)))
            pull = weight * progress * (gain - max(rise, 0) * progress)
            support += np.bincount(spells.person, pull) / np.sqrt(spread)
    return best, support
