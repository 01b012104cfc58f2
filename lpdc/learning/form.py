"""Recent form: real people differ by more than a head start, and their last records show how.

A plan knows only experience, so each worker is moved along the curve to their recent level.
"""

from typing import NamedTuple

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning.ceiling import extended_to
from lpdc.learning.likelihood import Estimate

FORM_WEIGHTS = (0.0, 0.5, 1.0)  # how much of recent form may be taken to last
PRIOR_RECORDS = 0.5  # shrinks the form of a worker with few recent records
MOST_INFLUENCE = 0.4  # of efficiency, by one record


class Form(NamedTuple):
    curve: Curve
    shifts: Floats  # hours, by worker


def recent_form(placed: Estimate, curve: Curve, form_weight: float) -> Form:
    """Workers whose starting experience is given stay where they are."""
    observations, records = placed.observations, placed.observations.spells.records
    if not form_weight:
        return Form(curve, np.zeros(len(observations.given)))
    miss = np.clip(records.efficiency - placed.expected(), -MOST_INFLUENCE, MOST_INFLUENCE)
    total, count = (np.bincount(records.person, v * records.recent) for v in (miss, 1))
    now = placed.halfway[records.firsts + records.counts - 1]
    level = np.minimum(curve.at(now) + form_weight * total / (count + PRIOR_RECORDS), 1)
    if not np.any(observations.given & (now > curve.experience[-1])):
        curve = extended_to(curve, float(level.max()))  # a place for the best worker
    wanted = np.interp(level, curve.efficiency, curve.experience)
    beyond_the_top = (level >= curve.ceiling) & (now > wanted)
    return Form(curve, np.where(observations.given | beyond_the_top, 0.0, wanted - now))
