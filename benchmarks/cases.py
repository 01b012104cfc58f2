"""Synthetic cases, each built around a valid plan.

    python -m benchmarks.cases FAMILY SIZE SEED FOLDER

The schedule is drawn first and played through the learning curves. What it produces becomes the
tasks' volumes, and dates, precedences and goals are drawn so that it keeps them.
"""

import argparse
import math
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.shops import SHOPS, furnish
from lpdc.domain import (
    IDLE,
    Absence,
    Contract,
    Curve,
    Goal,
    Outsourcing,
    Pin,
    Plan,
    Precedence,
    Problem,
    Skills,
    Tasks,
    Transfer,
    Workers,
)
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.experience import experience_after

HOURS = 40.0
SUPPLIER = -1


class Size(NamedTuple):
    staff: int
    temporary: int
    trades: int
    periods: int
    task_periods: int  # on average


SIZES = {
    "xs": Size(2, 1, 3, 8, 3),
    "s": Size(3, 2, 4, 12, 4),
    "m": Size(8, 3, 6, 20, 5),
    "l": Size(20, 6, 10, 30, 6),
    "xl": Size(80, 20, 20, 52, 9),
    "xxl": Size(400, 60, 40, 52, 10),
}
FAMILIES = {
    "mixed": "more work than the staff can do: suppliers, temporary workers, goals and leave",
    "paper": "as mixed, but each task is its own skill and is outsourced whole or not at all",
    "planted": "the staff can just do it all and any task can be bought, so the optimum is 0",
    "rules": "as mixed, with late costs, own hours, part-period leave, lags, pins, qualifications",
    **{name: shop.summary for name, shop in SHOPS.items()},
}


class Synthetic(NamedTuple):
    problem: Problem
    planted: Plan  # valid, and optimal only where the optimum is 0


class _Job(NamedTuple):
    """A task as the planted plan does it."""

    worker: int  # or SUPPLIER
    trade: int
    first: int
    last: int


