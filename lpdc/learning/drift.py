"""Whether paces wander over time, so that a worker's latest records should count for more."""

from collections.abc import Iterable

import numpy as np
from scipy import optimize

from lpdc.learning.likelihood import Estimate
from lpdc.learning.placement import Drift

MOST_DEVIATION = 0.1
GAIN_FOR_DRIFT = 3.0  # in log-likelihood
MOST_SPELLS = 6000  # more would cost time and leave the choice as it is


def likeliest_drift(estimates: Iterable[Estimate]) -> Drift | None:
    """One for the whole history, since a single skill seldom has the records to tell."""
    asked: list[Estimate] = []
    for current in sorted(estimates, key=lambda each: -len(each.gained)):
        enough = sum(len(each.gained) for each in asked) >= MOST_SPELLS
        if current.observations.belief.variance.any() and not enough:
            asked.append(current)
    if not asked:
        return None

    def misfit(deviation: float, form_left: float) -> float:
        return -sum(_score(current, Drift(deviation, form_left)) for current in asked)

    steady = optimize.minimize_scalar(
        lambda form_left: misfit(0.0, form_left), bounds=(0, 1), options={"xatol": 0.1}
    )
    best = optimize.minimize(  # both between 0 and 1
        lambda point: misfit(MOST_DEVIATION * point[0], point[1]),
        [0.2, 0.5],
        method="Nelder-Mead",
        bounds=[(0, 1)] * 2,
        options={
            "initial_simplex": [[0.2, 0.5], [0.4, 0.5], [0.2, 0.8]],
            "xatol": np.inf,
            "fatol": 0.1,
        },
    )
    if best.fun > steady.fun - GAIN_FOR_DRIFT:
        return None
    return Drift(MOST_DEVIATION * float(best.x[0]), float(best.x[1]))


def drifting(current: Estimate, drift: Drift | None) -> Estimate:
    """With each worker at the pace that they have now."""
    return Estimate(current.model, current.observations.drifting(drift)) if drift else current


def _score(current: Estimate, drift: Drift) -> float:
    """With the term for the weights, which an Estimate leaves out as a constant."""
    moved = drifting(current, drift)
    weight = moved.observations.weight
    return moved.score + float(np.log(weight[weight > 0]).sum()) / 2
