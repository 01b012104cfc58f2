"""Curves as planners state them, turned into straight pieces."""

import math
from collections.abc import Callable

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning.ceiling import extended_to
from lpdc.schemas.settings.learning import StatedCurve

GAP_LEFT_AT_PROFICIENCY = 0.1


def linearise(stated: StatedCurve, tolerance: float) -> tuple[Curve, float]:
    """The fewest chords that stay within `tolerance` of the curve, and a limit to their error."""
    if stated.start_efficiency == stated.top_efficiency:
        return Curve.flat(stated.top_efficiency), 0.0
    # Sampled evenly in efficiency, steep and flat stretches get the same care.
    gap = stated.top_efficiency - stated.start_efficiency
    unreached = 0.0 if stated.shape == "wright" else min(0.99 * tolerance, gap / 2)
    efficiency = np.linspace(stated.start_efficiency, stated.top_efficiency - unreached, 2000)
    experience = _experience_for(stated)(efficiency)
    experience[0] = 0.0
    corners = _chord_ends(experience, efficiency, 0.99 * tolerance)
    curve = Curve(tuple(experience[corners].tolist()), tuple(efficiency[corners].tolist()))
    error = max(unreached, float((efficiency - curve.at(experience)).max()))
    # A veteran should do a round volume in round hours, so the top is reached, if a little early.
    return extended_to(curve, stated.top_efficiency), error


def _experience_for(stated: StatedCurve) -> Callable[[Floats], Floats]:
    """The inverse of the stated curve."""
    start, top = stated.start_efficiency, stated.top_efficiency
    hours = stated.hours_to_proficiency or math.nan
    if stated.learning_rate is not None:
        power = -1 / math.log2(stated.learning_rate)
        unit = stated.unit_hours or hours / ((top / start) ** power - 1)
        return lambda efficiency: unit * ((efficiency / start) ** power - 1)
    if stated.shape == "exponential":
        scale = hours / math.log(GAP_LEFT_AT_PROFICIENCY)
        return lambda efficiency: scale * np.log((top - efficiency) / (top - start))
    halfway = hours / (1 / GAP_LEFT_AT_PROFICIENCY - 1)
    return lambda efficiency: halfway * (efficiency - start) / (top - efficiency)


def _chord_ends(experience: Floats, efficiency: Floats, tolerance: float) -> list[int]:
    ends = [0]
    while (first := ends[-1]) < len(experience) - 1:
        run, rise = (
            experience[first + 1 :] - experience[first],
            efficiency[first + 1 :] - efficiency[first],
        )
        # A chord is close enough while it is as steep as every point that it passes demands.
        close_enough = rise / run >= np.maximum.accumulate((rise - tolerance) / run)
        ends.append(first + int(np.count_nonzero(close_enough)))
    return ends
