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
    _, slope, jacobian = model.slopes(grid / model.half_rise)
    jacobian[:, LOG_HALF_RISE] = -slope * grid / model.half_rise
    covariance = np.linalg.inv(current.derivatives[1])[:NOVICE_ODDS, :NOVICE_ODDS]
    return normal_draws(NOVICE_ODDS) @ (jacobian @ np.linalg.cholesky(covariance)).T


def draw_curves(current: Estimate, curve: Curve, grid: Floats) -> Floats:
    """Around `curve`: the doubt about the smooth curve, and how far the pieces stray from it."""
    smooth = current.model.at(grid)
    doubt = np.minimum(smooth + smooth_deviations(current, grid), 1) - np.minimum(smooth, 1)
    straying = np.hypot(curve.at(grid) - np.minimum(smooth, 1), SHAPE_DOUBT)
    return within_limits(curve.at(grid) + doubt + normal_draws(NOVICE_ODDS + 1)[:, -1:] * straying)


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
