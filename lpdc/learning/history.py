"""Fits every skill of a history, and gathers the results and warnings."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from lpdc.domain import Fault
from lpdc.learning import validation
from lpdc.learning.bands import cautious_curve
from lpdc.learning.fitted import Fitted
from lpdc.learning.known import Known
from lpdc.learning.records import Log, Records
from lpdc.learning.result import Uncertainty
from lpdc.learning.skill_fit import SkillFit, fit_skills
from lpdc.schemas.frames import Row
from lpdc.schemas.settings.learning import LearningSettings
from lpdc.wording import listing

MOST_POINTS = 300
RECORDS_FOR_NOISE = 10
OFTEN_ABOVE_ONE = 0.25
ABSURD = 10  # an efficiency that can only be a slip, where the standard times are not loose


def fit_history(history: pl.DataFrame, known: Known, settings: LearningSettings) -> Fitted:
    log, fitted = Log(history, known), Fitted()
    for skill, found in fit_skills(log, known, settings).items():
        records = log.records[skill]
        pairs = [(log.workers[worker], skill) for worker in records.workers]
        hours = found.starts + np.bincount(records.person, records.output)
        fitted.experience |= zip(pairs, hours.tolist(), strict=True)
        if found.shifts is not None and found.shifts.any():
            fitted.form |= zip(pairs, found.shifts.tolist(), strict=True)
        if (model := found.model) and model.sources:
            fitted.shares[skill] = dict(zip(model.sources, model.shares.tolist(), strict=True))
            if math.isfinite(model.cap):
                fitted.caps[skill] = model.cap
        if len(records) >= RECORDS_FOR_NOISE or skill not in known.curves:
            fitted.uncertainty[skill] = found.uncertainty
        if skill not in known.curves:
            cautious = settings.quantile < 0.5
            fitted.curves[skill] = (
                cautious_curve(found.uncertainty, settings.quantile)
                if cautious
                else found.uncertainty.curve
            )
            fitted.bands += _band(skill, found.uncertainty)
        fitted.measures[skill] = _measures(found, records)
        fitted.points += _points(skill, found, log.workers)
    fitted.warnings += _warnings(log)
    return fitted


def _measures(found: SkillFit, records: Records) -> Row:
    measures: dict[str, object] = {
        "source": "pooled" if found.pooled else "fitted",
        "records": len(records),
        "workers": len(records.workers),
        "outliers": int(np.sum(~found.spells.kept)),
        "share_above_one": float(np.mean(records.output > records.hours)),
        "noise": found.uncertainty.noise,
        "record_hours": found.uncertainty.record_hours,
    }
    if (parts := validation.split(records)) and found.forecast is not None:
        measures["later_records"] = len(parts[1])
        measures["error"] = validation.published_error(parts[1], found.forecast)
        measures |= validation.baseline_errors(*parts)
    return measures


def _band(skill: str, uncertainty: Uncertainty) -> Iterator[Row]:
    grid = uncertainty.grid
    low, high = np.quantile(uncertainty.draws, [0.1, 0.9], axis=0)
    for point in zip(grid, low, uncertainty.curve.at(grid), high, strict=True):
        yield {"skill": skill} | dict(
            zip(("experience", "low", "efficiency", "high"), point, strict=True)
        )


def _points(skill: str, found: SkillFit, workers: list[str]) -> Iterator[Row]:
    spells = found.spells
    filled = np.flatnonzero(spells.count)
    by_experience = filled[np.argsort(found.experience[filled], kind="stable")]
    worker = spells.records.workers[spells.person]
    for spell in by_experience[:: math.ceil(len(filled) / MOST_POINTS)]:
        yield {
            "skill": skill,
            "worker": workers[worker[spell]],
            "experience": found.experience[spell],
            "efficiency": spells.efficiency[spell],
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
            "The standard times look loose; tighten them so that an experienced worker makes 1.",
            file="history",
        )
    for skill, records in log.records.items():
        if records.efficiency.max() > ABSURD:
            worst = records.efficiency.argmax()
            yield Fault(
                f"{log.workers[records.worker[worst]]} has an output of {records.output[worst]:g} "
                f"in {records.hours[worst]:g} hours of {skill}.",
                "Correct it if it is a slip, since all output counts as experience.",
                file="history",
            )
