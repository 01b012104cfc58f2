"""Turns the chosen models into each skill's curve, experience, uncertainty and trial error."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning import bands
from lpdc.learning.estimation import estimate, place
from lpdc.learning.form import FORM_WEIGHTS, recent_form
from lpdc.learning.known import Known
from lpdc.learning.likelihood import Estimate
from lpdc.learning.model import Model
from lpdc.learning.pieces import LEAST_EFFICIENCY, place_knots, straighten
from lpdc.learning.records import BEYOND_LUCK, Log, Records
from lpdc.learning.result import Uncertainty
from lpdc.learning.selection import select
from lpdc.learning.spells import Spells, spells_around
from lpdc.learning.validation import clearly_better, later_experience, split, squared_errors
from lpdc.schemas.settings.learning import LearningSettings

EXTRAPOLATION = 1.5  # the curve may rise up to this multiple of the experience seen
POOL_RECORDS = 5  # a flat skill with little history counts the pool's level as so many records


@dataclass(frozen=True, eq=False)
class SkillFit:
    """What the history says about one skill."""

    uncertainty: Uncertainty
    spells: Spells
    experience: Floats  # by spell
    starts: Floats  # by worker of the records, beyond any that are given
    forecast: Floats | None  # of the later records, by a fit to the earlier ones
    shifts: Floats | None = None  # by worker: the hours that recent form adds or takes
    model: Model | None = None  # None where the curve is flat
    pooled: bool = False


@dataclass(frozen=True, eq=False)
class _Draft:
    """A rising curve before the skills have decided together how much recent form counts."""

    smooth: Estimate
    curve: Curve
    reach: float  # the most experience that the history speaks for
    records: Records
    forecasts: dict[float, Floats]  # by form_weight


def fit_skills(log: Log, known: Known, settings: LearningSettings) -> dict[str, SkillFit]:
    selection = select(log, known, settings.fit_transfer)
    drafts = {
        skill: _draft(smooth, log.records[skill], log, settings)
        for skill, smooth in selection.estimates.items()
    }
    form_weight = _form_weight(
        [draft for skill, draft in drafts.items() if skill not in known.curves]
    )
    everything = np.concatenate([records.efficiency for records in log.records.values()])
    pool_level = float(np.minimum(everything, BEYOND_LUCK).mean())
    fits = {}
    for skill, records in log.records.items():
        pooled = skill in selection.pooled
        if skill in drafts:
            found = _rising(drafts[skill], 0.0 if skill in known.curves else form_weight, log)
        else:
            found = _flat(records, known.curves.get(skill), pool_level if pooled else None)
        fits[skill] = replace(found, pooled=pooled)
    return fits


def _draft(smooth: Estimate, records: Records, log: Log, settings: LearningSettings) -> _Draft:
    model, parts = smooth.model, split(records)
    reach = EXTRAPOLATION * float(smooth.halfway.max())
    if records.thin:
        reach = max(reach, 4 * model.half_rise)
    trial = estimate(model, parts[0], log, rounds=1) if parts else smooth
    if model.curve:
        curve = trial_curve = model.curve
    else:
        knots = _choose_knots(smooth, trial, reach, log, settings)
        curve, trial_curve = straighten(smooth, knots), straighten(trial, knots)
    forecasts = {}
    if parts:
        placed = place(trial.model.along(trial_curve), parts[0], log)
        for form_weight in FORM_WEIGHTS:
            form = recent_form(placed, trial_curve, form_weight)
            experience = later_experience(placed, placed.starts + form.shifts, parts[1], log)
            forecasts[form_weight] = form.curve.at(experience)
    return _Draft(smooth, curve, reach, records, forecasts)


def _choose_knots(
    smooth: Estimate, trial: Estimate, reach: float, log: Log, settings: LearningSettings
) -> Floats:
    """The fewest pieces that keep the curve's shape and forecast later records as well as more."""
    options = [place_knots(smooth.model, reach, n + 1) for n in range(settings.max_pieces)]
    doubt = bands.smooth_deviations(smooth, smooth.experience[:200]).std(axis=0).mean()
    faithful = [knots for knots, error in options if error <= max(settings.tolerance, doubt / 2)]
    if trial is smooth or len(faithful) < 2:
        return faithful[0] if faithful else options[-1][0]
    records, seen = smooth.observations.spells.records, trial.observations.spells.records.workers
    later = records.where(records.later & np.isin(records.worker, seen))
    experience = later_experience(trial, trial.starts, later, log)
    errors = [squared_errors(later, straighten(trial, knots).at(experience)) for knots in faithful]
    best = min(errors, key=np.sum)
    beaten = [clearly_better(best, each, 1.5) for each in errors]
    return faithful[beaten.index(False)]


