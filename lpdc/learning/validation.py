"""Judges a fit to each worker's earlier records by their later ones."""

import numpy as np

from lpdc.domain.arrays import Floats
from lpdc.learning.estimation import estimate, place
from lpdc.learning.likelihood import Estimate
from lpdc.learning.model import Model
from lpdc.learning.records import BEYOND_LUCK, Log, Records

LEAST_RECORDS = 5  # earlier ones, for a trial to mean anything


def split(records: Records) -> tuple[Records, Records] | None:
    """The earlier and the later records, if there are enough of both."""
    if not records.later.any() or np.sum(~records.later) < LEAST_RECORDS:
        return None
    return records.where(~records.later), records.where(records.later)


def later_experience(trial: Estimate, starts: Floats, later: Records, log: Log) -> Floats:
    """Where the later records lie, given `starts` for the workers of the trial; others have 0."""
    by_worker = np.zeros(len(log.workers))
    by_worker[trial.observations.spells.records.workers] = starts
    own = later.logged + np.nan_to_num(later.given_start) + by_worker[later.worker]
    return trial.model.effective(own, log.experience_in(trial.model.sources, later))


def squared_errors(later: Records, forecast: Floats) -> Floats:
    """For choosing between fits; no one record may decide."""
    return np.minimum((np.minimum(later.efficiency, BEYOND_LUCK) - forecast) ** 2, 0.5**2)


def later_errors(model: Model, records: Records, log: Log) -> Floats:
    if not (parts := split(records)):
        return np.zeros(0)
    earlier, later = parts
    trial = place(estimate(model, earlier, log, rounds=1).model, earlier, log)
    return squared_errors(later, trial.model.at(later_experience(trial, trial.starts, later, log)))


def flat_errors(records: Records) -> Floats:
    if not (parts := split(records)):
        return np.zeros(0)
    earlier, later = parts
    return squared_errors(later, np.minimum(earlier.efficiency, BEYOND_LUCK).mean())


def clearly_better(errors: Floats, others: Floats, standard_errors: float) -> bool:
    """Whether `errors` are below `others`, pair by pair, by more than luck would make them."""
    gain = others - errors
    if len(gain) < LEAST_RECORDS:
        return False
    return bool(gain.mean() > standard_errors * gain.std(ddof=1) / np.sqrt(len(gain)))


def baseline_errors(earlier: Records, later: Records) -> dict[str, float]:
    """The errors of three plain forecasts, by their columns in the diagnostics."""
    seen = np.clip(earlier.efficiency, 0.01, 1)
    recent = np.full(max(earlier.worker.max(), later.worker.max()) + 1, seen.mean())
    totals = (np.bincount(earlier.person, values * earlier.recent) for values in (seen, 1))
    recent[earlier.workers] = np.divide(*totals)
    logs = [np.c_[np.ones(len(part)), np.log(part.logged + 1e-9)] for part in (earlier, later)]
    power_law = np.exp(np.minimum(logs[1] @ np.linalg.lstsq(logs[0], np.log(seen))[0], 0))
    return {
        "error_skill_mean": published_error(later, seen.mean()),
        "error_power_law": published_error(later, power_law),
        "error_recent_mean": published_error(later, recent[later.worker]),
    }


def published_error(later: Records, forecast: Floats) -> float:
    return float(np.sqrt(np.mean((np.minimum(later.efficiency, 1) - forecast) ** 2)))
