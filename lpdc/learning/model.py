"""The model of one skill: a smooth curve, the spread of starting experience, and transfer.

Experience is measured in half-lives, the hours that close half the gap from start to top.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats, Ints

# Places in the vector of parameters. The shares of the sources follow from SHARES on.
START, GAP, LOG_HALF_LIFE, TAIL, NOVICE_ODDS, LOG_PRACTICE, LOG_CAP, SHARES = range(8)

# The starting experience that a worker may have, about evenly spaced in efficiency.
_EDGES = ((1 - np.arange(48) / 48) ** -0.5 - 1) / (math.sqrt(2) - 1)
STARTS = np.r_[0.0, (_EDGES[:-1] + _EDGES[1:]) / 2, 2 * _EDGES[-1]]


class Belief(NamedTuple):
    """A normal prior within limits. With no spread the parameter is fixed."""

    centre: float
    spread: float = 0.0
    least: float = -math.inf
    most: float = math.inf


SHARE = Belief(0.3, 0.22, 0.0, 1.0)
_PEOPLE = (Belief(-0.5, 1.5, -6, 6), Belief(0.7, 1.0, -2, 4))


@dataclass(frozen=True, eq=False)
class Model:
    values: Floats
    beliefs: tuple[Belief, ...]
    sources: tuple[str, ...] = ()
    curve: Curve | None = None  # takes the place of the smooth curve

    @classmethod
    def smooth(cls, start: Belief, gap: Belief, log_half_life: Belief) -> "Model":
        beliefs = (start, gap, log_half_life, Belief(0.3, 0.5, -0.6, 3), *_PEOPLE, Belief(math.inf))
        return cls(np.array([belief.centre for belief in beliefs]), beliefs)

    @classmethod
    def given(cls, curve: Curve) -> "Model":
        half_life = curve.experience_for((curve.efficiency[0] + curve.ceiling) / 2)
        return cls.smooth(Belief(0), Belief(0), Belief(math.log(half_life))).along(curve)

    def along(self, curve: Curve) -> "Model":
        fixed = tuple(Belief(value) for value in self.values[:NOVICE_ODDS])
        return replace(self, beliefs=fixed + self.beliefs[NOVICE_ODDS:], curve=curve)

    def believing(self, place: int, belief: Belief, value: float) -> "Model":
        values = self.values.copy()
        values[place] = value
        beliefs = (*self.beliefs[:place], belief, *self.beliefs[place + 1 :])
        return replace(self, values=values, beliefs=beliefs)

    def with_source(self, source: str, belief: Belief, share: float) -> "Model":
        return Model(
            np.append(self.values, share),
            (*self.beliefs, belief),
            (*self.sources, source),
            self.curve,
        )

    @property
    def free(self) -> Ints:
        return np.flatnonzero([belief.spread for belief in self.beliefs])

    @property
    def half_life(self) -> float:
        return math.exp(self.values[LOG_HALF_LIFE])

    @property
    def cap(self) -> float:
        return math.exp(self.values[LOG_CAP])

    @property
    def shares(self) -> Floats:
        return self.values[SHARES:]

    def transferred(self, elsewhere: Floats) -> Floats:
        return np.minimum(elsewhere @ self.shares, self.cap)

    def efficiency(self, half_lives: Floats) -> Floats:
        if self.curve:
            return self.curve.at(half_lives * self.half_life)
        start, gap, _, tail = self.values[:NOVICE_ODDS].tolist()
        return start + gap - gap * _gap_left(half_lives, tail)

    def at(self, hours: Floats) -> Floats:
        return self.efficiency(hours / self.half_life)

    def slopes(self, half_lives: Floats) -> tuple[Floats, Floats, Floats]:
        """Efficiency, and its derivatives by the half-lives and by the first four parameters."""
        step = 1e-5
        value = self.efficiency(half_lives)
        slope = (self.efficiency(half_lives + step) - value) / step
        by_shape = np.zeros((len(value), NOVICE_ODDS))
        if not self.curve:
            start, gap, _, tail = self.values[:NOVICE_ODDS].tolist()
            by_shape[:, START] = 1
            by_shape[:, GAP] = (value - start) / gap
            by_shape[:, TAIL] = (
                start + gap - gap * _gap_left(half_lives, tail + step) - value
            ) / step
        return value, slope, by_shape

    def start_chances(self, nudge: tuple[float, float] = (0, 0)) -> Floats:
        """For each of STARTS. Some begin as novices; the others' practice has a long tail."""
        novices = expit(self.values[NOVICE_ODDS] + nudge[0])
        beyond = (1 + _EDGES / math.exp(self.values[LOG_PRACTICE] + nudge[1]) / 2) ** -2
        return np.r_[novices, (1 - novices) * -np.diff(beyond, append=0)]


def _gap_left(half_lives: Floats, tail: float) -> Floats:
    """A straight line at tail -1, exponential at 0, hyperbolic at 1, near a power law beyond."""
    tail = tail if abs(tail) > 1e-7 else 1e-7
    stretched = np.maximum(math.expm1(tail * math.log(2)) * half_lives, -1 + 1e-6)
    return np.exp(np.log1p(stretched) / -tail)
