"""The curve that a plan uses: a concave, never-falling regression with few straight pieces."""

from functools import cache
from threading import Lock

import cvxpy as cp
import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning.likelihood import Estimate
from lpdc.learning.model import Model

LEAST_EFFICIENCY = 0.01
GUIDE_DEVIATION = 0.012  # how closely a piece without data follows the smooth curve
LEAST_BEND = 1e-4  # of efficiency; a knot that adds less is dropped
_SOLVING = Lock()  # the compiled problems are shared


def regress(knots: Floats, experience: Floats, efficiency: Floats, weight: Floats) -> Curve:
    """Weighted least squares over all curves that are valid and bend only at the knots."""
    # Such a curve is a start plus ramps, none falling, that each level off at a knot.
    corners = np.r_[0.0, knots]
    root = np.sqrt(weight / weight.sum())
    orthogonal, triangle = np.linalg.qr(_ramps(experience, knots) * root[:, None])
    with _SOLVING:
        problem = _regression(len(triangle), len(corners))
        problem.param_dict["ramps"].value = triangle
        problem.param_dict["seen"].value = orthogonal.T @ (efficiency * root)
        problem.solve(solver=cp.CLARABEL, warm_start=False)
        found = np.array(problem.var_dict["heights"].value)
    used = found > LEAST_BEND
    values = _ramps(corners[used], knots)[:, used] @ found[used]
    if values[-1] > 1 - 10 * LEAST_BEND:
        values /= values[-1]
    return Curve(tuple(corners[used].tolist()), tuple(values.tolist()))


@cache
def _regression(rows: int, corners: int) -> cp.Problem:
    """With parameters for the data, since compiling a problem takes far longer than solving it."""
    ramps, seen = cp.Parameter((rows, corners), name="ramps"), cp.Parameter(rows, name="seen")
    heights = cp.Variable(corners, name="heights", nonneg=True)
    limits = [heights[0] >= LEAST_EFFICIENCY, cp.sum(heights) <= 1]
    return cp.Problem(cp.Minimize(1e4 * cp.sum_squares(ramps @ heights - seen)), limits)


def _ramps(experience: Floats, knots: Floats) -> Floats:
    return np.c_[np.ones(len(experience)), np.minimum(experience[:, None] / knots, 1)]


def straighten(current: Estimate, knots: Floats) -> Curve:
    """Regress on the spells. The smooth curve guides the stretches that have few of them."""
    model, observations = current.model, current.observations
    guide = np.interp(
        np.linspace(0, len(knots), 8 * len(knots) + 1), range(len(knots) + 1), [0, *knots]
    )
    experience = np.r_[current.experience, guide]
    pace = current.paces[observations.spells.person]
    efficiency = np.r_[observations.efficiency / pace, model.at(guide)]
    weight = np.r_[observations.weight * pace**2, np.full(len(guide), GUIDE_DEVIATION**-2 / 8)]
    # What lies above 1 is cut off first; left in, it would lift the pieces below.
    return regress(knots, experience, efficiency - np.maximum(model.at(experience) - 1, 0), weight)


def place_knots(model: Model, reach: float, pieces: int) -> tuple[Floats, float]:
    """Knots up to `reach` that share the error evenly, and the error that the pieces will have."""
    experience = reach * np.linspace(0, 1, 600) ** 3
    efficiency = np.minimum(model.at(experience), 1)
    # The flat end is a piece too, and gets its share of the error.
    allowance = (efficiency[-1] - efficiency[0]) / (2 * pieces**2 + 4) * (efficiency[-1] < 1)
    end = max(int(np.argmax(efficiency >= efficiency[-1] - allowance)), 3)
    run = np.diff(experience[: end + 1])
    bend = np.abs(np.diff(np.diff(model.at(experience[: end + 1])) / run, append=np.nan))
    need = np.r_[0, np.cumsum(np.sqrt(np.nan_to_num(bend) * run) + 1e-9)]
    knots = np.interp(need[-1] * np.arange(1, pieces + 1) / pieces, need, experience[: end + 1])
    corners = np.r_[0.0, knots]
    chords = np.interp(experience, corners, np.minimum(model.at(corners), 1))
    rounded = np.unique([float(f"{knot:.3g}") for knot in knots])
    return rounded, float((efficiency - chords).max()) / 2
