"""How much people's paces differ, judged from all skills at once.

A pace is 1, plus a part that the worker has in every skill, plus a part for the one skill. Both
parts are normal. Their spreads maximise the marginal likelihood, in which each pair's evidence is
taken as normal (expectation propagation) and the level of each fitted curve is summed out.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.learning.placement import LEAST_PACE, Belief, Evidence

GAIN_FOR_PACES = 4.0  # in log-likelihood, over a team whose paces are all 1
LEAST_SPREAD = 0.03  # a smaller one can come from the curve's shape as well as from people
MOST_SPREAD = 0.5
LEVEL_DOUBT = 0.3  # about a fitted curve, before its records are seen
MOST_SKILLS = 100  # more would cost time and leave the spreads as they are
LEAST_PRECISION = 4.0  # of a pair's evidence; where starts are in doubt it can come out below 0
FIRST_SPREAD = 0.15  # of paces, until the history has been asked
ROUNDS = 5


class Witnesses(NamedTuple):
    """One skill's workers whose pace is open, and what their records say."""

    workers: Ints
    evidence: Evidence
    belief: Belief  # under which the curve was fitted
    curve_given: bool


@dataclass(frozen=True, eq=False)
class Team:
    """What to believe of a worker's pace in a skill before their records of it are seen."""

    in_general: Belief  # by worker: for a skill in which they have no evidence
    by_skill: dict[str, Belief]  # by worker
    spread: float  # for someone who has no history
    level_error: float = 0.0  # these workers may be faster or slower than people at large

    @classmethod
    def unknown(cls, workers: int, spread: float) -> "Team":
        return cls(Belief(np.ones(workers), np.full(workers, spread**2)), {}, spread)

    def belief(self, skill: str) -> Belief:
        return self.by_skill.get(skill, self.in_general)


def judge_team(skills: dict[str, Witnesses], workers: int, final: bool) -> Team:
    """Until it is `final`, some spread is kept, so that the next fit can still show more."""
    telling = [s for s, each in skills.items() if len(each.workers) > (not each.curve_given)]
    telling.sort(key=lambda skill: -len(skills[skill].workers))
    skills = {skill: skills[skill] for skill in telling[:MOST_SKILLS]}
    if not skills:
        return Team.unknown(workers, 0.0)
    # Evidence that is matched under a narrow belief says nothing true of far-off paces, and would
    # send the spreads there. So the rounds begin with a wide belief, and are averaged.
    beliefs = [
        Belief(each.belief.mean, np.maximum(each.belief.variance, FIRST_SPREAD**2))
        for each in skills.values()
    ]
    everyone, matched = np.ones(workers, dtype=bool), []
    for _ in range(ROUNDS):
        matched.append(_Pairs.of(list(skills.values()), beliefs, workers))
        pairs = replace(
            matched[0],
            precision=np.mean([each.precision for each in matched], axis=0),
            pull=np.mean([each.pull for each in matched], axis=0),
        )
        best = _likeliest(pairs, everyone)
        team = replace(best, own=max(best.own, LEAST_SPREAD)).team(list(skills))
        beliefs = [
            Belief(*(column[each.workers] for column in team.belief(skill)))
            for skill, each in skills.items()
        ]
    return _simplest(best).team(list(skills)) if final else team


def _simplest(best: "_Spreads") -> "_Spreads":
    """Nobody differs, one worker does, or all do. One worker cannot give the others a pace."""
    nobody = replace(best, shared=0.0, own=0.0)
    if math.hypot(best.shared, best.own) < LEAST_SPREAD:
        return nobody
    options = [(nobody.score + GAIN_FOR_PACES, nobody), (best.score, best)]
    if (present := len(np.unique(best.pairs.worker))) > 2:
        oddest = np.arange(len(best.differ)) == np.argmax(best.gains)
        alone = _likeliest(best.pairs, oddest)
        options.append((alone.score - math.log(present), alone))
    return max(options, key=lambda option: option[0])[1]


def _likeliest(pairs: "_Pairs", differ: Bools) -> "_Spreads":
    def misfit(spreads: Floats) -> float:
        return -_Spreads(pairs, differ, *spreads).score

    found = optimize.minimize(
        misfit,
        [0.1, 0.1],
        method="Nelder-Mead",
        bounds=[(-MOST_SPREAD, MOST_SPREAD)] * 2,  # only squares count, so 0 is no corner
        options={
            "initial_simplex": [[0.1, 0.1], [0.2, 0.1], [0.1, 0.2]],
            "xatol": 0.003,
            "fatol": 0.05,
        },
    )
    return _Spreads(pairs, differ, *np.abs(found.x).tolist())


