"""Validation at several points in time: fit what came before each, and forecast what came next."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lpdc.domain import Curve
from lpdc.domain.arrays import Bools, Floats
from lpdc.learning.likelihood import ROUGHLY, Estimate, Observations, maximise
from lpdc.learning.model import Model

# Shares of each worker's own records in the skill, so that everyone is on both sides of each cut.
CUTS = (0.4, 0.6, 0.8, 1.0)
LARGEST_MISS = 0.5  # of efficiency, so that no one spell decides
LEAST_FORECASTS = 3
MOST_SPELLS = 400  # enough to show a forecast that is clearly worse


@dataclass(frozen=True, eq=False)
class Trial:
    earlier: Estimate
    ahead: Bools  # by spell

    def errors(self, curve: Curve | None = None) -> Floats:
        """By worker: the squared misses of the records ahead, by the model or along a curve."""
        earlier, spells = self.earlier, self.earlier.observations.spells
        level = (curve or earlier.model).at(earlier.experience)
        miss = earlier.observations.efficiency - earlier.paces[spells.person] * level
        squares = np.minimum(miss**2, LARGEST_MISS**2) * spells.count * self.ahead
        return np.bincount(spells.person, squares).astype(float)


def trials(model: Model, observations: Observations) -> list[Trial]:
    observations = observations.sample(MOST_SPELLS)
    records = observations.spells.records
    progress = observations.spells.mean((records.rank + 0.5) / records.counts[records.person])
    return [
        Trial(
            maximise(model, observations.only(progress <= cut), ROUGHLY),
            (progress > cut) & (progress <= following),
        )
        for cut, following in pairwise(CUTS)
    ]


def forecast_errors(model: Model, observations: Observations) -> Floats:
    """Trial x worker."""
    return np.array([trial.errors() for trial in trials(model, observations)])


def clearly_better(errors: Floats, others: Floats, standard_errors: float) -> bool:
    """Whether `errors` are below `others` by more than luck, even without their best witness."""
    gain = others - errors
    gain = np.delete(gain, gain.sum(axis=0).argmax(), axis=1)
    gain = gain[gain != 0]  # a worker with few records has none ahead of some cuts
    if len(gain) < LEAST_FORECASTS:
        return False
    return bool(gain.mean() > standard_errors * gain.std(ddof=1) / np.sqrt(len(gain)))
