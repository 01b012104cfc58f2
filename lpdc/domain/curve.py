"""A learning curve: efficiency as a function of experience."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from lpdc.domain.arrays import Floats


def effective_experience(own: ArrayLike, transferred: ArrayLike, cap: ArrayLike) -> Floats:
    """Rule 3: the experience at which a curve is read."""
    return np.add(own, np.minimum(transferred, cap))


@dataclass(frozen=True)
class Curve:
    """Piecewise linear, concave and never falling; starts at 0 and is flat after its last point."""

    experience: tuple[float, ...]
    efficiency: tuple[float, ...]

    @classmethod
    def flat(cls, efficiency: float) -> "Curve":
        return cls((0.0,), (efficiency,))

    @property
    def ceiling(self) -> float:
        return self.efficiency[-1]

    def at(self, experience: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(experience), self.experience, self.efficiency))

    def experience_for(self, efficiency: float) -> float:
        """The least experience that gives this efficiency; infinite above the ceiling."""
        if efficiency <= self.efficiency[0]:
            return 0.0
        for (x0, y0), (x1, y1) in pairwise(zip(self.experience, self.efficiency, strict=True)):
            if efficiency <= y1:
                return x0 + (x1 - x0) * (efficiency - y0) / (y1 - y0)
        return math.inf

    def rising_pieces(self) -> list[tuple[float, float]]:
        """(intercept, slope) of each; the curve is the least of these and the ceiling."""
        pieces = []
        for (x0, y0), (x1, y1) in pairwise(zip(self.experience, self.efficiency, strict=True)):
            if y1 > y0:
                slope = (y1 - y0) / (x1 - x0)
                pieces.append((y0 - slope * x0, slope))
        return pieces
