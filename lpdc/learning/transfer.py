"""Finds the skills whose experience helps in another, with their shares and cap."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.stats import truncnorm

from lpdc.domain.arrays import Floats
from lpdc.learning.estimation import reweighed
from lpdc.learning.fitted import Range
from lpdc.learning.likelihood import Estimate, maximise
from lpdc.learning.log import Log
from lpdc.learning.model import LOG_CAP, SHARE, SHARES, Prior

LEAST_SHARE = 0.04  # a smaller one is not worth the plan's attention
WORTH_A_FIT = 1.5  # standard errors, by the score test
GAIN_FOR_A_SHARE = 3.0  # in log-likelihood, with up to five candidates; more candidates need more
GAIN_FOR_A_CAP = 0.25
MOST_SHARES = 4
# Relative. The posterior takes the source's experience, and whether there is a cap, as known.
FURTHER_DOUBT = 0.2


def add_transfer(current: Estimate, candidates: tuple[str, ...], log: Log) -> Estimate:
    """Add sources one at a time, for as long as they improve the forecast of each next spell.

    Half of the gain needed must be left without the worker who adds most to it.
    """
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
        gain = best.score - current.score
        most_by_one = np.max(best.placement.log_likelihood - current.placement.log_likelihood)
        if gain < needed or gain - most_by_one < needed / 2 or best.model.shares[-1] < LEAST_SHARE:
            break
        del columns[best.model.sources[-1]]
        current = maximise(best.model, reweighed(best))
    return current


def objector(current: Estimate, candidates: tuple[str, ...], log: Log) -> tuple[int, str] | None:
    """A worker whose records alone outweigh what all the others' say for a source, with it."""
    records = current.observations.spells.records
    if not candidates:
        return None
    widened = _widened(current, candidates, log.experience_in(candidates, records))
    pulls = widened.derivatives_by_worker[0][:, len(current.model.free) :]
    worst = pulls.min(axis=0)
    weight = -worst / np.sqrt(np.maximum(np.sum(pulls**2, axis=0) - worst**2, 1e-12))
    source = int(np.argmax(weight * (pulls.sum(axis=0) > worst)))
    if weight[source] < 1:
        return None
    return int(records.workers[pulls[:, source].argmin()]), candidates[source]


def _widened(current: Estimate, sources: Iterable[str], elsewhere: Floats) -> Estimate:
    """With a share of 0 for each source."""
    model = current.model
    for name in sources:
        model = model.with_source(name, Prior(0.0, 1.0), 0.0)
    return Estimate(model, current.observations.with_sources(elsewhere))


def fitted_shares(current: Estimate) -> dict[str, Range]:
    """By source. The ranges are those of a normal posterior, cut off at the limits of a share."""
    model, shares = current.model, {}
    for place, source in enumerate(model.sources, SHARES):
        if model.priors[place].spread:
            share, error = float(model.values[place]), math.sqrt(current.covariance[place, place])
            error = math.hypot(error, FURTHER_DOUBT * share)
            limits = (SHARE.least - share) / error, (SHARE.most - share) / error
            low, high = truncnorm.ppf([0.1, 0.9], *limits, share, error).tolist()
            shares[source] = Range(share, min(low, share), max(high, share), error)
    return shares


def _promising(current: Estimate, columns: dict[str, Floats]) -> list[str]:
    """The two sources toward whose shares the likelihood rises most clearly."""
    gradient, information = _widened(
        current, columns, np.column_stack([*columns.values()])
    ).derivatives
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
