"""Whether paces wander over time, so that a worker's latest records should count for more."""

from collections.abc import Iterable
from itertools import product

import numpy as np

from lpdc.learning.likelihood import Estimate
from lpdc.learning.placement import Drift

DEVIATIONS = (0.0, 0.01, 0.02, 0.03, 0.045, 0.07)
FORM_LEFT = (1.0, 0.6, 0.2)
GAIN_FOR_DRIFT = 3.0  # in log-likelihood
MOST_SPELLS = 6000  # more would cost time and leave the choice as it is


def likeliest_drift(estimates: Iterable[Estimate]) -> Drift | None:
    """One for the whole history, since a single skill seldom has the records to tell."""
    asked: list[Estimate] = []
    for current in sorted(estimates, key=lambda each: -len(each.gained)):
        enough = sum(len(each.gained) for each in asked) >= MOST_SPELLS
        if current.observations.belief.variance.any() and not enough:
            asked.append(current)
    options = [Drift(*option) for option in product(DEVIATIONS, FORM_LEFT)]
    scores = {drift: sum(_score(current, drift) for current in asked) for drift in options}
    best = max(options, key=scores.__getitem__)
    steady = max(scores[drift] for drift in options if not drift.deviation)
    return best if scores[best] > steady + GAIN_FOR_DRIFT else None


def drifting(current: Estimate, drift: Drift | None) -> Estimate:
    """With each worker at the pace that they have now."""
    return Estimate(current.model, current.observations.drifting(drift)) if drift else current


def _score(current: Estimate, drift: Drift) -> float:
    """With the term for the weights, which an Estimate leaves out as a constant."""
    moved = drifting(current, drift)
    weight = moved.observations.weight
    return moved.score + float(np.log(weight[weight > 0]).sum()) / 2
