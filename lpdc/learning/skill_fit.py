"""Turns the chosen models into each skill's curve, experience, uncertainty and trial error."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats
from lpdc.learning import bands, validation
from lpdc.learning.estimation import estimate, place
from lpdc.learning.known import Known
from lpdc.learning.likelihood import Estimate
from lpdc.learning.pieces import LEAST_EFFICIENCY, place_knots, straighten
from lpdc.learning.records import BEYOND_LUCK, Log, Records
from lpdc.learning.result import Uncertainty
from lpdc.learning.selection import select
from lpdc.learning.spells import Spells, spells_around
from lpdc.schemas.settings.learning import LearningSettings

TRUSTS = (0.0, 0.5, 1.0)  # how much of a worker's recent form may be taken to last
EXTRAPOLATION = 1.5  # the curve may rise up to this multiple of the experience seen
POOL_RECORDS = 5  # a flat skill with little history counts the pool's level as so many records


@dataclass(frozen=True, eq=False)
class SkillFit:
    """What the history says about one skill."""

    uncertainty: Uncertainty
    spells: Spells
    experience: Floats  # by spell
    starts: Floats  # by worker of the records, beyond any that are given
    forecasts: dict[float, Floats]  # of the later records, by trust in recent form
    placed: Estimate | None = None  # None where the curve is flat
    pooled: bool = False
    trust: float = 0.0

    @property
    def curve(self) -> Curve:
        return self.uncertainty.curve

    @property
    def shifts(self) -> Floats:
        """By worker: the hours that recent form adds or takes."""
        if self.placed is None or not self.trust:
            return np.zeros(len(self.starts))
        return validation.form_shifts(self.placed, self.curve, self.trust)


def fit_skills(log: Log, known: Known, settings: LearningSettings) -> dict[str, SkillFit]:
    selection = select(log, known, settings.fit_transfer)
    everything = np.concatenate([records.efficiency for records in log.records.values()])
    pool_level = float(np.minimum(everything, BEYOND_LUCK).mean())
    fits = {}
    for skill, records in log.records.items():
        pooled = skill in selection.pooled
        if skill in selection.estimates:
            found = _rising(selection.estimates[skill], records, log, settings)
        else:
            found = _flat(records, known.curves.get(skill), pool_level if pooled else None)
        fits[skill] = replace(found, pooled=pooled)
    fitted = [skill for skill in selection.estimates if skill not in known.curves]
    trust = _trust_in_form([fits[skill] for skill in fitted])
    return fits | {skill: replace(fits[skill], trust=trust) for skill in fitted}


def _rising(current: Estimate, records: Records, log: Log, settings: LearningSettings) -> SkillFit:
    model, parts = current.model, validation.split(records)
    reach = max(EXTRAPOLATION * float(current.experience.max()), 0.0)
    if current.model.curve is None and len(records) < 30:
        reach = max(reach, 4 * model.half_life)
    trial = estimate(model, parts[0], log, rounds=1) if parts else None
    curve, trial_curve = model.curve, model.curve
    if curve is None:
        knots = _choose_knots(current, trial, reach, log, settings)
        curve, trial_curve = straighten(current, knots), straighten(trial or current, knots)
    forecasts = {}
    if parts and trial and trial_curve:
        placed = place(trial.model.along(trial_curve), parts[0], log)
        for trust in TRUSTS:
            starts = placed.starts + validation.form_shifts(placed, trial_curve, trust)
            forecasts[trust] = trial_curve.at(
                validation.later_experience(placed, starts, parts[1], log)
            )
    placed = place(model.along(curve), records, log)
    grid = np.union1d(
        curve.experience, max(reach, curve.experience[-1]) * np.linspace(0, 1, 40) ** 2
    )
    draws = curve.at(grid)[None, :] if model.curve else bands.draw_curves(current, curve, grid)
    names = (log.workers[worker] for worker in records.workers)
    uncertainty = replace(
        _uncertainty(curve, grid, draws, placed.evidence.spells),
        experience_error=dict(zip(names, placed.start_errors.tolist(), strict=True)),
    )
    return SkillFit(
        uncertainty, placed.evidence.spells, placed.experience, placed.starts, forecasts, placed
    )


def _choose_knots(
    current: Estimate, trial: Estimate | None, reach: float, log: Log, settings: LearningSettings
) -> Floats:
    """The fewest pieces that keep the curve's shape and forecast later records as well as more."""
    options = [place_knots(current.model, reach, n + 1) for n in range(settings.max_pieces)]
    doubt = bands.smooth_deviations(current, current.experience[:200]).std(axis=0).mean()
    faithful = [knots for knots, error in options if error <= max(settings.tolerance, doubt / 2)]
    candidates = faithful or [options[-1][0]]
    later = current.evidence.spells.records
    later = later.where(later.later)
    if trial is None or len(candidates) == 1:
        return candidates[0]
    seen = later.where(np.isin(later.worker, trial.evidence.spells.records.workers))
    experience = validation.later_experience(trial, trial.starts, seen, log)
    errors = [
        validation.squared_errors(seen, straighten(trial, knots).at(experience))
        for knots in candidates
    ]
    best = min(errors, key=np.sum)
    return next(
        k
        for k, e in zip(candidates, errors, strict=True)
        if not validation.clearly_better(best, e, 1.5)
    )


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
    forecasts = {}
    if parts := validation.split(records):
        forecast = given.ceiling if given else _level(parts[0], pool_level)[0]
        forecasts[0.0] = np.full(len(parts[1]), forecast)
    starts = np.zeros(len(records.workers))
    return SkillFit(_uncertainty(curve, grid, draws, spells), spells, experience, starts, forecasts)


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


def _trust_in_form(fits: list[SkillFit]) -> float:
    """None, unless recent form clearly improves the forecast of later records, worker by worker."""
    errors: dict[float, list[Floats]] = {trust: [np.zeros(0)] for trust in TRUSTS}
    for found in fits:
        later = found.spells.records.where(found.spells.records.later)
        for trust, forecast in found.forecasts.items():
            errors[trust].append(
                np.bincount(later.person, validation.squared_errors(later, forecast))
            )
    joined = {trust: np.concatenate(parts) for trust, parts in errors.items()}
    best = min(TRUSTS, key=lambda trust: joined[trust].sum())
    return best if validation.clearly_better(joined[best], joined[0.0], 1.0) else 0.0
