"""The whole history, and what the fit so far says of everyone's starts and paces."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from lpdc.domain.arrays import Floats, Ints
from lpdc.learning.fading import PLAN_START, Fading
from lpdc.learning.known import Known, Pair
from lpdc.learning.placement import Belief
from lpdc.learning.records import BEYOND_LUCK, Records
from lpdc.learning.team import Team

LATER_SHARE = 0.2  # of each worker's records, held back to report the fit's error
LOOSE_SHARE = 0.08  # of records beyond luck: more than slips of the pen would make
MOST_SOURCES = 60


class Log:
    """Arrays by worker follow `workers`."""

    def __init__(self, history: pl.DataFrame, known: Known, fading: Fading) -> None:
        self.workers: list[str] = history["worker"].unique().sort().to_list()
        self.fading = fading
        self._given_starts = _BySkill(known.starts, self.workers)
        self._given_paces = _BySkill(known.paces, self.workers)
        self._last_used = _BySkill(fading.last_used, self.workers)
        table = _in_order(
            history.with_columns(period=fading.periods(history["date"])), self.workers
        )
        arrivals = table.group_by("worker", maintain_order=True).agg(pl.first("period"))
        self._history_begins = np.minimum(arrivals["period"].to_numpy(), fading.stated)
        self._starts: dict[str, Floats] = {}
        self.records: dict[str, Records] = {}
        for (skill,), rows in sorted(table.partition_by("skill", as_dict=True).items()):
            self._add(skill, rows.drop("skill", "date"))
        self.believe(Team.unknown(len(self.workers), 0.0))

    def _add(self, skill: str, rows: pl.DataFrame) -> None:
        ones = np.ones(len(rows))
        self.records[skill] = records = Records(
            **{column.name: column.to_numpy() for column in rows},
            given_start=self._given_starts[skill][rows["worker"].to_numpy()],
            start_left=ones,
            pace_mean=ones,
            pace_variance=0 * ones,
            set_aside=ones == 0,
        )
        if skill in self.fading.half_lives:
            runs = (np.split(c, records.firsts[1:]) for c in (records.output, records.period))
            after = [self.fading.accumulate(skill, *run) for run in zip(*runs, strict=True)]
            self.records[skill] = replace(
                records,
                logged=np.concatenate(after) - records.output / 2,
                start_left=self._start_left(skill, records.worker, records.period),
            )

    def _start_left(self, skill: str, worker: Ints, period: Ints) -> Floats:
        """A given start dates from its last use, or else from the worker's first record of all.

        A fitted one dates from their first record of the skill.
        """
        last_used = self._last_used[skill]
        since = np.where(np.isnan(last_used), self._history_begins, last_used)
        if records := self.records.get(skill):
            fitted = records.firsts[np.isnan(records.given_start[records.firsts])]
            since[records.worker[fitted]] = records.period[fitted]
        return self.fading.left(skill, since[worker], period)

    def believe(self, team: Team) -> None:
        self.team = team
        for skill, records in self.records.items():
            belief = Belief(*(column[records.workers] for column in self.belief(skill)))
            self.records[skill] = records.believing(belief)

    def belief(self, skill: str) -> Belief:
        """The team's, but that a given pace wins."""
        given, (mean, variance) = self._given_paces[skill], self.team.belief(skill)
        return Belief(np.where(np.isnan(given), mean, given), variance * np.isnan(given))

    def note_starts(self, skill: str, starts: Floats) -> None:
        """Keep the estimates, beyond any that are given, for the workers of the skill's records."""
        self._starts[skill] = np.nan_to_num(self._given_starts[skill])
        self._starts[skill][self.records[skill].workers] += starts

    def experience_in(self, skills: tuple[str, ...], records: Records) -> Floats:
        """Record x skill: what the worker had in these other skills at the time."""
        experience = np.zeros((len(records), len(skills)))
        for column, skill in enumerate(skills):
            experience[:, column] = self._own(skill, records.worker, records.moment, records.period)
        return experience

    def experience_now(self, skill: str) -> Floats:
        """By worker: own experience at the plan's start."""
        everyone, records = np.arange(len(self.workers)), self.records.get(skill)
        used, moment = self._last_used[skill], np.zeros(len(everyone), dtype=int)
        until = np.full(len(everyone), PLAN_START)
        if records:
            moment[records.workers] = records.moment[records.lasts] + 1
            until[records.workers] = records.period[records.lasts]
        # Use after the last record adds no hours, but keeps those there are from fading.
        return self._own(skill, everyone, moment, until) * self.fading.left(
            skill, np.fmax(until, used)
        )

    def _own(self, skill: str, worker: Ints, moment: Ints, period: Ints) -> Floats:
        fades = skill in self.fading.half_lives
        if skill not in self._starts:
            self._starts[skill] = np.nan_to_num(self._given_starts[skill])
        own = self._starts[skill][worker] * (
            self._start_left(skill, worker, period) if fades else 1
        )
        if records := self.records.get(skill):
            last = np.searchsorted(records.moment, moment) - 1
            left = self.fading.left(skill, records.period[last], period) if fades else 1
            same = (last >= 0) & (records.worker[last] == worker)
            own += same * left * (records.logged[last] + records.output[last] / 2)
        return own

    def related(self, skill: str, least_workers: int) -> tuple[str, ...]:
        """The other skills that enough of this one's workers have, most widely shared first."""
        does = np.zeros(len(self.workers), dtype=bool)
        does[self.records[skill].workers] = True
        shared = {name: int(does[other.workers].sum()) for name, other in self.records.items()}
        names = [name for name in shared if name != skill and shared[name] >= least_workers]
        return tuple(sorted(names, key=lambda name: -shared[name])[:MOST_SOURCES])


class _BySkill:
    """A skill's values by worker; NaN where there is none."""

    def __init__(self, values: Mapping[Pair, float], workers: list[str]) -> None:
        number = {name: index for index, name in enumerate(workers)}
        self._workers = len(workers)
        self._values: dict[str, dict[int, float]] = {}
        for (worker, skill), value in values.items():
            if worker in number:
                self._values.setdefault(skill, {})[number[worker]] = value

    def __getitem__(self, skill: str) -> Floats:
        column, values = np.full(self._workers, np.nan), self._values.get(skill, {})
        column[list(values)] = list(values.values())
        return column


def _in_order(history: pl.DataFrame, workers: list[str]) -> pl.DataFrame:
    output, ratio = pl.col("output"), pl.col("output") / pl.col("hours")
    beyond = ratio > BEYOND_LUCK
    return (
        history.select(
            pl.col("worker").cast(pl.Enum(workers)).to_physical().cast(pl.Int64),
            "skill",
            "date",
            "period",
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
