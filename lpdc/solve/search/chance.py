"""Random numbers. Each chain has its own generator, so that runs repeat."""

import numpy as np

from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.layout import Search

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@kernel
def _random_bits(s: Search) -> int:
    """The top 31 bits of Knuth's 64-bit generator."""
    s.random_state[0] = s.random_state[0] * _MULTIPLIER + _INCREMENT
    return np.int64(s.random_state[0] >> np.uint64(33))  # type: ignore[return-value]


@kernel
def uniform(s: Search) -> float:
    return (_random_bits(s) + 0.5) / 2**31


@kernel
def between(s: Search, low: int, high: int) -> int:
    """From `low` to `high`, both included."""
    return low + ((_random_bits(s) * (high - low + 1)) >> 31)
