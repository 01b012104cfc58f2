"""Curves that the history allows beside the fitted one."""

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning.likelihood import Estimate
from lpdc.learning.model import LOG_HALF_RISE, NOVICE_ODDS
from lpdc.learning.pieces import LEAST_EFFICIENCY, regress
from lpdc.learning.result import Uncertainty

DRAWS = 1000
SHAPE_DOUBT = 0.004  # no real curve belongs exactly to the smooth family


def normal_draws(columns: int) -> Floats:
    """Always the same, so that a fit repeats, and in opposite pairs, so that they centre on 0."""
    half = np.random.default_rng(0).standard_normal((DRAWS // 2, columns))
    return np.r_[half, -half]


def smooth_deviations(current: Estimate, grid: Floats) -> Floats:
    """Draw x grid, from the normal approximation to the parameters' posterior."""
    model = current.model
    _, slope, by_place = model.slopes(grid / model.half_rise)
    by_place[LOG_HALF_RISE] = -slope * grid / model.half_rise
    shape = model.free[model.free < NOVICE_ODDS]
    jacobian = np.array([np.broadcast_to(by_place[place], len(grid)) for place in shape])
    root = np.linalg.cholesky(current.covariance[np.ix_(shape, shape)])
    return normal_draws(len(shape)) @ root.T @ jacobian


def draw_curves(current: Estimate, curve: Curve, grid: Floats, level_error: float) -> Floats:
    """Around `curve`: the doubt about the smooth curve, and how far the pieces stray from it.

    `level_error` is the relative doubt that all skills share.
    """
    smooth = current.model.at(grid)
    stray, level = normal_draws(NOVICE_ODDS + 2).T[-2:, :, None]
    drawn = smooth * (1 + level * level_error) + smooth_deviations(current, grid)
    doubt = np.minimum(drawn, 1) - np.minimum(smooth, 1)
    straying = np.hypot(curve.at(grid) - np.minimum(smooth, 1), SHAPE_DOUBT)
    return within_limits(curve.at(grid) + doubt + stray * straying)


def levelled(draws: Floats, curve: Curve, grid: Floats, placed: Estimate) -> Floats:
    """The draws as they bear on a plan, which multiplies them by the fitted paces.

    Were the whole curve lower, those paces would be higher, so that much of the doubt cancels.
    """
    share = placed.pace_from_records[placed.observations.spells.person]
    nearest = np.minimum(np.searchsorted(grid, placed.experience), len(grid) - 1)
    weight = np.bincount(nearest, share, len(grid)) / len(share)
    return within_limits(draws / (1 + (draws / curve.at(grid) - 1) @ weight)[:, None])


def within_limits(draws: Floats) -> Floats:
    return np.clip(draws, LEAST_EFFICIENCY, 1)


def cautious_curve(uncertainty: Uncertainty, quantile: float) -> Curve:
    """The valid curve nearest to a quantile of the draws, and nowhere above the best estimate."""
    best, grid = uncertainty.curve, uncertainty.grid
    low = np.quantile(uncertainty.draws, quantile, axis=0)
    if not best.rising_pieces():
        return Curve.flat(min(float(low[0]), best.ceiling))
    corners = np.array(best.experience)
    nearest = regress(corners[1:], grid, low, np.ones(len(grid)))
    return Curve(best.experience, tuple(np.minimum(nearest.at(corners), best.efficiency).tolist()))