def _form_weight(drafts: list[_Draft]) -> float:
    """None, unless recent form clearly improves the forecast of later records, worker by worker."""
    errors: dict[float, list[float]] = {form_weight: [] for form_weight in FORM_WEIGHTS}
    for draft in drafts:
        later = draft.records.where(draft.records.later)
        for form_weight, forecast in draft.forecasts.items():
            errors[form_weight] += np.bincount(
                later.person, squared_errors(later, forecast)
            ).tolist()
    best = min(FORM_WEIGHTS, key=lambda form_weight: sum(errors[form_weight]))
    return best if clearly_better(np.array(errors[best]), np.array(errors[0.0]), 1.0) else 0.0


def _rising(draft: _Draft, form_weight: float, log: Log) -> SkillFit:
    model = draft.smooth.model
    placed = place(model.along(draft.curve), draft.records, log)
    curve, shifts = recent_form(placed, draft.curve, form_weight)
    even = max(draft.reach, curve.experience[-1]) * np.linspace(0, 1, 40) ** 2
    grid = np.union1d(curve.experience, even)
    draws = curve.at(grid)[None, :] if model.curve else bands.draw_curves(draft.smooth, curve, grid)
    spells, names = placed.observations.spells, (log.workers[w] for w in draft.records.workers)
    uncertainty = replace(
        _uncertainty(curve, grid, draws, spells),
        experience_error=dict(zip(names, placed.start_errors.tolist(), strict=True)),
    )
    forecast = draft.forecasts.get(form_weight)
    return SkillFit(uncertainty, spells, placed.experience, placed.starts, forecast, shifts, model)


def _flat(records: Records, given: Curve | None, pool_level: float | None) -> SkillFit:
    level, spells = _level(records, pool_level)
    curve = given or Curve.flat(level)
    experience = spells.mean(records.logged + np.nan_to_num(records.given_start))
    grid = np.array([0.0, max(float(experience.max()), 1.0)])
    # People differ, so the doubt about the level shrinks with their number, not the records'.
    misses = np.bincount(spells.person, spells.count * (spells.efficiency - level))
    noise = max(spells.noise * level, 0.1 if len(records) < POOL_RECORDS else 0)
    doubt = max(float(np.linalg.norm(misses)), noise * math.sqrt(len(records))) / len(records)
    draws = bands.within_limits(curve.at(grid) + bands.normal_draws(1) * (0 if given else doubt))
    forecast = None
    if parts := split(records):
        forecast = np.full(
            len(parts[1]), given.ceiling if given else _level(parts[0], pool_level)[0]
        )
    starts = np.zeros(len(records.workers))
    return SkillFit(_uncertainty(curve, grid, draws, spells), spells, experience, starts, forecast)


def _level(records: Records, pool_level: float | None) -> tuple[float, Spells]:
    """The mean efficiency without gross errors."""
    level = float(np.median(records.efficiency))
    for _ in range(2):
        spells = spells_around(records, np.full(len(records), level), parameters=1)
        level = float(records.efficiency[spells.kept].mean())
    if pool_level is not None:
        level += (pool_level - level) * POOL_RECORDS / (POOL_RECORDS + len(records))
    return min(max(level, LEAST_EFFICIENCY), 1.0), spells


def _uncertainty(curve: Curve, grid: Floats, draws: Floats, spells: Spells) -> Uncertainty:
    level = max(float(spells.records.efficiency[spells.kept].mean()), LEAST_EFFICIENCY)
    hours = float(spells.records.hours.mean())
    return Uncertainty(curve, grid, draws, spells.noise, hours, form=spells.form / level)
