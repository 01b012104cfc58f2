"""Records averaged into spells, with gross errors left out and the noise measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.learning.records import BEYOND_LUCK, Records

GROSS = 3.2  # deviations
LEAST_DEVIATION = 0.012  # of a spell; finer than this the grid of starts cannot resolve
LEAST_RUN = 4  # records of a worker, for their median to outvote a slip
NORMAL_P90 = 1.645  # nine tenths of a normal variable lie within so many deviations


@dataclass(frozen=True, eq=False)
class Spells:
    """The unit of fitting: the mean of a run of one worker's records."""

    records: Records
    kept: Bools  # by record
    efficiency: Floats
    variance: Floats  # of that mean, from the noise of single records
    noise: float  # the deviation of a record, relative to its expected efficiency
    form: float  # the deviation of efficiency that a whole spell shares

    @cached_property
    def count(self) -> Floats:
        return np.bincount(self.records.spell, self.kept).astype(float)

    @cached_property
    def weight(self) -> Floats:
        return (self.count > 0) / np.maximum(self.variance + self.form**2, LEAST_DEVIATION**2)

    @cached_property
    def person(self) -> Ints:
        return self.records.person[self.records.spell_firsts]

    def where(self, keep: Bools) -> "Spells":
        """`keep` is by record, and marks whole workers."""
        spell = keep[self.records.spell_firsts]
        by_spell = self.efficiency[spell], self.variance[spell]
        return Spells(self.records.where(keep), self.kept[keep], *by_spell, self.noise, self.form)

    def mean(self, by_record: Floats) -> Floats:
        return _means(self.records, self.kept, by_record)


def _means(records: Records, kept: Bools, values: Floats) -> Floats:
    count = np.maximum(np.add.reduceat(kept, records.spell_firsts, dtype=int), 1)
    return (np.add.reduceat(values.T * kept, records.spell_firsts, axis=-1) / count).T


def first_spells(records: Records) -> Spells:
    """Before there is a curve, each record is judged by the median of itself and its neighbours."""
    median = _running_median(records, records.efficiency, np.arange(len(records)))
    miss = np.abs(records.efficiency - median)
    kept = records.loose | (miss <= max(_gross(miss), 0.3))
    efficiency = np.minimum(records.efficiency, BEYOND_LUCK)
    steps = np.diff(efficiency[kept])[np.diff(records.worker[kept]) == 0]
    variance = np.mean(steps**2) / 2 if len(steps) else np.var(efficiency)
    count = np.maximum(np.bincount(records.spell, kept), 1)
    return Spells(records, kept, _means(records, kept, efficiency), variance / count, 0.0, 0.02)


def _running_median(records: Records, values: Floats, at: Ints) -> Floats:
    """Of some records, each with up to three of the same worker's on either side."""
    around, person = at[:, None] + np.arange(-3, 4), records.person[at, None]
    within = (around >= records.firsts[person]) & (around <= records.lasts[person])
    window = np.where(within, values[around * within], np.inf)
    window.sort(axis=1)
    rows, size = np.arange(len(at)), within.sum(axis=1)
    return (window[rows, (size - 1) // 2] + window[rows, size // 2]) / 2


def spells_around(records: Records, expected: Floats, parameters: int) -> Spells:
    """Judge each record by what a fit with so many parameters expects of it."""
    expected = np.maximum(expected, 0.02)
    residual = records.efficiency - expected
    shape = _noise_shape(residual, expected)
    miss = np.abs(residual / shape)
    limit = max(_gross(miss), 0.1)
    kept = records.loose | (miss <= limit)
    # A run of records that agree with each other is a change in the worker, and no slip.
    odd = np.flatnonzero(
        ~kept
        & (records.counts[records.person] >= LEAST_RUN)
        & (records.efficiency <= BEYOND_LUCK * np.maximum(expected, 1))
    )
    kept[odd] = (
        np.abs(residual[odd] - _running_median(records, residual, odd)) <= limit * shape[odd]
    )
    count = np.bincount(records.spell, kept)
    spell_residual = _means(records, kept, residual)
    # Scatter within spells is noise; what is left over between them is form.
    freedom = kept.sum() - np.count_nonzero(count)
    if freedom >= 5:
        scatter = np.sum(((residual - spell_residual[records.spell]) / shape)[kept] ** 2) / freedom
    else:
        scatter = np.sum((residual / shape)[kept] ** 2) / max(kept.sum() - parameters, 1)
    variance = scatter * _means(records, kept, shape**2) / np.maximum(count, 1)
    return Spells(
        records,
        kept,
        _means(records, kept, records.efficiency),
        variance,
        noise=float(np.sqrt(scatter * np.mean(shape**2) / np.mean(expected**2))),
        form=_form(spell_residual[count > 0], variance[count > 0], parameters),
    )


def _gross(miss: Floats) -> float:
    """Set by the ninth decile, so that no skill loses more than a tenth of its records."""
    return GROSS * float(np.quantile(miss, 0.9, method="lower")) / NORMAL_P90


def _noise_shape(residual: Floats, expected: Floats) -> Floats:
    """Noise may be the same for all or grow with efficiency: take the likeliest of three ways."""
    shapes = [np.ones(len(expected)), np.sqrt(expected), expected]
    spreads = [
        np.mean(np.minimum(abs(residual), 0.5) / s) * np.exp(np.log(s).mean()) for s in shapes
    ]
    return shapes[int(np.argmin(spreads))]


def _form(residual: Floats, variance: Floats, parameters: int) -> float:
    """The added deviation that makes the residuals as large as expected (Paule and Mandel)."""
    freedom = max(len(residual) - parameters, len(residual) / 2)

    def excess(form: float) -> float:
        return float(np.sum(residual**2 / (variance + form**2 + 1e-12))) - freedom

    return 0.0 if excess(0.0) <= 0 else brentq(excess, 0.0, 2 * np.abs(residual).max(), xtol=1e-4)
