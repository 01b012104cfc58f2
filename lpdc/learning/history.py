"""Fits every skill of a history, and gathers the results and warnings."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from lpdc.domain import Fault
from lpdc.learning import holdout
from lpdc.learning.bands import cautious_curve
from lpdc.learning.drift import likeliest_drift
from lpdc.learning.fading import Fading
from lpdc.learning.fitted import Fitted, Range
from lpdc.learning.known import Known
from lpdc.learning.log import Log
from lpdc.learning.paces import Paces, without_records
from lpdc.learning.pieces import LEAST_EFFICIENCY
from lpdc.learning.records import BEYOND_LUCK, Records
from lpdc.learning.result import Uncertainty
from lpdc.learning.selection import select
from lpdc.learning.skill_fit import SkillFit, fit_skill
from lpdc.learning.transfer import fitted_shares
from lpdc.schemas.frames import Row
from lpdc.schemas.settings.learning import LearningSettings
from lpdc.wording import listing

MOST_POINTS = 300
RECORDS_FOR_NOISE = 10
OFTEN_ABOVE_ONE = 0.25
ABSURD = 10  # an efficiency that can only be a slip, where the standard times are not loose


def fit_history(
    history: pl.DataFrame, known: Known, fading: Fading, settings: LearningSettings
) -> Fitted:
    log, fitted = Log(history, known, fading), Fitted()
    selection = select(log, known, settings)
    everything = np.concatenate([records.efficiency for records in log.records.values()])
    pool_level = float(np.minimum(everything, BEYOND_LUCK).mean())
    fits, drift = {}, likeliest_drift(selection.estimates.values())
    for skill, records in log.records.items():
        level = pool_level if skill in selection.pooled else None
        fits[skill] = fit_skill(selection.estimates[skill], records, log, settings, drift, level)
    for skill, found in fits.items():
        log.note_starts(skill, found.placed.starts)
        records, paces = log.records[skill], _everyones_pace(skill, found, log)
        uncertainty = _uncertainty(skill, found, paces, log, known)
        _note_workers(fitted, skill, paces, log)
        if shares := fitted_shares(found.smooth):
            fitted.shares[skill] = shares
            if math.isfinite(found.smooth.model.cap):
                fitted.caps[skill] = found.smooth.model.cap
        if len(records) >= RECORDS_FOR_NOISE or skill not in known.curves:
            fitted.uncertainty[skill] = uncertainty
        if skill not in known.curves:
            cautious = settings.quantile < 0.5
            fitted.curves[skill] = (
                cautious_curve(uncertainty, settings.quantile) if cautious else found.curve
            )
            fitted.bands += _band(skill, found)
        source = "pooled" if skill in selection.pooled else "fitted"
        fitted.measures[skill] = {"source": source, **_measures(found, uncertainty, records)}
        fitted.points += _points(skill, found, log.workers)
    for skill in sorted({*known.curves, *(skill for _, skill in known.starts)} - set(fits)):
        _note_workers(fitted, skill, without_records(log.belief(skill), log.team.level_error), log)
    fitted.warnings += _warnings(log)
    return fitted


def _everyones_pace(skill: str, found: SkillFit, log: Log) -> Paces:
    paces = without_records(log.belief(skill), log.team.level_error)
    for column, with_records in zip(paces, found.paces, strict=True):
        column[log.records[skill].workers] = with_records
    return paces


def _note_workers(fitted: Fitted, skill: str, paces: Paces, log: Log) -> None:
    """Those who have experience in the skill, or whose pace in it is not 1."""
    hours, listed = log.experience_now(skill), paces.pace != 1
    if records := log.records.get(skill):
        pairs = [(log.workers[worker], skill) for worker in records.workers]
        fitted.records |= zip(pairs, records.counts.tolist(), strict=True)
        fitted.last_period |= zip(pairs, records.period[records.lasts].tolist(), strict=True)
        listed[records.workers] = True
    for worker in np.flatnonzero(listed | (hours > 0)).tolist():
        pair = log.workers[worker], skill
        fitted.experience[pair] = float(hours[worker])
        if paces.error[worker]:
            fitted.paces[pair] = Range(*(float(column[worker]) for column in paces[:4]))


def _uncertainty(skill: str, found: SkillFit, paces: Paces, log: Log, known: Known) -> Uncertainty:
    spells, records = found.placed.observations.spells, log.records[skill]
    level = max(float(records.efficiency[spells.kept].mean()), LEAST_EFFICIENCY)
    left = records.start_left[records.lasts] * log.fading.left(skill, records.period[records.lasts])
    names, hours = (log.workers[w] for w in records.workers), found.placed.start_errors * left
    pace_error = {}
    if paces.error.any():
        pace_error = dict(zip(log.workers, paces.level_error.tolist(), strict=True))
    return Uncertainty(
        found.curve,
        found.grid,
        found.draws_at_pace,
        spells.noise,
        record_hours=float(records.hours.mean()),
        form=spells.form / level,
        experience_error=dict(zip(names, hours.tolist(), strict=True)),
        pace_error=pace_error | {worker: 0.0 for worker, of in known.paces if of == skill},
        pace_spread=log.team.spread,
    )


def _measures(found: SkillFit, uncertainty: Uncertainty, records: Records) -> Row:
    measures: dict[str, object] = {
        "records": len(records),
        "workers": len(records.workers),
        "outliers": int(np.sum(~found.placed.observations.spells.kept)),
        "share_above_one": float(np.mean(records.output > records.hours)),
        "noise": uncertainty.noise,
        "record_hours": uncertainty.record_hours,
    }
    if (parts := holdout.split(records)) and found.forecast is not None:
        measures["later_records"] = len(parts[1])
        measures["error"] = holdout.published_error(parts[1], found.forecast)
        measures |= holdout.baseline_errors(*parts)
    return measures


def _band(skill: str, found: SkillFit) -> Iterator[Row]:
    low, high = np.quantile(found.draws, [0.1, 0.9], axis=0)
    for point in zip(found.grid, low, found.curve.at(found.grid), high, strict=True):
        yield {"skill": skill} | dict(
            zip(("experience", "low", "efficiency", "high"), point, strict=True)
        )


def _points(skill: str, found: SkillFit, workers: list[str]) -> Iterator[Row]:
    spells, experience = found.placed.observations.spells, found.placed.experience
    efficiency = spells.efficiency / found.paces.pace[spells.person]
    filled = np.flatnonzero(spells.count)
    by_experience = filled[np.argsort(experience[filled], kind="stable")]
    worker = spells.records.workers[spells.person]
    for spell in by_experience[:: math.ceil(len(filled) / MOST_POINTS)]:
        yield {
            "skill": skill,
            "worker": workers[worker[spell]],
            "experience": experience[spell],
            "efficiency": efficiency[spell],
            "records": int(spells.count[spell]),
        }


def _warnings(log: Log) -> Iterator[Fault]:
    above = {
        skill: np.mean(records.output > records.hours)
        for skill, records in log.records.items()
        if len(records) >= RECORDS_FOR_NOISE
    }
    often = sorted((s for s in above if above[s] > OFTEN_ABOVE_ONE), key=lambda s: -above[s])
    if often:
        named = listing((f"{skill} ({above[skill]:.0%})" for skill in often), most=6)
        yield Fault(
            f"Many records have an efficiency above 1, where curves are capped: {named}.",
            "The standard times seem too long. An experienced worker's efficiency should be 1.",
            file="history",
        )
    for skill, records in log.records.items():
        if records.efficiency.max() > ABSURD:
            worst = records.efficiency.argmax()
            yield Fault(
                f"{log.workers[records.worker[worst]]} has an output of {records.output[worst]:g} "
                f"in {records.hours[worst]:g} hours of {skill}.",
                "Correct it if it is a mistake, since all output counts as experience.",
                file="history",
            )
