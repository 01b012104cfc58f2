"""From a history and what the user supplies to the curves that a plan uses."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import InputError
from lpdc.learning.diagnostics import diagnose
from lpdc.learning.fading import Fading
from lpdc.learning.fitted import Fitted
from lpdc.learning.known import Known, missing_curves
from lpdc.learning.result import Fit
from lpdc.learning.standing import experience_rows
from lpdc.schemas.frames import Row, frame
from lpdc.schemas.learning_outputs import FIT_TABLES
from lpdc.schemas.settings.learning import LearningSettings


def fit(
    history: pl.DataFrame | None = None,
    curves: pl.DataFrame | None = None,
    experience: pl.DataFrame | None = None,
    transfer: pl.DataFrame | None = None,
    skills: pl.DataFrame | None = None,
    *,
    needed: Iterable[str] = (),
    settings: LearningSettings | None = None,
    calendar: Calendar | None = None,
    stated_on: date | None = None,
) -> Fit:
    """Fit what the validated tables leave open. Each skill in `needed` must end with a curve.

    Experience fades up to the start of the `calendar`. In a replan, `stated_on` is the day for
    which the table of experience was written.
    """
    settings = settings or LearningSettings()
    known = Known.gather(curves, experience, transfer, skills, settings)
    recorded = [] if history is None else history["skill"].unique().sort().to_list()
    if faults := missing_curves(needed, [*known.curves, *recorded]):
        raise InputError(faults)
    fitted, fading = Fitted(), Fading.of(known, history, calendar, stated_on)
    if history is not None and recorded:
        from lpdc.learning.history import fit_history  # CVXPY takes a second to import

        fitted = fit_history(history, known, fading, settings)
    rows = _rows(known, fitted, fading)
    tables = {name: frame(model, rows[name]) for name, model in FIT_TABLES.items()}
    return Fit(tables, tuple(fitted.warnings), fitted.uncertainty, settings.quantile)


def _rows(known: Known, fitted: Fitted, fading: Fading) -> dict[str, Iterable[Row]]:
    curves = known.curves | fitted.curves
    best = curves | {skill: doubt.curve for skill, doubt in fitted.uncertainty.items()}
    caps = fitted.caps | known.caps
    shares = known.shares | {
        target: known.shares.get(target, {}) | {name: share.best for name, share in found.items()}
        for target, found in fitted.shares.items()
    }
    return {
        "curves": (
            {"skill": skill, "experience": hours, "efficiency": efficiency}
            for skill, curve in curves.items()
            for hours, efficiency in zip(curve.experience, curve.efficiency, strict=True)
        ),
        "experience": experience_rows(known, fitted, fading, best, shares, caps),
        "transfer": _transfer(known, fitted),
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


def _transfer(known: Known, fitted: Fitted) -> Iterator[Row]:
    for target, given in known.shares.items():
        for source, share in given.items():
            yield {"from_skill": source, "to_skill": target, "share": share}
    for target, found in fitted.shares.items():
        for source, (share, low, high, _) in found.items():
            pair = {"from_skill": source, "to_skill": target}
            yield {**pair, "share": share, "share_low": low, "share_high": high}
