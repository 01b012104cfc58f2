"""Sparse matrices that turn a rule into one constraint."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lpdc.domain.arrays import Ints


def matrix(
    rows: Ints, columns: Ints, values: ArrayLike, shape: tuple[int, int]
) -> sparse.csr_array:
    entries = np.broadcast_to(np.asarray(values, dtype=float), rows.shape)
    return sparse.csr_array((entries, (rows, columns)), shape=shape)


def totals(keys: Ints, wanted: Ints) -> sparse.csr_array:
    """Row `n` adds up the entries whose key is `wanted[n]`."""
    return totals_between(keys, wanted, wanted)


def totals_between(keys: Ints, low: Ints, high: Ints) -> sparse.csr_array:
    """Row `n` adds up the entries whose key is from `low[n]` to `high[n]`."""
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    row, place = spans(np.searchsorted(ordered, low), np.searchsorted(ordered, high, "right"))
    return matrix(row, order[place], 1.0, (len(low), len(keys)))


def spans(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every pair `(n, i)` with `first[n] <= i < end[n]`, as two arrays."""
    lengths = np.maximum(end - first, 0)
    row = np.repeat(np.arange(len(first)), lengths)
    return row, np.arange(len(row)) + (first - np.cumsum(lengths) + lengths)[row]
