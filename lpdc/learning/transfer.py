"""Finds the skills whose experience helps in another, with their shares and cap."""

import math

import numpy as np

from lpdc.domain.arrays import Floats
from lpdc.learning.estimation import reweighed
from lpdc.learning.likelihood import Estimate, maximise
from lpdc.learning.model import LOG_CAP, SHARE, Prior
from lpdc.learning.records import Log

LEAST_SHARE = 0.04  # a smaller one is not worth the plan's attention
WORTH_A_FIT = 1.5  # standard errors, by the score test
GAIN_FOR_A_SHARE = 3.0  # in log-likelihood, with up to five candidates; more candidates need more
GAIN_FOR_A_CAP = 0.25
MOST_SHARES = 4


def add_transfer(current: Estimate, candidates: tuple[str, ...], log: Log) -> Estimate:
    """Add sources one at a time, for as long as they improve the forecast of each next spell."""
    if not candidates:
        return current
    elsewhere = log.experience_in(candidates, current.observations.spells.records)
    columns = dict(zip(candidates, elsewhere.T, strict=True))
    needed = GAIN_FOR_A_SHARE + math.log(max(1, len(candidates) / 5))
    for _ in range(min(MOST_SHARES, len(candidates))):
        trials = [
            _with_source(current, name, columns[name]) for name in _promising(current, columns)
        ]
        best = max(trials, key=lambda trial: trial.score, default=current)
        if best.score < current.score + needed or best.model.shares[-1] < LEAST_SHARE:
            break
        del columns[best.model.sources[-1]]
        current = maximise(best.model, reweighed(best))
    return current


def _promising(current: Estimate, columns: dict[str, Floats]) -> list[str]:
    """The two sources toward whose shares the likelihood rises most clearly."""
    model = current.model
    for name in columns:
        model = model.with_source(name, Prior(0.0, 1.0), 0.0)
    observations = current.observations.with_sources(np.column_stack(list(columns.values())))
    gradient, information = Estimate(model, observations).derivatives
    old = len(current.model.free)
    shared = np.linalg.solve(information[:old, :old], information[:old, old:])
    left = information.diagonal()[old:] - np.sum(information[:old, old:] * shared, axis=0)
    clarity = (gradient[old:] - gradient[:old] @ shared) / np.sqrt(left)
    return [list(columns)[k] for k in np.argsort(-clarity)[:2] if clarity[k] > WORTH_A_FIT]


def _with_source(current: Estimate, source: str, column: Floats) -> Estimate:
    observations = current.observations.with_sources(column)
    plain = maximise(current.model.with_source(source, SHARE, 0.05), observations)
    moved = observations.elsewhere @ plain.model.shares
    if math.isfinite(plain.model.cap) or not moved.any():
        return plain
    # A cap that is missed shows as too small a share, so start again from a larger one.
    log_cap = math.log(np.quantile(moved[moved > 0], 0.7))
    model = plain.model.with_prior(LOG_CAP, Prior(log_cap, 1.5), log_cap)
    model = model.with_prior(len(model.values) - 1, SHARE, min(1.0, 1.5 * model.shares[-1]))
    capped = maximise(model, observations)
    return capped if capped.score > plain.score + GAIN_FOR_A_CAP else plain
