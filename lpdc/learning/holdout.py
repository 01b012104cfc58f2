"""The errors that a fit reports: of a fit to each worker's earlier records, on their last fifth."""

import numpy as np

from lpdc.domain.arrays import Floats
from lpdc.learning.likelihood import Estimate
from lpdc.learning.log import Log
from lpdc.learning.records import Records

LEAST_RECORDS = 5  # earlier ones, for a trial to mean anything


def split(records: Records) -> tuple[Records, Records] | None:
    """The earlier and the later records, if there are enough of both."""
    if not records.later.any() or np.sum(~records.later) < LEAST_RECORDS:
        return None
    return records.where(~records.later), records.where(records.later)


def forecast(placed: Estimate, later: Records, log: Log) -> Floats:
    """Someone whom the earlier records lack has no start, and the pace believed of them."""
    seen = placed.observations.spells.records.workers
    starts, paces = np.zeros(len(log.workers)), np.zeros(len(log.workers))
    paces[later.workers] = later.belief.mean
    starts[seen], paces[seen] = placed.starts, placed.paces
    own = later.own + starts[later.worker] * later.start_left
    experience = placed.model.effective(own, log.experience_in(placed.model.sources, later))
    return np.minimum(paces[later.worker] * placed.model.at(experience), 1)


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
