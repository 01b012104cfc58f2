"""Fits a skill's model in rounds, each of which judges the records by the last one's curve."""

import math

import numpy as np

from lpdc.learning.likelihood import CONVERGED, ROUGHLY, Estimate, Observations, maximise
from lpdc.learning.log import Log
from lpdc.learning.model import GAP, LOG_HALF_RISE, START, Model, Prior
from lpdc.learning.records import BEYOND_LUCK, Records
from lpdc.learning.spells import Spells, first_spells, spells_around

# Curves are fitted to samples of the workers where more would cost time and change little.
SPELLS_IN_ALL = 40_000
SPELLS_A_SKILL = (600, 2000)


def first_model(spells: Spells) -> Model:
    """Vague priors, centred on what the records show."""
    low, high = np.quantile(spells.efficiency[spells.count > 0], [0.05, 0.9]).tolist()
    practice = spells.records.logged
    return Model.smooth(
        Prior(max(low, 0.05), 0.3, 0.02, 1.5),
        Prior(max(high - low, 0.1), 0.3, 0.005, 1.5),
        Prior(math.log(np.mean(practice) / 2 + 1e-9), 2.0),
    )


def flat_model(records: Records) -> Model:
    level = float(np.minimum(records.efficiency / records.pace_mean, BEYOND_LUCK).mean())
    return Model.flat(Prior(max(level, 0.01), 0.3, 0.01, BEYOND_LUCK))


def pooled_model(peers: list[Model]) -> Model:
    """Beliefs drawn from the skills that have a good history."""
    values = np.array([peer.values[: LOG_HALF_RISE + 1] for peer in peers])
    centre, spread = np.median(values, axis=0).tolist(), values.std(axis=0).tolist()
    return Model.smooth(
        Prior(centre[START], math.hypot(spread[START], 0.1), 0.02, 1.5),
        Prior(centre[GAP], math.hypot(spread[GAP], 0.1), 0.005, 1.5),
        Prior(centre[LOG_HALF_RISE], math.hypot(spread[LOG_HALF_RISE], 0.7)),
    )


def estimate(model: Model, records: Records, log: Log, rounds: int) -> Estimate:
    """Fit the model, to a sample of the workers if there are very many."""
    sample = _sample(records, log)
    rough = Observations(first_spells(sample), log.experience_in(model.sources, sample))
    current = maximise(model, rough, ROUGHLY)
    for rounds_left in reversed(range(rounds)):
        current = maximise(current.model, reweighed(current), ROUGHLY if rounds_left else CONVERGED)
    return current


def estimate_again(model: Model, records: Records, log: Log) -> Estimate:
    """For a model that is nearly right, and so can judge the records at once."""
    return maximise(model, _judged(model, _sample(records, log), log))


def place(model: Model, records: Records, log: Log) -> Estimate:
    """Find the start and pace of everyone in the records, leaving the model as it is."""
    return Estimate(model, _judged(model, records, log))


def _sample(records: Records, log: Log) -> Records:
    """Skills with small histories take little time, and so leave more for the others."""
    least, most = SPELLS_A_SKILL
    wanted = sum(min(len(each.spell_firsts), most) for each in log.records.values())
    return records.sample(max(least, most * SPELLS_IN_ALL // max(wanted, SPELLS_IN_ALL)))


def _judged(model: Model, records: Records, log: Log) -> Observations:
    rough = Observations(first_spells(records), log.experience_in(model.sources, records))
    return reweighed(Estimate(model, rough))


def reweighed(current: Estimate) -> Observations:
    """The same records, with outliers, noise and bias judged by the current fit."""
    observations, expected = current.observations, current.expected()
    records = observations.spells.records
    # A start or pace that is shrunk toward the team uses up less than a degree of freedom.
    settled = 1 - current.placement.belief.variance / np.maximum(records.belief.variance, 1e-12)
    paces = np.sum(np.maximum(settled, 0) * (records.belief.variance > 0))
    parameters = 0.7 * np.sum(current.open) + paces + max(len(current.model.free) - 2, 1)
    spells = spells_around(records, expected, round(parameters))
    # The curve bends, so a spell's mean efficiency is not that at its mean experience.
    middle = current.model.at(spells.mean(current.halfway)) * current.paces[spells.person]
    return Observations(spells, observations.elsewhere_by_record, spells.mean(expected) - middle)
