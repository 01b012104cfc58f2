"""The model of one skill: a smooth curve, the spread of starting experience, and transfer.

Experience is measured in half-rises, the hours that close half the gap from start to top.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lpdc.domain import Curve
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.curve import effective_experience

# Places in the vector of parameters. The shares of the sources follow from SHARES on.
START, GAP, LOG_HALF_RISE, TAIL, NOVICE_ODDS, LOG_PRACTICE, LOG_CAP, SHARES = range(8)

# The starting experience that a worker may have, about evenly spaced in efficiency.
_EDGES = ((1 - np.arange(48) / 48) ** -0.5 - 1) / (math.sqrt(2) - 1)
STARTS = np.r_[0.0, (_EDGES[:-1] + _EDGES[1:]) / 2, 2 * _EDGES[-1]]
_LOG_2 = math.log(2)
_LEAST_BASE = 1e-6


class Prior(NamedTuple):
    """A normal prior within limits. With no spread the parameter is fixed."""

    centre: float
    spread: float = 0.0
    least: float = -math.inf
    most: float = math.inf


SHARE = Prior(0.4, 0.3, 0.0, 1.0)
_PEOPLE = (Prior(-0.5, 1.5, -6, 6), Prior(0.7, 1.0, -2, 4))


@dataclass(frozen=True, eq=False)
class Model:
    values: Floats
    priors: tuple[Prior, ...]
    sources: tuple[str, ...] = ()
    curve: Curve | None = None  # takes the place of the smooth curve

    @classmethod
    def smooth(cls, start: Prior, gap: Prior, log_half_rise: Prior) -> "Model":
        priors = (start, gap, log_half_rise, Prior(0.3, 0.5, -0.6, 3), *_PEOPLE, Prior(math.inf))
        return cls(np.array([prior.centre for prior in priors]), priors)

    @classmethod
    def flat(cls, level: Prior) -> "Model":
        priors = (level, *[Prior(0.0)] * (LOG_CAP - GAP), Prior(math.inf))
        return cls(np.array([prior.centre for prior in priors]), priors)

    @classmethod
    def given(cls, curve: Curve) -> "Model":
        if not curve.rising_pieces():
            return cls.flat(Prior(curve.ceiling)).along(curve)
        half_rise = curve.experience_for((curve.efficiency[0] + curve.ceiling) / 2)
        return cls.smooth(Prior(0), Prior(0), Prior(math.log(half_rise))).along(curve)

    def along(self, curve: Curve) -> "Model":
        fixed = tuple(Prior(value) for value in self.values[:NOVICE_ODDS])
        return replace(self, priors=fixed + self.priors[NOVICE_ODDS:], curve=curve)

    def with_prior(self, place: int, prior: Prior, value: float) -> "Model":
        values = self.values.copy()
        values[place] = value
        priors = (*self.priors[:place], prior, *self.priors[place + 1 :])
        return replace(self, values=values, priors=priors)

    def with_source(self, source: str, prior: Prior, share: float) -> "Model":
        return Model(
            np.append(self.values, share),
            (*self.priors, prior),
            (*self.sources, source),
            self.curve,
        )

    @cached_property
    def free(self) -> Ints:
        return np.flatnonzero([prior.spread for prior in self.priors])

    @property
    def rises(self) -> bool:
        return bool(self.curve.rising_pieces() if self.curve else self.values[GAP])

    @property
    def half_rise(self) -> float:
        return math.exp(self.values[LOG_HALF_RISE])

    @property
    def cap(self) -> float:
        return math.exp(self.values[LOG_CAP])

    @property
    def shares(self) -> Floats:
        return self.values[SHARES:]

    def effective(self, own: Floats, elsewhere: Floats) -> Floats:
        return effective_experience(own, elsewhere @ self.shares, self.cap)

    def efficiency(self, half_rises: Floats) -> Floats:
        if self.curve:
            return self.curve.at(half_rises * self.half_rise)
        start, gap, _, tail = self.values[:NOVICE_ODDS].tolist()
        if not gap:
            return np.full_like(half_rises, start)
        return start + gap - gap * np.exp(_log_gap_left(half_rises, tail))

    def at(self, hours: Floats) -> Floats:
        return self.efficiency(hours / self.half_rise)

    def slopes(self, half_rises: Floats) -> tuple[Floats, Floats, dict[int, Floats | float]]:
        """Efficiency, its slope by the half-rises, and its other derivatives by their places."""
        if self.curve:
            value, step = self.efficiency(half_rises), 1e-5
            return value, (self.efficiency(half_rises + step) - value) / step, {}
        start, gap, _, tail = self.values[:NOVICE_ODDS].tolist()
        log_left, tail = _log_gap_left(half_rises, tail), _off_zero(tail)
        left, stretch = np.exp(log_left), math.expm1(tail * _LOG_2)
        to_go = gap * left
        steepness = to_go / (tail * np.maximum(1 + stretch * half_rises, _LEAST_BASE))
        by_tail = steepness * half_rises * (_LOG_2 * (1 + stretch)) + to_go * log_left / tail
        return start + gap - to_go, stretch * steepness, {START: 1.0, GAP: 1 - left, TAIL: by_tail}

    def start_chances(self, nudge: tuple[float, float] = (0, 0)) -> Floats:
        """For each of STARTS. Some begin as novices; the others' practice has a long tail."""
        novices = expit(self.values[NOVICE_ODDS] + nudge[0])
        beyond = (1 + _EDGES / math.exp(self.values[LOG_PRACTICE] + nudge[1]) / 2) ** -2
        beyond *= 1 - novices
        return np.concatenate([[novices], beyond[:-1] - beyond[1:], beyond[-1:]])


def _log_gap_left(half_rises: Floats, tail: float) -> Floats:
    """A straight line at tail -1, exponential at 0, hyperbolic at 1, near a power law beyond."""
    tail = _off_zero(tail)
    stretched = np.maximum(math.expm1(tail * _LOG_2) * half_rises, _LEAST_BASE - 1)
    # log1p is several times slower, and needed only where the division magnifies rounding.
    return (np.log1p(stretched) if abs(tail) < 0.05 else np.log(1 + stretched)) / -tail


def _off_zero(tail: float) -> float:
    return tail if abs(tail) > 1e-5 else 1e-5
