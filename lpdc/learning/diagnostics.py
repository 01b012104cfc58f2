"""Each skill's row of diagnostics, with its verdict in words."""

from collections.abc import Iterator
from typing import Any

from lpdc.domain import Curve
from lpdc.learning.fitted import ENOUGH_RECORDS, Fitted
from lpdc.learning.known import Known
from lpdc.schemas.frames import Row

NEGLIGIBLE_RISE = 0.05
NEAR = 1.03  # errors within this ratio count as equal
_NO_HISTORY = {"records": 0, "workers": 0, "outliers": 0, "later_records": 0}
_BASELINES = {
    "error_skill_mean": "the skill's mean",
    "error_power_law": "a power law",
    "error_recent_mean": "each worker's recent mean",
}


def diagnose(skill: str, curve: Curve, known: Known, fitted: Fitted) -> Row:
    rise = curve.ceiling - curve.efficiency[0]
    row: dict[str, Any] = _NO_HISTORY | dict(fitted.measures.get(skill, {}))
    if skill in known.curves:
        row["source"] = "stated" if skill in known.linearisation_errors else "given"
    row |= {
        "skill": skill,
        "finding": "learning" if rise >= NEGLIGIBLE_RISE else "negligible" if rise else "none",
        "pieces": len(curve.rising_pieces()),
        "start_efficiency": curve.efficiency[0],
        "top_efficiency": curve.ceiling,
        "linearisation_error": known.linearisation_errors.get(skill),
    }
    sentences = [
        *_on_the_curve(row, curve),
        *_on_transfer(skill, fitted),
        *_on_errors(row),
    ]
    return row | {"verdict": " ".join(sentences)}


def _on_the_curve(row: dict[str, Any], curve: Curve) -> Iterator[str]:
    start, top, source = curve.efficiency[0], curve.ceiling, row["source"]
    shape = f"efficiency is flat at {top:.2f}"
    if top > start:
        hours = float(f"{curve.experience_for((start + top) / 2):.2g}")
        shape = (
            f"efficiency rises from {start:.2f} to {top:.2f}, "
            f"and is halfway after {hours:,.10g} hours of experience"
        )
    if source == "given":
        yield f"Given: {shape}."
    elif source == "stated":
        yield f"Stated: {shape}."
        yield f"Its straight pieces are within {row['linearisation_error']:.3f} of the formula."
    elif source == "pooled":
        yield f"Too little history, so the other skills help to estimate the curve: {shape}."
    else:
        opening = {
            "learning": "Learning",
            "negligible": "Negligible learning",
            "none": "No learning shows",
        }
        yield f"{opening[row['finding']]}: {shape}."
        if row["records"] < ENOUGH_RECORDS:
            yield "There is too little history to be sure."


def _on_transfer(skill: str, fitted: Fitted) -> Iterator[str]:
    for source, share in fitted.shares.get(skill, {}).items():
        yield (
            f"An hour of {source} counts as {share.best:.2f} hours in this skill "
            f"(80% range {share.low:.2f} to {share.high:.2f})."
        )


def _on_errors(row: dict[str, Any]) -> Iterator[str]:
    if row["later_records"] < 10:
        return
    column = min(_BASELINES, key=lambda name: row[name])
    error, best = row["error"], row[column]
    standing = "level with"
    if max(error, best) > NEAR * min(error, best):
        standing = "better than" if error < best else "worse than"
    rival = f"{_BASELINES[column]} ({best:.3f})"
    yield f"In a test on the latest records, its error is {error:.3f}, {standing} {rival}."
