"""How far the hours that a task takes stray from what its volume implies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from lpdc.domain import Curve, Problem
from lpdc.domain.arrays import Floats

LEAST_TASKS = 30  # to measure from
MOST_TASKS = 5000  # the latest
_PEER_SHARE, _LEAST_PEERS = 0.2, 100  # of the past tasks: those that count as of a like size
_WIDE_RANGE = 4.0  # of sizes, from the first decile to the last, in records that are whole tasks


def log_deviation(relative: Floats | float) -> Floats:
    """Of the lognormal whose standard deviation is this share of its mean."""
    return np.asarray(np.sqrt(np.log1p(np.square(relative))))


@dataclass(frozen=True)
class Stated:
    """Lognormal, and right on average."""

    deviation: float  # as a share of the expected hours

    def draw(self, volume: Floats, replays: int, rng: np.random.Generator) -> Floats:
        """Replay x task: hours taken over hours expected."""
        spread = float(log_deviation(self.deviation))
        return rng.lognormal(-(spread**2) / 2, spread, (replays, len(volume)))


@dataclass(frozen=True, eq=False)
class Measured:
    """Past tasks, by size. Their overruns are drawn as they were, long tails and bias included."""

    volume: Floats
    overrun: Floats  # hours taken over hours expected

    def draw(self, volume: Floats, replays: int, rng: np.random.Generator) -> Floats:
        """Replay x task: the overrun of a past task of a like size."""
        count = len(self.volume)
        peers = min(max(round(_PEER_SHARE * count), _LEAST_PEERS), count)
        below, above = (np.searchsorted(self.volume, volume, side) for side in ("left", "right"))
        peers_of = np.maximum(peers, above - below)  # round estimates are common: take them all
        first = np.clip((below + above - peers_of) // 2, 0, count - peers_of)
        return self.overrun[first + (rng.random((replays, len(volume))) * peers_of).astype(int)]


EstimateError = Stated | Measured


def measure(
    history: pl.DataFrame, problem: Problem, best_curves: Mapping[int, Curve]
) -> Measured | None:
    """From the present staff's records; None unless they tell enough tasks apart."""
    records = _with_expected_hours(history, problem, best_curves)
    sums = pl.col("output", "hours", "expected").sum()
    tasks = records.drop_nulls("task").group_by("task", maintain_order=True).agg(sums)
    if len(tasks) < LEAST_TASKS:
        tasks = records.filter(pl.col("task").is_null())
        if len(tasks) < LEAST_TASKS or not _are_whole_tasks(tasks.tail(MOST_TASKS)):
            return None
    tasks = tasks.tail(MOST_TASKS).sort("output", maintain_order=True)
    return Measured(tasks["output"].to_numpy(), (tasks["hours"] / tasks["expected"]).to_numpy())


def _with_expected_hours(
    history: pl.DataFrame, problem: Problem, best_curves: Mapping[int, Curve]
) -> pl.DataFrame:
    """Each worker is taken back along the curve by what they have done since the record."""

    def number(column: str, names: tuple[str, ...]) -> pl.Expr:
        return pl.col(column).cast(pl.String).cast(pl.Enum(names), strict=False).to_physical()

    output = pl.col("output")
    records = (
        history.sort("date", maintain_order=True)
        .select(
            number("worker", problem.workers.names),
            number("skill", problem.skills.names),
            "task",
            "hours",
            "output",
        )
        .drop_nulls(["worker", "skill"])
        .filter(output > 0, pl.col("hours") > 0)
        .with_columns(since=(output.cum_sum(reverse=True) - output / 2).over("worker", "skill"))
    )
    worker, skill = records["worker"].to_numpy(), records["skill"].to_numpy()
    now = problem.effective_experience(problem.experience)[worker, skill]
    then, efficiency = now - records["since"].to_numpy(), problem.pace[worker, skill]
    for k in np.unique(skill).tolist():
        efficiency[skill == k] *= best_curves.get(k, problem.skills.curves[k]).at(then[skill == k])
    return records.with_columns(expected=output / efficiency)


def _are_whole_tasks(records: pl.DataFrame) -> bool:
    """Good and bad hours average out over a longer record, but a wrong estimate does not.

    So records are tasks where their sizes range widely and the large ones stray no less.
    """
    size = records["output"].to_numpy()
    error = np.log((records["hours"] / records["expected"]).to_numpy())
    small, middle, large = np.quantile(size, [0.1, 0.5, 0.9])
    if large < _WIDE_RANGE * small:
        return False

    def spread(errors: Floats) -> float:
        return float(np.ptp(np.quantile(errors, [0.1, 0.9])))

    return spread(error[size >= middle]) >= spread(error[size <= middle])
