"""Whether people get better with practice, judged before any curve is fitted."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from lpdc.learning.spells import Spells


class Trend(NamedTuple):
    by_chance: float  # how often luck alone would show such a rise
    resolution: float  # the standard error of the rise over the longest record of practice


def trend(spells: Spells) -> Trend:
    """Compare each worker only with their own past, since people differ.

    Those whose starting experience is given can be compared with each other too.
    """
    records, weight = spells.records, spells.weight
    given = ~np.isnan(records.given_start[records.firsts])
    group = np.where(given, 0, 1 + np.arange(len(given)))[spells.person]
    practice = spells.mean(records.logged + np.nan_to_num(records.given_start))
    freedom = np.count_nonzero(weight) - len(np.unique(group[weight > 0])) - 1
    best = Trend(1.0, np.inf)
    if freedom < 1 or practice.max() == 0:
        return best
    totals = np.maximum(np.bincount(group, weight), 1e-12)
    gain = spells.efficiency - (np.bincount(group, weight * spells.efficiency) / totals)[group]
    for pace in (0.003, 0.03, 0.3):
        progress = practice / (practice + pace * practice.max())
        progress = progress - (np.bincount(group, weight * progress) / totals)[group]
        spread = weight @ progress**2
        if spread > 1e-9:
            rise = weight @ (progress * gain) / spread
            error = np.sqrt(weight @ (gain - rise * progress) ** 2 / freedom / spread) + 1e-9
            by_chance = float(stdtr(freedom, -rise / error))
            best = Trend(min(best.by_chance, by_chance), min(best.resolution, float(error)))
    return best
