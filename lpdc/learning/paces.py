"""The paces that are published, with their ranges."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lpdc.domain.arrays import Floats
from lpdc.learning.likelihood import Estimate
from lpdc.learning.placement import LEAST_PACE, Belief

RANGE = (0.1, 0.9)
LEAST_DIFFERENCE = 0.02  # from 1; a smaller one is not worth saying of anybody


class Paces(NamedTuple):
    """By worker."""

    pace: Floats
    low: Floats
    high: Floats
    error: Floats  # the standard deviation; 0 where the pace is not fitted
    level_error: Floats  # the part that a different start would not make up for, relative


def point_paces(placed: Estimate) -> Floats:
    return _unless_near_one(placed.paces, placed.observations.belief)


def with_ranges(placed: Estimate, curve_doubt: Floats) -> Paces:
    """`curve_doubt` is relative, by worker: were the curve lower, their pace would be higher."""
    placement, before = placed.placement, placed.observations.belief
    added = (placed.pace_from_records * curve_doubt * placed.paces) ** 2
    pace = point_paces(placed)
    low, high = (placement.pace_quantile(share, added) for share in RANGE)
    return Paces(
        pace,
        np.minimum(low, pace),
        np.maximum(high, pace),
        np.sqrt(placement.belief.variance + added) * (before.variance > 0),
        np.sqrt(placement.variance_at_start) / pace,
    )


def without_records(belief: Belief, curve_doubt: float) -> Paces:
    """From the workers' other skills alone, and so with the doubt about those skills' curves."""
    own_error = np.sqrt(belief.variance)
    error = np.hypot(own_error, curve_doubt * belief.mean) * (belief.variance > 0)
    low, high = (np.maximum(belief.mean + ndtri(share) * error, LEAST_PACE) for share in RANGE)
    pace = _unless_near_one(belief.mean, belief)
    return Paces(pace, np.minimum(low, pace), np.maximum(high, pace), error, own_error / pace)


def _unless_near_one(pace: Floats, belief: Belief) -> Floats:
    return np.where((belief.variance > 0) & (np.abs(pace - 1) < LEAST_DIFFERENCE), 1.0, pace)