@dataclass(frozen=True)
class _Draw:
    """The random choices that make one case."""

    family: str
    size: Size
    rng: np.random.Generator

    def workers(self) -> Workers:
        staff, temporary = self.size.staff, self.size.temporary
        is_temporary = np.arange(staff + temporary) >= staff
        hours = np.full(len(is_temporary), HOURS)
        if self.family == "rules":
            hours = self.rng.choice([24.0, 32.0, HOURS, HOURS], len(hours))
        return Workers(
            names=(*_names("staff", staff), *_names("temp", temporary)),
            hours_per_period=hours,
            temporary=is_temporary,
            hire_cost=is_temporary * self.rng.integers(9, 16, len(hours)) * 100.0,
            period_cost=is_temporary * self.rng.integers(22, 29, len(hours)) * hours,
            under_contract=np.zeros(len(hours), dtype=bool),
        )

    def absences(self) -> tuple[Absence, ...]:
        """About one period in twenty is leave."""
        if self.family == "paper":
            return ()
        periods, leave = self.size.periods, []
        for worker in range(self.size.staff):
            for first in self.rng.integers(1, periods, self.rng.poisson(periods / 40)).tolist():
                leave.append(Absence(worker, first, first + 1))
            if self.family == "rules":
                period = int(self.rng.integers(1, periods + 1))
                leave.append(Absence(worker, period, period, float(self.rng.choice([8, 16]))))
        return tuple(leave)

    def jobs(self, hours: Floats, leanings: Floats) -> list[_Job]:
        """Fill the time of the staff, of half the temporary workers and of some suppliers."""
        size, jobs = self.size, []
        doers = list(range(size.staff))
        if self.family != "planted":
            doers += range(size.staff, size.staff + math.ceil(size.temporary / 2))
            doers += [SUPPLIER] * math.ceil((size.staff + 1) / 5)
        for worker in doers:
            bought = worker == SUPPLIER
            present = np.flatnonzero(np.ones(size.periods) if bought else hours[worker]) + 1
            count = min(len(present), math.ceil(size.periods / size.task_periods + 0.25))
            lengths = 1 + self.rng.multinomial(len(present) - count, np.full(count, 1 / count))
            for span in np.split(present, np.cumsum(lengths)[:-1]):
                trade = self.rng.choice(size.trades, p=None if bought else leanings[worker])
                jobs.append(_Job(worker, int(trade), int(span[0]), int(span[-1])))
        return [jobs[n] for n in self.rng.permutation(len(jobs))]

    def skills(self, names: tuple[str, ...]) -> Skills:
        """Exponential learning, sampled at five points."""
        steps = np.array([0.0, 0.4, 1.0, 1.8, 3.0])
        gains = np.expm1(-steps) / np.expm1(-steps[-1])
        novices = self.rng.uniform(0.25, 0.7, len(names))
        paces = self.rng.integers(9, 33, len(names)) * 10.0
        curves = tuple(
            Curve(
                tuple((pace * steps).round().tolist()),
                tuple((novice + (1 - novice) * gains).round(4).tolist()),
            )
            for novice, pace in zip(novices, paces, strict=True)
        )
        return Skills(names, curves, (paces * self.rng.uniform(0.5, 1.4, len(names))).round())

    def transfers(self, trade_of_skill: Ints) -> tuple[Transfer, ...]:
        """Between tasks of one trade in the paper family, otherwise between trades."""
        transfers = []
        for target, trade in enumerate(trade_of_skill):
            if self.family == "paper":
                kin, most, shares = np.flatnonzero(trade_of_skill == trade), 8, (0.2, 0.7)
            else:
                kin, most, shares = np.arange(len(trade_of_skill)), 2, (0.1, 0.5)
            for source in self.rng.permutation(kin[kin != target])[:most].tolist():
                transfers.append(Transfer(source, target, round(self.rng.uniform(*shares), 2)))
        return tuple(transfers)

    def experience(self, leanings: Floats, trade_of_skill: Ints) -> Floats:
        """People have most experience in the trades that they lean to; newcomers have none."""
        amounts = 600 * leanings[:, trade_of_skill]
        amounts *= self.rng.random(amounts.shape)
        if self.family == "paper":
            amounts *= self.rng.random(amounts.shape) < 0.3
        amounts[self.size.staff :] = 0
        return amounts.round()

    def with_skills(
        self, problem: Problem, names: tuple[str, ...], trade_of_skill: Ints, leanings: Floats
    ) -> Problem:
        return replace(
            problem,
            skills=self.skills(names),
            transfers=self.transfers(trade_of_skill),
            experience=self.experience(leanings, trade_of_skill),
            qualified=np.ones((len(problem.workers), len(names)), dtype=bool),
        )

    def leanings(self) -> Floats:
        """How each worker's tasks spread over the trades."""
        weights = np.zeros((self.size.staff + self.size.temporary, self.size.trades))
        weights[:, :3] = 0.6, 0.3, 0.1
        return self.rng.permuted(weights, axis=1)

    def tasks(self, jobs: list[_Job], skill: Ints, volume: Floats) -> Tasks:
        count, periods = len(jobs), self.size.periods
        worker, _, first, last = np.array(jobs).T
        kinds = self.rng.choice(list(Outsourcing), count, p=(0.25, 0.5, 0.25))
        if self.family == "paper":
            kinds = self.rng.choice([Outsourcing.NO, Outsourcing.WHOLE], count)
        for_sale = (worker == SUPPLIER) | (self.family == "planted")
        kinds[for_sale & (kinds == Outsourcing.NO)] = Outsourcing.WHOLE
        price = (volume * self.rng.uniform(45, 80, count)).round()
        due = np.minimum(last + self.rng.integers(0, periods // 4 + 1, count), periods)
        late_cost = np.full(count, math.inf)
        if self.family == "rules":
            soft = self.rng.random(count) < 0.3
            late_cost[soft] = self.rng.integers(2, 20, soft.sum()) * 100
            due[soft] = np.maximum(due[soft] - 2, first[soft])
        return Tasks(
            names=_names("task", count),
            skill=skill,
            volume=volume,
            ready=np.maximum(first - self.rng.integers(0, periods // 3 + 1, count), 1),
            due=due,
            late_cost=late_cost,
            outsourcing=kinds,
            outsource_cost=np.where(kinds == Outsourcing.NO, 0.0, price),
            outsource_periods=np.ceil(volume / HOURS).astype(np.int64),
            must_outsource=np.zeros(count, dtype=bool),
            earliest_finish=np.ones(count, dtype=np.int64),
        )

    def precedences(self, jobs: list[_Job]) -> tuple[Precedence, ...]:
        """A task follows up to two that ended shortly before it began."""
        last, links = np.array([job.last for job in jobs]), []
        for successor, job in enumerate(jobs):
            slack = job.first - last - 1
            recent = np.flatnonzero((slack >= 0) & (slack < self.size.task_periods))
            for predecessor in self.rng.permutation(recent)[: self.rng.binomial(2, 0.4)].tolist():
                lag = self.rng.integers(slack[predecessor] + 1) if self.family == "rules" else 0
                links.append(Precedence(predecessor, successor, int(lag)))
        return tuple(links)

    def goals(self, problem: Problem, planted: Plan) -> tuple[Goal, ...]:
        """A fifth of the staff must make most of their largest planted gain."""
        before = problem.efficiency(problem.experience)
        gain = problem.efficiency(experience_after(problem, planted)) - before
        goals = []
        for worker in self.rng.permutation(self.size.staff)[: self.size.staff // 5 + 1].tolist():
            skill = int(gain[worker].argmax())
            level = before[worker, skill] + 0.8 * gain[worker, skill]
            goals.append(Goal(worker, skill, math.floor(100 * level) / 100))
        return tuple(goals)

    def restricted(self, problem: Problem, planted: Plan) -> Problem:
        """Add qualifications for a third of the skills and a pin for a fifth of the staff."""
        qualified = self.rng.random(problem.qualified.shape) < 0.5
        qualified[planted.worker, problem.tasks.skill[planted.task]] = True
        qualified[:, np.arange(len(problem.skills)) % 3 > 0] = True
        qualified[0, ~qualified.any(axis=0)] = True  # somebody can do every skill
        rows = self.rng.permutation(len(planted.task))[: self.size.staff // 5 + 1]
        pinned = np.column_stack([planted.worker, planted.task, planted.step, planted.step])
        pins = tuple(Pin(*row) for row in pinned[rows].tolist())
        return replace(problem, qualified=qualified, pins=pins)


def _names(stem: str, count: int) -> tuple[str, ...]:
    return tuple(f"{stem}-{n:0{len(str(count))}}" for n in range(1, count + 1))


def _play(problem: Problem, jobs: list[_Job], skill: Ints, rng: np.random.Generator) -> Plan:
    """The planted plan: everybody works at nearly the pace that their curve allows."""
    grid = np.full(problem.hours.shape, IDLE)
    for task, job in enumerate(jobs):
        if job.worker != SUPPLIER:
            grid[job.worker, job.first - 1 : job.last] = task
    grid[problem.hours == 0] = IDLE
    experience, work = problem.experience.copy(), np.zeros(grid.shape)
    for column in range(problem.periods):
        busy = np.flatnonzero(grid[:, column] != IDLE)
        practised = busy, skill[grid[busy, column]]
        capacity = problem.hours[busy, column] * problem.efficiency(experience)[practised]
        work[busy, column] = np.floor(4 * capacity * rng.uniform(0.94, 1, len(busy))) / 4
        experience[practised] += work[busy, column]
    hired = np.flatnonzero(problem.workers.temporary & (grid != IDLE).any(axis=1))
    return Plan.from_grid(
        grid,
        work,
        np.array([job.worker == SUPPLIER for job in jobs], dtype=float),
        np.array([job.last for job in jobs]),
        tuple(Contract(worker, 1, problem.periods) for worker in hired.tolist()),
    )


def generate(family: str, size: str | Size, seed: int) -> Synthetic:
    """A case of one of the FAMILIES and SIZES. The same arguments give the same case."""
    shape = SIZES[size] if isinstance(size, str) else size
    rng = np.random.default_rng([list(FAMILIES).index(family), *shape, seed])
    draw = _Draw(family, shape, rng)
    workers, leanings = draw.workers(), draw.leanings()
    problem = Problem(
        periods=shape.periods,
        hours_per_period=HOURS,
        workers=workers,
        tasks=None,  # these four follow from the jobs, which follow from the hours available
        skills=None,
        experience=np.zeros((0, 0)),
        qualified=None,
        absences=draw.absences(),
    )
    if family in SHOPS:
        trades = np.arange(shape.trades)
        staffed = draw.with_skills(problem, _names("skill", shape.trades), trades, leanings)
        weeks = math.ceil(shape.periods / 2.5) if SHOPS[family].slots > 1 else shape.periods
        return Synthetic(*furnish(SHOPS[family], replace(staffed, periods=weeks), leanings, rng))
    jobs = draw.jobs(problem.hours, leanings)
    trades = np.array([job.trade for job in jobs])
    if family == "paper":
        skill, trade_of_skill, names = np.arange(len(jobs)), trades, _names("task", len(jobs))
    else:
        skill, trade_of_skill, names = (
            trades,
            np.arange(shape.trades),
            _names("skill", shape.trades),
        )
    problem = draw.with_skills(problem, names, trade_of_skill, leanings)
    planted = _play(problem, jobs, skill, rng)
    spans = np.array([job.last - job.first + 1 for job in jobs])
    volume = np.bincount(planted.task, planted.work, len(jobs))
    volume += planted.outsourced_share * (spans * HOURS * rng.uniform(0.5, 0.9, len(jobs))).round()
    problem = replace(
        problem, tasks=draw.tasks(jobs, skill, volume), precedences=draw.precedences(jobs)
    )
    problem = replace(problem, goals=draw.goals(problem, planted))
    return Synthetic(draw.restricted(problem, planted) if family == "rules" else problem, planted)


def write_case(problem: Problem, folder: Path, start: date | None = None) -> None:
    """Write the problem as a case folder; with a `start`, its periods are weeks from that day."""
    from lpdc import ingest  # here, to keep it out of the memory of the engine's runs

    calendar = ingest.Calendar(
        problem.periods, problem.hours_per_period, start=start, slots=problem.slots
    )
    ingest.write_case(problem, folder, calendar)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a synthetic case.")
    parser.add_argument(
        "family", choices=FAMILIES, help="; ".join(map(": ".join, FAMILIES.items()))
    )
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("seed", type=int)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    problem, planted = generate(args.family, args.size, args.seed)
    write_case(problem, args.folder)
    print(f"{len(problem.tasks)} tasks; the planted plan costs {planted.cost(problem).total:,.0f}")


if __name__ == "__main__":
    main()
