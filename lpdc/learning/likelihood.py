"""Fits a Model by maximum posterior, with each worker's unknown start and pace summed out.

A worker's likelihood is the product of the chances of each spell given the spells before it. So a
gain in it is a gain in forecasting later records from earlier ones.
"""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import lsq_linear

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.learning.model import LOG_CAP, LOG_HALF_RISE, NOVICE_ODDS, SHARES, STARTS, Model
from lpdc.learning.placement import LEAST_PACE, Belief, Drift, Evidence, drifting_sums
from lpdc.learning.spells import Spells

MOST_STEPS = 25
CONVERGED = 0.02  # gain in log-likelihood that a further step promises
ROUGHLY = 0.3  # the same for a fit that is not published
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(4)


class Observations:
    """Spells as a Model sees them. `elsewhere` is record x source."""

    def __init__(self, spells: Spells, elsewhere: Floats, bias: Floats | float = 0.0) -> None:
        records = spells.records
        self.spells, self.elsewhere_by_record, self.bias = spells, elsewhere, bias
        self.own, self.elsewhere = spells.mean(records.own), spells.mean(elsewhere)
        self.start_left = spells.mean(records.start_left)
        self.efficiency, self.weight = spells.efficiency - bias, spells.weight
        self.given = ~np.isnan(records.given_start[records.firsts])
        self.belief = records.belief
        self.drift: Floats | None = None  # by worker: the variance that a spell adds to the pace
        self.firsts = np.flatnonzero(np.diff(spells.person, prepend=-1))
        self.counts = np.diff(self.firsts, append=len(self.own))
        ones, spell = np.ones(len(self.own), np.float32), np.arange(len(self.own))
        self.by_worker = sparse.csr_array((ones, spell, np.r_[self.firsts, len(spell)]))  # sums

    def with_sources(self, elsewhere: Floats) -> "Observations":
        wider = copy.copy(self)
        wider.elsewhere_by_record = np.c_[self.elsewhere_by_record, elsewhere]
        wider.elsewhere = np.c_[self.elsewhere, self.spells.mean(elsewhere)]
        return wider

    def believing(self, belief: Belief) -> "Observations":
        other = copy.copy(self)
        other.belief = belief
        return other

    def drifting(self, drift: Drift) -> "Observations":
        """For placing workers at the pace that they have now. A model cannot be fitted to these."""
        other = copy.copy(self)
        other.drift = np.where(self.belief.variance > 0, drift.deviation**2, 0.0)
        other.weight = replace(self.spells, form=self.spells.form * drift.form_left).weight
        return other

    def sample(self, spells: int) -> "Observations":
        records = self.spells.records
        if (keep := records.sampled(spells)).all():
            return self
        bias = np.broadcast_to(self.bias, len(self.own))[keep[records.spell_firsts]]
        return Observations(self.spells.where(keep), self.elsewhere_by_record[keep], bias)

    def only(self, seen: Bools) -> "Observations":
        """The other spells can still be forecast, but count for nothing."""
        part = copy.copy(self)
        part.weight = self.weight * seen
        return part


