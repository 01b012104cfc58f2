"""The history as arrays, one set for each skill."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import polars as pl

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.learning.fitted import ENOUGH_RECORDS
from lpdc.learning.known import Known

LATER_SHARE = 0.2  # of each worker's records, held back to judge the fit
BEYOND_LUCK = 1.5  # an efficiency that no good day explains
LOOSE_SHARE = 0.08  # of records beyond luck: more than slips of the pen would make
MOST_SOURCES = 60


@dataclass(frozen=True, eq=False)
class Records:
    """One skill's records, by worker and then by time."""

    worker: Ints
    moment: Ints  # the place in the whole history, sorted the same way
    logged: Floats  # the worker's logged output in this skill, halfway through the record
    output: Floats
    hours: Floats
    efficiency: Floats
    loose: Bools  # the standard times are loose, so `efficiency` is capped at 1
    later: Bools
    given_start: Floats  # the worker's experience before the history; NaN if it is not given

    def __len__(self) -> int:
        return len(self.worker)

    def where(self, keep: Bools) -> "Records":
        return Records(*(getattr(self, column.name)[keep] for column in fields(self)))

    @property
    def thin(self) -> bool:
        return len(self) < ENOUGH_RECORDS

    @cached_property
    def firsts(self) -> Ints:
        """Where each worker's records begin."""
        return np.flatnonzero(np.diff(self.worker, prepend=-1))

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.firsts, append=len(self))

    @property
    def workers(self) -> Ints:
        return self.worker[self.firsts]

    @cached_property
    def person(self) -> Ints:
        """Each record's place in `workers`."""
        return np.repeat(np.arange(len(self.firsts)), self.counts)

    @cached_property
    def rank(self) -> Ints:
        """How many of the worker's records came before."""
        return np.arange(len(self)) - self.firsts[self.person]

    @cached_property
    def recent(self) -> Bools:
        """Each worker's last quarter."""
        return self.rank >= (self.counts - np.maximum(self.counts // 4, 1))[self.person]

    @cached_property
    def spell(self) -> Ints:
        """Numbers runs of one worker's records. They start short, where the curve is steep."""
        step = np.floor(4 * np.log1p(self.rank / 3))
        return np.cumsum((np.diff(step, prepend=-1) != 0) | (self.rank == 0)) - 1

    def sample(self, spells: int) -> "Records":
        """The records of so many workers as have about this many spells."""
        stride = (int(self.spell[-1]) + 1) / spells
        if stride <= 1:
            return self
        return self.where(self.person % stride < 1)


class Log:
    """The whole history, and the best estimate so far of everyone's starting experience."""

    def __init__(self, history: pl.DataFrame, known: Known) -> None:
        self.workers: list[str] = history["worker"].unique().sort().to_list()
        number = {name: index for index, name in enumerate(self.workers)}
        self._given: dict[str, dict[int, float]] = {}
        for (worker, skill), hours in known.starts.items():
            if worker in number:
                self._given.setdefault(skill, {})[number[worker]] = hours
        self._starts: dict[str, Floats] = {}
        self.records: dict[str, Records] = {}
        table = _in_order(history, self.workers)
        for (skill,), rows in sorted(table.partition_by("skill", as_dict=True).items()):
            columns = {c.name: rows[c.name].to_numpy() for c in fields(Records)[:-1]}
            given = self._given_starts(skill, missing=np.nan)[columns["worker"]]
            self.records[skill] = Records(**columns, given_start=given)

    def _given_starts(self, skill: str, missing: float) -> Floats:
        starts, given = np.full(len(self.workers), missing), self._given.get(skill, {})
        starts[list(given)] = list(given.values())
        return starts

    def note_starts(self, skill: str, starts: Floats) -> None:
        """Keep the estimates, beyond any that are given, for the workers of the skill's records."""
        self._starts[skill] = self._given_starts(skill, missing=0.0)
        self._starts[skill][self.records[skill].workers] += starts

    def experience_in(self, skills: tuple[str, ...], records: Records) -> Floats:
        """Record x skill: what the worker had in these other skills at the time."""
        experience = np.zeros((len(records), len(skills)))
        for column, skill in enumerate(skills):
            if skill not in self._starts:
                self._starts[skill] = self._given_starts(skill, missing=0.0)
            experience[:, column] = self._starts[skill][records.worker]
            if other := self.records.get(skill):
                last = np.searchsorted(other.moment, records.moment) - 1
                same = (last >= 0) & (other.worker[last] == records.worker)
                experience[:, column] += same * (other.logged[last] + other.output[last] / 2)
        return experience

    def related(self, skill: str, least_workers: int) -> tuple[str, ...]:
        """The other skills that enough of this one's workers have, most widely shared first."""
        does = np.zeros(len(self.workers), dtype=bool)
        does[self.records[skill].workers] = True
        shared = {name: int(does[other.workers].sum()) for name, other in self.records.items()}
        names = [name for name in shared if name != skill and shared[name] >= least_workers]
        return tuple(sorted(names, key=lambda name: -shared[name])[:MOST_SOURCES])


def _in_order(history: pl.DataFrame, workers: list[str]) -> pl.DataFrame:
    output, ratio = pl.col("output"), pl.col("output") / pl.col("hours")
    beyond = ratio > BEYOND_LUCK
    return (
        history.select(
            pl.col("worker").cast(pl.Enum(workers)).to_physical().cast(pl.Int64),
            "skill",
            "date",
            pl.col("hours", "output").cast(pl.Float64),
        )
        .sort("worker", "date", maintain_order=True)
        .with_columns(
            moment=pl.int_range(pl.len()),
            logged=(output.cum_sum() - output / 2).over("worker", "skill"),
            later=(pl.int_range(pl.len()) >= (1 - LATER_SHARE) * pl.len()).over("worker"),
            # A skill with few records is judged mostly by the others.
            loose=(beyond.sum().over("skill") + 50 * beyond.mean()) / (pl.len().over("skill") + 50)
            > LOOSE_SHARE,
        )
        # Capping good days and not bad ones would lower the curve, so that is kept for loose times.
        .with_columns(efficiency=pl.when("loose").then(ratio.clip(0, 1)).otherwise(ratio))
    )
