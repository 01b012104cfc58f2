"""Fits a Model by maximum posterior, with each worker's unknown start summed out.

A worker's likelihood is the product of the chances of each spell given the spells before it. So a
gain in it is a gain in forecasting later records from earlier ones.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import lsq_linear

from lpdc.domain.arrays import Floats, Ints
from lpdc.learning.model import LOG_CAP, LOG_HALF_RISE, NOVICE_ODDS, SHARES, STARTS, Model
from lpdc.learning.spells import Spells

MOST_STEPS = 25
CONVERGED = 0.02  # gain in log-likelihood that a further step promises
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(4)


class Observations:
    """Spells as a Model sees them. `elsewhere` is record x source."""

    def __init__(self, spells: Spells, elsewhere: Floats, bias: Floats | float = 0.0) -> None:
        records = spells.records
        self.spells, self.elsewhere_by_record, self.bias = spells, elsewhere, bias
        self.own_by_record = records.logged + np.nan_to_num(records.given_start)
        self.own, self.elsewhere = spells.mean(self.own_by_record), spells.mean(elsewhere)
        self.efficiency = spells.efficiency - bias
        self.given = ~np.isnan(records.given_start[records.firsts])
        self.firsts = np.flatnonzero(np.diff(spells.person, prepend=-1))

    def with_sources(self, elsewhere: Floats) -> "Observations":
        return Observations(self.spells, np.c_[self.elsewhere_by_record, elsewhere], self.bias)


class Estimate:
    """A Model set against the observations: how likely it is, and where it places each worker."""

    def __init__(self, model: Model, observations: Observations) -> None:
        self.model, self.observations = model, observations
        self.gained = model.effective(observations.own, observations.elsewhere)
        # Single precision halves the time of the one large array.
        half_rises = np.add.outer(self.gained / model.half_rise, STARTS, dtype=np.float32)
        miss = model.efficiency(half_rises) - observations.efficiency[:, None].astype(np.float32)
        miss *= miss
        miss *= observations.spells.weight[:, None]
        log_chance = np.add.reduceat(miss, observations.firsts, dtype=float) / -2
        log_chance[~observations.given] += np.log(model.start_chances())
        log_chance[observations.given, 1:] = -np.inf
        peak = log_chance.max(axis=1, keepdims=True)
        chance = np.exp(log_chance - peak)
        total = chance.sum(axis=1, keepdims=True)
        self.posterior = chance / total  # worker x start
        centre, spread, *_ = np.array(model.priors)[model.free].T
        self._surprise, self._spread = (model.values[model.free] - centre) / spread, spread
        self.score = float(np.sum(peak + np.log(total)) - self._surprise @ self._surprise / 2)

    @cached_property
    def starts(self) -> Floats:
        """Hours beyond any that are given, by worker: averaged on the scale of efficiency."""
        progress = STARTS / (1 + STARTS)
        mean = self.posterior @ progress
        return self.model.half_rise * mean / (1 - mean)

    @property
    def start_errors(self) -> Floats:
        """Half the span of the middle two thirds of each worker's posterior."""
        low, high = ((self.posterior.cumsum(axis=1) < q).sum(axis=1) for q in (1 / 6, 5 / 6))
        return self.model.half_rise * (STARTS[high] - STARTS[low]) / 2

    @property
    def experience(self) -> Floats:
        """By spell, with the start and transfer."""
        return self.gained + self.starts[self.observations.spells.person]

    @property
    def halfway(self) -> Floats:
        """By record: the experience halfway through it, with the start and transfer."""
        observations = self.observations
        gained = self.model.effective(observations.own_by_record, observations.elsewhere_by_record)
        return gained + self.starts[observations.spells.records.person]

    def expected(self) -> Floats:
        """By record. The hours are summed along the curve, so a long record brings no bias."""
        output = self.observations.spells.records.output
        along = self.model.at(self.halfway[:, None] + output[:, None] * _NODES / 2)
        return 2 / ((1 / along) @ _NODE_WEIGHTS)

    @cached_property
    def derivatives(self) -> tuple[Floats, Floats]:
        """The score's gradient and information (by Louis's formula), over the free parameters."""
        model, observations, spells = self.model, self.observations, self.observations.spells
        likely = self.posterior > 1e-3
        spell, start = np.nonzero(likely[spells.person])
        person = spells.person[spell]
        value, jacobian = self._jacobian(spell, start)
        weight = spells.weight[spell]
        complete = jacobian.T @ (jacobian * (weight * self.posterior[person, start])[:, None])
        # One row of scores for each worker and likely start.
        row = (np.cumsum(likely).reshape(likely.shape) - 1)[person, start]
        pull = weight * (observations.efficiency[spell] - value)
        scores = sparse.csc_array((pull, row, np.arange(len(row) + 1))) @ jacobian
        person, start = np.nonzero(likely)
        by_start = self._start_scores()
        scores += by_start[start] * ~observations.given[person, None]
        complete += (
            np.sum(~observations.given) * by_start.T @ (by_start * model.start_chances()[:, None])
        )
        complete += np.diag(self._spread**-2)
        chance = (self.posterior / np.sum(self.posterior * likely, axis=1)[:, None])[likely][
            :, None
        ]
        means = np.add.reduceat(scores * chance, np.flatnonzero(np.diff(person, prepend=-1)))
        missing = scores.T @ (scores * chance) - means.T @ means
        # Away from the optimum more may seem missing than there is.
        share, axes = linalg.eigh(missing, complete)
        axes = complete @ axes
        information = axes * np.maximum(np.abs(1 - share), 0.002) @ axes.T
        return means.sum(axis=0) - self._surprise / self._spread, information

    def _jacobian(self, spell: Ints, start: Ints) -> tuple[Floats, Floats]:
        model, elsewhere = self.model, self.observations.elsewhere
        gained = self.gained / model.half_rise
        value, slope, by_shape = model.slopes(gained[spell] + STARTS[start])
        capped = elsewhere @ model.shares > model.cap
        moves = np.zeros((len(gained), len(model.values)))
        moves[:, LOG_HALF_RISE] = -gained
        moves[capped, LOG_CAP] = model.cap / model.half_rise
        moves[~capped, SHARES:] = elsewhere[~capped] / model.half_rise
        jacobian = moves[:, model.free][spell] * slope[:, None]
        shape = model.free[model.free < NOVICE_ODDS]
        jacobian[:, : len(shape)] += by_shape[:, shape]
        return value, jacobian

    def _start_scores(self) -> Floats:
        model, step = self.model, 1e-5
        scores = np.zeros((len(STARTS), len(model.values)))
        for place, nudge in enumerate([(step, 0), (0, step)], NOVICE_ODDS):
            scores[:, place] = np.log(model.start_chances(nudge) / model.start_chances()) / step
        return scores[:, model.free]


def maximise(model: Model, observations: Observations) -> Estimate:
    """Newton's method within the parameters' limits."""
    best = Estimate(model, observations)
    *_, least, most = np.array(model.priors)[model.free].T
    for _ in range(MOST_STEPS):
        gradient, information = best.derivatives
        root = linalg.cholesky(information)
        values = best.model.values[model.free]
        target = linalg.solve_triangular(root, gradient, trans="T")
        step = lsq_linear(root, target, (least - values, most - values), method="bvls").x
        if gradient @ step / 2 < CONVERGED:
            break
        better = _along(best, step / max(1.0, np.abs(step).max()))
        if better is None:
            break
        best, gain = better, better.score - best.score
        if gain < CONVERGED / 2:
            break
    return best


def _along(current: Estimate, step: Floats) -> Estimate | None:
    for length in (1, 0.4, 0.15, 0.04, 0.01):
        values = current.model.values.copy()
        values[current.model.free] += length * step
        trial = Estimate(replace(current.model, values=values), current.observations)
        if trial.score > current.score:
            return trial
    return None