class Estimate:
    """A Model set against the observations: how likely it is, and where it places each worker."""

    def __init__(self, model: Model, observations: Observations) -> None:
        self.model, self.observations = model, observations
        self.gained = model.effective(observations.own, observations.elsewhere)
        self.open = ~observations.given & model.rises  # by worker: the start is to be found
        self.evidence = self._evidence()
        self.placement = self.evidence.given(observations.belief)
        self.posterior = self.placement.chance  # worker x start
        centre, spread, *_ = np.array(model.priors)[model.free].T
        self._surprise, self._spread = (model.values[model.free] - centre) / spread, spread
        surprise = self._surprise @ self._surprise / 2
        self.score = float(self.placement.log_likelihood.sum() - surprise)

    def _evidence(self) -> Evidence:
        model, observations = self.model, self.observations
        # Single precision halves the time of the large arrays.
        half_rises = np.multiply.outer(observations.start_left, STARTS, dtype=np.float32)
        half_rises += (self.gained / model.half_rise).astype(np.float32)[:, None]
        root = np.sqrt(observations.weight)
        level = model.efficiency(half_rises) * root.astype(np.float32)[:, None]
        miss = (observations.efficiency * root).astype(np.float32)[:, None] - level
        terms = level * level, level * miss, miss * miss
        precision, pull, misfit = (
            [(observations.by_worker @ term).astype(float) for term in terms]
            if observations.drift is None
            else drifting_sums(terms, observations.firsts, observations.drift)
        )
        precision += 1e-9
        log_chance = (pull**2 / precision - misfit) / 2
        log_chance[self.open] += np.log(model.start_chances())
        log_chance[~self.open, 1:] = -np.inf
        return Evidence(1 + pull / precision, precision, log_chance)

    @cached_property
    def starts(self) -> Floats:
        """Hours beyond any that are given, by worker: averaged on the scale of efficiency."""
        progress = STARTS / (1 + STARTS)
        mean = self.posterior @ progress
        return self.model.half_rise * mean / (1 - mean)

    @cached_property
    def paces(self) -> Floats:
        """By worker: the pace that goes with their start."""
        place = np.interp(self.starts / self.model.half_rise, STARTS, np.arange(len(STARTS)))
        nearness = np.maximum(1 - np.abs(place[:, None] - np.arange(len(STARTS))), 0)
        pace, belief = self.placement.pace, self.observations.belief
        fitted = np.maximum(np.sum(nearness * pace, axis=1), LEAST_PACE)
        return np.where(belief.variance > 0, fitted, belief.mean)

    @property
    def pace_from_records(self) -> Floats:
        """By worker: how far, from 0 to 1, the pace follows the records and not the belief."""
        before = self.observations.belief.variance
        return (before - self.placement.variance_at_start) / np.maximum(before, 1e-12)

    @property
    def least_starts(self) -> Floats:
        """By worker: the hours that they had five times in six."""
        return self._start_quantile(1 / 6)

    @property
    def start_errors(self) -> Floats:
        """Half the span of the middle two thirds of each worker's posterior."""
        return (self._start_quantile(5 / 6) - self._start_quantile(1 / 6)) / 2

    def _start_quantile(self, share: float) -> Floats:
        below = np.sum(self.posterior.cumsum(axis=1) < share, axis=1)
        return np.asarray(self.model.half_rise * STARTS[below])

    @property
    def experience(self) -> Floats:
        """By spell, with the start and transfer."""
        observations = self.observations
        return self.gained + self.starts[observations.spells.person] * observations.start_left

    @property
    def halfway(self) -> Floats:
        """By record: the experience halfway through it, with the start and transfer."""
        records = self.observations.spells.records
        gained = self.model.effective(records.own, self.observations.elsewhere_by_record)
        return gained + self.starts[records.person] * records.start_left

    def expected(self) -> Floats:
        """By record. The hours are summed along the curve, so a long record brings no bias."""
        records = self.observations.spells.records
        along = self.model.at(self.halfway[:, None] + records.output[:, None] * _NODES / 2)
        return 2 * self.paces[records.person] / ((1 / along) @ _NODE_WEIGHTS)

    @cached_property
    def covariance(self) -> Floats:
        """Of all the parameters, by the normal approximation; 0 for those that are fixed."""
        covariance, free = np.zeros((len(self.model.values),) * 2), self.model.free
        if len(free):
            covariance[np.ix_(free, free)] = np.linalg.inv(self.derivatives[1])
        return covariance

    @property
    def derivatives(self) -> tuple[Floats, Floats]:
        """The score's gradient and information, over the free parameters."""
        gradients, information = self.derivatives_by_worker
        return gradients.sum(axis=0) - self._surprise / self._spread, information

    @cached_property
    def derivatives_by_worker(self) -> tuple[Floats, Floats]:
        """Each worker's part of the gradient, and the information (by Louis's formula)."""
        model, observations, placement = self.model, self.observations, self.placement
        likely = self.posterior > 1e-3
        # A case is a worker with a likely start. It has a column for each of the worker's spells.
        person, start = np.nonzero(likely)
        counts = observations.counts[person]
        firsts = np.cumsum(counts) - counts
        spell = np.arange(counts.sum()) + np.repeat(observations.firsts[person] - firsts, counts)
        value, jacobian = self._jacobian(spell, np.repeat(STARTS[start], counts))
        root = np.sqrt(observations.weight)
        value, jacobian = value * root[spell], jacobian * root[spell]
        along, seen = (
            np.add.reduceat(jacobian * each, firsts, axis=1).T
            for each in (value, (root * observations.efficiency)[spell])
        )
        chance, pace, variance = (
            each[likely][:, None] for each in (self.posterior, placement.pace, placement.variance)
        )
        scores = pace * seen - (pace**2 + variance) * along
        jacobian *= np.repeat(pace * np.sqrt(chance), counts)
        # A change that a worker's pace could stand in for is that much less well known.
        complete = jacobian @ jacobian.T - along.T @ (along * pace**2 * chance * variance)
        by_start = self._start_scores()
        scores += by_start[start] * self.open[person, None]
        complete += np.sum(self.open) * by_start.T @ (by_start * model.start_chances()[:, None])
        complete += np.diag(self._spread**-2)
        chance = chance / np.bincount(person, chance[:, 0])[person, None]
        means = np.add.reduceat(scores * chance, np.flatnonzero(np.diff(person, prepend=-1)))
        missing = scores.T @ (scores * chance) - means.T @ means
        # Away from the optimum more may seem missing than there is.
        share, axes = linalg.eigh(missing, complete)
        axes = complete @ axes
        information = axes * np.maximum(np.abs(1 - share), 0.002) @ axes.T
        return means, information

    def _jacobian(self, spell: Ints, start: Floats) -> tuple[Floats, Floats]:
        """The efficiency of these spells from these starts, and free parameter x spell."""
        model, elsewhere = self.model, self.observations.elsewhere
        gained = self.gained / model.half_rise
        value, slope, by_place = model.slopes(
            gained[spell] + start * self.observations.start_left[spell]
        )
        capped = elsewhere @ model.shares > model.cap
        moves = {LOG_HALF_RISE: -gained}  # of the experience, in half-rises
        moves[LOG_CAP] = np.where(capped, model.cap / model.half_rise, 0.0)
        moves |= enumerate(elsewhere.T * ~capped / model.half_rise, SHARES)
        jacobian = np.empty((len(model.free), len(spell)))
        for row, place in zip(jacobian, model.free.tolist(), strict=True):
            row[:] = moves[place][spell] * slope if place in moves else by_place.get(place, 0.0)
        return value, jacobian

    def _start_scores(self) -> Floats:
        model, step = self.model, 1e-5
        scores = np.zeros((len(STARTS), len(model.values)))
        for place, nudge in enumerate([(step, 0), (0, step)], NOVICE_ODDS):
            scores[:, place] = np.log(model.start_chances(nudge) / model.start_chances()) / step
        return scores[:, model.free]


def maximise(model: Model, observations: Observations, converged: float = CONVERGED) -> Estimate:
    """Newton's method within the parameters' limits."""
    best = Estimate(model, observations)
    *_, least, most = np.array(model.priors)[model.free].T
    for _ in range(MOST_STEPS if len(model.free) else 0):
        gradient, information = best.derivatives
        root = linalg.cholesky(information)
        values = best.model.values[model.free]
        target = linalg.solve_triangular(root, gradient, trans="T")
        step = linalg.solve_triangular(root, target)
        if np.any((values + step < least) | (values + step > most)):
            step = lsq_linear(root, target, (least - values, most - values), method="bvls").x
        if gradient @ step / 2 < converged:
            break
        better = _along(best, step / max(1.0, np.abs(step).max()))
        if better is None:
            break
        best, gain = better, better.score - best.score
        if gain < converged / 2:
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
