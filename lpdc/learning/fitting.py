"""From a history and what the user supplies to the curves that a plan uses."""

import math
from collections.abc import Iterable

import polars as pl

from lpdc.domain import Curve, InputError
from lpdc.domain.curve import effective_experience
from lpdc.learning.diagnostics import diagnose
from lpdc.learning.fitted import Fitted
from lpdc.learning.known import Known, Pair, missing_curves
from lpdc.learning.result import Fit
from lpdc.schemas.frames import Row, frame
from lpdc.schemas.learning_outputs import FIT_TABLES
from lpdc.schemas.settings.learning import LearningSettings

FIXED_POINT_ROUNDS = 20


def fit(
    history: pl.DataFrame | None = None,
    curves: pl.DataFrame | None = None,
    experience: pl.DataFrame | None = None,
    transfer: pl.DataFrame | None = None,
    skills: pl.DataFrame | None = None,
    *,
    needed: Iterable[str] = (),
    settings: LearningSettings | None = None,
) -> Fit:
    """Fit what the validated tables leave open. Each skill in `needed` must end with a curve."""
    settings = settings or LearningSettings()
    known = Known.gather(curves, experience, transfer, skills, settings)
    recorded = [] if history is None else history["skill"].unique().sort().to_list()
    if faults := missing_curves(needed, [*known.curves, *recorded]):
        raise InputError(faults)
    fitted = Fitted()
    if history is not None and recorded:
        from lpdc.learning.history import fit_history  # CVXPY takes a second to import

        fitted = fit_history(history, known, settings)
    rows = _rows(known, fitted)
    tables = {name: frame(model, rows[name]) for name, model in FIT_TABLES.items()}
    return Fit(tables, tuple(fitted.warnings), fitted.uncertainty, settings.quantile)


def _rows(known: Known, fitted: Fitted) -> dict[str, Iterable[Row]]:
    curves = known.curves | fitted.curves
    best = curves | {skill: doubt.curve for skill, doubt in fitted.uncertainty.items()}
    shares, caps = known.shares | fitted.shares, fitted.caps | known.caps
    return {
        "curves": (
            {"skill": skill, "experience": hours, "efficiency": efficiency}
            for skill, curve in curves.items()
            for hours, efficiency in zip(curve.experience, curve.efficiency, strict=True)
        ),
        "experience": (
            {"worker": worker, "skill": skill, "experience": hours, "records": 0}
            | _given_pace(known.paces.get((worker, skill)))
            for (worker, skill), hours in _experience(known, fitted, best, shares, caps).items()
        ),
        "transfer": (
            {"from_skill": source, "to_skill": target, "share": share}
            for target, sources in shares.items()
            for source, share in sources.items()
        ),
        "skills": (
            {
                "skill": skill,
                "transfer_cap": caps.get(skill),
                "half_life": known.half_lives.get(skill),
            }
            for skill in curves
        ),
        "fit_diagnostics": (diagnose(skill, best[skill], known, fitted) for skill in curves),
        "curve_bands": fitted.bands,
        "curve_points": fitted.points,
    }


def _given_pace(pace: float | None) -> dict[str, object]:
    if pace is None:
        return {"pace": 1.0, "pace_source": "assumed", "pace_differs": False}
    return {"pace": pace, "pace_source": "given", "pace_differs": pace != 1}


def _experience(
    known: Known,
    fitted: Fitted,
    curves: dict[str, Curve],
    shares: dict[str, dict[str, float]],
    caps: dict[str, float],
) -> dict[Pair, float]:
    """Own experience at the plan's start."""
    own = dict.fromkeys(known.paces, 0.0) | known.starts
    for pair, hours in fitted.experience.items():
        own[pair] = own.get(pair, 0.0) + hours

    def effective(hours: float, worker: str, skill: str) -> float:
        sources = shares.get(skill, {}).items()
        moved = sum(share * own.get((worker, source), 0.0) for source, share in sources)
        return float(effective_experience(hours, moved, caps.get(skill, math.inf)))

    # A level, whether recent form or a skills matrix shows it, includes what transfer adds.
    levels = {
        pair: effective(own[pair], *pair) + shift
        for pair, shift in fitted.form.items()
        if pair not in known.starts
    }
    for (worker, skill), efficiency in known.levels.items():
        if curve := curves.get(skill):
            levels[worker, skill] = curve.experience_for(
                min(efficiency / known.paces.get((worker, skill), 1.0), curve.ceiling)
            )
    for _ in range(FIXED_POINT_ROUNDS if shares else 1):
        for pair, level in levels.items():
            own[pair] = max(level - effective(0.0, *pair), 0.0)
    return own
