"""From a history and what the user supplies to the curves that a plan uses."""

from collections.abc import Iterable

import polars as pl

from lpdc.domain import Curve, InputError
from lpdc.learning.known import Known, missing_curves
from lpdc.learning.result import Fit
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
) -> Fit:
    """Fit what the validated tables leave open. Each skill in `needed` must end with a curve."""
    known = Known.gather(curves, experience, transfer, skills, settings or LearningSettings())
    found, hours = dict(known.curves), dict(known.starts)
    if history is not None:
        level = (pl.col("output") / pl.col("hours")).clip(0.01, 1).mean()
        for skill, mean in history.group_by("skill", maintain_order=True).agg(level).rows():
            found.setdefault(skill, Curve.flat(mean))
        for w, k, total in history.group_by("worker", "skill").agg(pl.sum("output")).rows():
            hours[w, k] = hours.get((w, k), 0.0) + total
    if faults := missing_curves(needed, found):
        raise InputError(faults)
    for (w, k), today in known.levels.items():
        hours[w, k] = found[k].experience_for(min(today, found[k].ceiling))
    rows: dict[str, list[tuple]] = {
        "curves": [
            (k, *p) for k, c in found.items() for p in zip(c.experience, c.efficiency, strict=True)
        ],
        "experience": [(*pair, value) for pair, value in hours.items()],
        "transfer": [(a, b, q) for b, shares in known.shares.items() for a, q in shares.items()],
        "skills": [(k, known.caps.get(k)) for k in found],
    }
    return Fit(
        {
            name: pl.DataFrame(rows.get(name, []), schema=model.empty().schema, orient="row")
            for name, model in FIT_TABLES.items()
        }
    )
