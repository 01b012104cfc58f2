"""Synthetic histories whose curves, transfer, starting experience and paces are known."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats, Ints

DAY_HOURS = 8.0
OFF = -1
SHARE_RANGE = (0.05, 0.95)
SHAPES = ("exponential", "hyperbolic", "wright", "pieces")


@dataclass(frozen=True, eq=False)
class Truth:
    workers: tuple[str, ...]
    skills: tuple[str, ...]
    curves: tuple[Curve, ...]
    shares: Floats  # from skill x to skill
    caps: Floats
    starts: Floats  # worker x skill
    paces: Floats | float = 1.0  # worker x skill

    def efficiency(self, own: Floats, skill: Ints) -> Floats:
        """Of each worker (a row of `own`) in one skill."""
        moved = np.minimum((own * self.shares.T[skill]).sum(axis=1), self.caps[skill])
        effective = own[np.arange(len(skill)), skill] + moved
        for k in np.unique(skill):
            effective[skill == k] = self.curves[k].at(effective[skill == k])
        return effective


def smooth_curve(shape: str, start: float, top: float, hours: float) -> Curve:
    """A curve that has closed about nine tenths of its gap after so many hours."""
    x = np.r_[0, np.geomspace(0.005, 30, 120)]
    closed = {
        "exponential": 1 - 0.1**x,
        "hyperbolic": x / (x + 0.2),
        "wright": np.minimum(((1 + 15 * x) ** 0.25 - 1) / 1.1, 1),
        "pieces": np.interp(x, [0, 0.25, 0.65, 1.4], [0, 0.45, 0.8, 1]),
    }[shape]
    return Curve(tuple(x * hours), tuple(start + (top - start) * closed))


def simulate(
    truth: Truth,
    roster: Ints,
    first_day: date,
    rng: np.random.Generator,
    noise: float = 0.15,
    outliers: float = 0.02,
    half_life: float = np.inf,
) -> pl.DataFrame:
    """One record for each day (row) and worker (column) that `roster` gives a skill.

    The half-life is in weeks of five days.
    """
    own, paces = truth.starts.copy(), np.broadcast_to(truth.paces, truth.starts.shape)
    output = np.zeros(roster.shape)
    for day, skills in enumerate(roster):
        at_work = np.flatnonzero(skills != OFF)
        skill = skills[at_work]
        midday, hours = own[at_work], DAY_HOURS * paces[at_work, skill]
        midday[np.arange(len(skill)), skill] += hours / 2 * truth.efficiency(midday, skill)
        luck = np.maximum(rng.normal(1, noise, len(skill)), 0.05)
        output[day, at_work] = hours * truth.efficiency(midday, skill) * luck
        own[at_work, skill] += output[day, at_work]
        if day % 5 == 4:
            own *= 0.5 ** (1 / half_life)
    day, worker = np.nonzero(roster != OFF)
    # A gross outlier is a slip in the booking: what the worker has learnt is not affected.
    slip = np.where(rng.random(len(day)) < outliers, rng.choice([0.1, 0.3, 2, 4], len(day)), 1)
    return pl.DataFrame(
        {
            "worker": pl.Series(truth.workers).gather(worker),
            "skill": pl.Series(truth.skills).gather(roster[day, worker]),
            "date": np.busday_offset(np.datetime64(first_day), day),
            "hours": np.full(len(day), DAY_HOURS),
            "output": output[day, worker] * slip,
        }
    )


def random_history(
    seed: int,
    workers: int = 30,
    skills: int = 6,
    days: int = 250,
    *,
    novices: float = 0.4,
    transfers: float = 0.5,
    pace_spread: float = 0.0,
    pace_in_common: float = 0.5,
    noise: float = 0.15,
    outliers: float = 0.02,
) -> tuple[pl.DataFrame, Truth]:
    """People rotate through four skills each, in stints of one to three weeks.

    A share `novices` of them begin a skill from nothing; there are `transfers` shares a skill.
    Log paces deviate by `pace_spread`; `pace_in_common` of their variance is the worker's in all
    skills.
    """
    rng = np.random.default_rng(seed)
    curves = tuple(
        smooth_curve(
            SHAPES[(seed + k) % len(SHAPES)],
            rng.uniform(0.35, 0.6),
            rng.uniform(0.85, 1),
            rng.uniform(300, 900),
        )
        for k in range(skills)
    )
    shares = np.zeros((skills, skills))
    caps = np.full(skills, np.inf)
    repertoire = np.array([rng.permutation(skills)[:4] for _ in range(workers)])
    for target in rng.permutation(skills)[: round(transfers * skills)]:
        shares[(target + rng.integers(1, skills)) % skills, target] = rng.uniform(*SHARE_RANGE)
        caps[target] = rng.choice([np.inf, rng.uniform(100, 250)])
    starts = np.zeros((workers, skills))
    earlier = rng.exponential(200, repertoire.shape) * (rng.random(repertoire.shape) >= novices)
    np.put_along_axis(starts, repertoire, earlier, axis=1)
    stints = [np.repeat(rng.choice(own, days), rng.integers(5, 16, days)) for own in repertoire]
    roster = np.array([stint[:days] for stint in stints]).T
    names = tuple(f"W{w}" for w in range(workers)), tuple(f"S{k}" for k in range(skills))
    luck = np.random.default_rng([seed, 1]).normal(0, pace_spread, (workers, skills + 1))
    paces = np.exp(pace_in_common**0.5 * luck[:, :1] + (1 - pace_in_common) ** 0.5 * luck[:, 1:])
    truth = Truth(*names, curves, shares, caps, starts, paces)
    return simulate(truth, roster, date(2026, 1, 5), rng, noise, outliers), truth