@dataclass(frozen=True, eq=False)
class _Pairs:
    """For each worker and skill: log-likelihood at pace 1 + d is pull d - precision d^2 / 2."""

    worker: Ints
    skill: Ints
    precision: Floats
    pull: Floats
    level_variance: Floats  # by skill
    workers: int

    @classmethod
    def of(cls, skills: list[Witnesses], beliefs: list[Belief], workers: int) -> "_Pairs":
        afterwards = [e.evidence.given(b).belief for e, b in zip(skills, beliefs, strict=True)]
        before, after = (Belief(*np.hstack(each)) for each in (beliefs, afterwards))
        precision = np.maximum(1 / after.variance - 1 / before.variance, LEAST_PRECISION)
        return cls(
            worker=np.concatenate([each.workers for each in skills]),
            skill=np.repeat(np.arange(len(skills)), [len(each.workers) for each in skills]),
            precision=precision,
            pull=(after.mean - before.mean) / before.variance + precision * (after.mean - 1),
            level_variance=np.array([1e-9 if e.curve_given else LEVEL_DOUBT**2 for e in skills]),
            workers=workers,
        )

    def by_worker(self, values: Floats) -> Floats:
        return np.bincount(self.worker, values, self.workers).astype(float)


@dataclass(frozen=True, eq=False)
class _Spreads:
    pairs: _Pairs
    differ: Bools  # by worker; the others' paces are 1
    shared: float  # the deviation of the part that a worker has in every skill
    own: float  # that of the part for one skill

    @cached_property
    def _own_variance(self) -> Floats:
        return np.where(self.differ[self.pairs.worker], self.own**2, 0.0)

    @cached_property
    def _damping(self) -> Floats:
        """By pair: how much of its evidence bears on anything but its own part."""
        return 1 / (1 + self._own_variance * self.pairs.precision)

    @cached_property
    def _precision(self) -> Floats:
        return self.pairs.precision * self._damping

    def _shared_variance(self, precision: Floats, differ: Bools) -> Floats:
        return self.shared**2 * differ / (1 + self.shared**2 * precision)

    @cached_property
    def _levels(self) -> tuple[Floats, float]:
        """How far each curve is off, and what summing that out adds to the score."""
        pairs, pull = self.pairs, self.pairs.pull * self._damping
        links = np.zeros((pairs.workers, len(pairs.level_variance)))
        links[pairs.worker, pairs.skill] = self._precision
        variance = self._shared_variance(pairs.by_worker(self._precision), self.differ)
        information = np.diag(links.sum(axis=0) + 1 / pairs.level_variance)
        information -= links.T @ (links * variance[:, None])
        gradient = np.bincount(pairs.skill, pull) - links.T @ (variance * pairs.by_worker(pull))
        root = linalg.cho_factor(information)
        levels = linalg.cho_solve(root, gradient)
        return levels, float(gradient @ levels / 2 - np.log(root[0].diagonal()).sum())

    @cached_property
    def _pull(self) -> Floats:
        """By pair, once the curves are set right."""
        return self.pairs.pull - self.pairs.precision * self._levels[0][self.pairs.skill]

    def _gains(self, pull: Floats) -> Floats:
        pairs, precision = self.pairs, self.pairs.by_worker(self._precision)
        own = self._own_variance * self._damping * pull**2 + np.log(self._damping)
        variance = self._shared_variance(precision, self.differ)
        shared = variance * pairs.by_worker(pull * self._damping) ** 2
        return (pairs.by_worker(own) + shared + np.log1p(-variance * precision)) / 2

    @property
    def gains(self) -> Floats:
        """By worker: how much likelier their records are than with paces of 1."""
        return self._gains(self._pull)

    @cached_property
    def score(self) -> float:
        return float(self._gains(self.pairs.pull).sum()) + self._levels[1]

    def team(self, skills: list[str]) -> Team:
        pairs, pull = self.pairs, self._pull * self._damping
        all_precision, all_pull = pairs.by_worker(self._precision), pairs.by_worker(pull)

        def belief(without: Bools) -> Belief:
            precision = all_precision - pairs.by_worker(self._precision * without)
            variance = self._shared_variance(precision, self.differ)
            mean = 1 + variance * (all_pull - pairs.by_worker(pull * without))
            return Belief(np.maximum(mean, LEAST_PACE), variance + self.own**2 * self.differ)

        by_skill = {skill: belief(pairs.skill == k) for k, skill in enumerate(skills)}
        in_general = belief(pairs.skill < 0)
        if not self.differ.all():
            return Team(in_general, by_skill, 0.0)
        level_error = self.shared / math.sqrt(len(np.unique(pairs.worker)))
        return Team(in_general, by_skill, math.hypot(self.shared, self.own), level_error)
