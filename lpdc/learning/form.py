"""Recent form: real people differ by more than a head start, and their last records show how.

A plan knows only experience, so each worker is moved along the curve to their recent level.
"""

from typing import NamedTuple

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning.likelihood import Estimate
from lpdc.learning.stretch import stretched_to

TRUSTS = (0.0, 0.5, 1.0)  # how much of recent form may be taken to last
PRIOR_RECORDS = 0.5  # shrinks the form of a worker with few recent records
MOST_SWAY = 0.4  # of efficiency, by one record


class Form(NamedTuple):
    curve: Curve
    shifts: Floats  # hours, by worker


def recent_form(placed: Estimate, curve: Curve, trust: float) -> Form:
    """Workers whose starting experience is given stay where they are."""
    evidence, records = placed.evidence, placed.evidence.spells.records
    if not trust:
        return Form(curve, np.zeros(len(evidence.given)))
    miss = np.clip(records.efficiency - placed.expected(), -MOST_SWAY, MOST_SWAY)
    total, count = (np.bincount(records.person, v * records.recent) for v in (miss, 1))
    now = placed.halfway[records.firsts + records.counts - 1]
    level = np.minimum(curve.at(now) + trust * total / (count + PRIOR_RECORDS), 1)
    if not np.any(evidence.given & (now > curve.experience[-1])):
        curve = stretched_to(curve, float(level.max()))  # a place for the best worker
    wanted = np.interp(level, curve.efficiency, curve.experience)
    beyond_the_top = (level >= curve.ceiling) & (now > wanted)
    return Form(curve, np.where(evidence.given | beyond_the_top, 0.0, wanted - now))
