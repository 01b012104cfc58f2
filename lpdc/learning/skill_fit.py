"""Turns a skill's chosen model into its curve, its workers' places on it, and their uncertainty."""

from dataclasses import dataclass

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning import bands, holdout
from lpdc.learning.drift import drifting
from lpdc.learning.estimation import estimate_again, place
from lpdc.learning.likelihood import Estimate
from lpdc.learning.log import Log
from lpdc.learning.paces import Paces, point_paces, with_ranges
from lpdc.learning.pieces import LEAST_EFFICIENCY, place_knots, straighten
from lpdc.learning.placement import Belief, Drift
from lpdc.learning.records import Records
from lpdc.learning.trials import clearly_better, trials
from lpdc.schemas.settings.learning import LearningSettings

EXTRAPOLATION = 1.5  # the curve may rise up to this multiple of the experience seen
POOL_RECORDS = 5  # a flat skill with little history counts the pool's level as so many records


@dataclass(frozen=True, eq=False)
class SkillFit:
    """What the history says about one skill."""

    smooth: Estimate
    curve: Curve
    grid: Floats  # experience
    draws: Floats  # draw x grid: curves that the history allows
    draws_at_pace: Floats  # the same, without the doubt that the fitted paces make up for
    placed: Estimate  # everyone, along the curve and at the pace that is published
    paces: Paces
    forecast: Floats | None  # of the later records, by a fit to the earlier ones


def fit_skill(
    smooth: Estimate,
    records: Records,
    log: Log,
    settings: LearningSettings,
    drift: Drift | None,
    pool_level: float | None,
) -> SkillFit:
    """A flat curve is drawn toward `pool_level`, if there is one."""
    model = smooth.model
    reach = EXTRAPOLATION * float(smooth.halfway.max())
    if records.thin and model.rises:
        reach = max(reach, 4 * model.half_rise)
    fitted_rise = model.rises and not model.curve
    knots = _choose_knots(smooth, reach, settings) if fitted_rise else np.zeros(0)

    def curve_of(current: Estimate) -> Curve:
        if fitted_rise:
            return straighten(current, knots)
        return model.curve or Curve.flat(_level(current, pool_level))

    curve = curve_of(smooth)
    even = max(reach, curve.experience[-1], 0 if model.rises else 1) * np.linspace(0, 1, 40) ** 2
    grid = np.union1d(curve.experience, even if model.rises else even[-1:])
    draws = curve.at(grid)[None, :]
    if not model.curve:
        draws = bands.draw_curves(smooth, curve, grid, log.team.level_error)
    free = drifting(place(model.along(curve), records, log), drift)
    doubt = np.interp(free.halfway, grid, draws.std(axis=0) / curve.at(grid))
    paces = with_ranges(free, np.bincount(records.person, doubt) / records.counts)
    forecast = None
    if parts := holdout.split(records):
        trial = estimate_again(model, parts[0], log)
        earlier = drifting(place(trial.model.along(curve_of(trial)), parts[0], log), drift)
        forecast = holdout.forecast(_at_paces(earlier, point_paces(earlier)), parts[1], log)
    at_pace = bands.levelled(draws, curve, grid, free)
    return SkillFit(
        smooth, curve, grid, draws, at_pace, _at_paces(free, paces.pace), paces, forecast
    )


def _at_paces(free: Estimate, paces: Floats) -> Estimate:
    """The starts that go with these paces."""
    return Estimate(free.model, free.observations.believing(Belief(paces, 0 * paces)))


def _choose_knots(smooth: Estimate, reach: float, settings: LearningSettings) -> Floats:
    """The fewest pieces that keep the curve's shape and forecast later records as well as more."""
    options = [place_knots(smooth.model, reach, n + 1) for n in range(settings.max_pieces)]
    doubt = bands.smooth_deviations(smooth, smooth.experience[:200]).std(axis=0).mean()
    faithful = [knots for knots, error in options if error <= max(settings.tolerance, doubt / 2)]
    if len(faithful) < 2 or smooth.observations.spells.records.thin:
        return faithful[0] if faithful else options[-1][0]
    cuts = trials(smooth.model, smooth.observations)
    errors = [
        np.array([trial.errors(straighten(trial.earlier, knots)) for trial in cuts])
        for knots in faithful
    ]
    best = min(errors, key=np.sum)
    beaten = [clearly_better(best, each, 1.5) for each in errors]
    return faithful[beaten.index(False)]


def _level(current: Estimate, pool_level: float | None) -> float:
    """The mean efficiency at a pace of 1, without gross errors."""
    spells = current.observations.spells
    records, kept = spells.records, spells.kept
    level = float(records.efficiency[kept].sum() / current.paces[records.person[kept]].sum())
    if pool_level is not None:
        level += (pool_level - level) * POOL_RECORDS / (POOL_RECORDS + len(records))
    return min(max(level, LEAST_EFFICIENCY), 1.0)
