"""Vectors of variables, and the sparse matrices that turn a rule into one constraint."""

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lpdc.domain.arrays import Ints


def variable(name: str, low: ArrayLike, high: ArrayLike, *, integer: bool = False) -> cp.Variable:
    """A vector. Binaries are bounded integers, since back ends may ignore a boolean's bounds."""
    bounds = [side.astype(float).ravel() for side in np.broadcast_arrays(low, high)]
    return cp.Variable(bounds[0].size, name=name, integer=integer, bounds=bounds)


def binaries(name: str, count: int) -> cp.Variable:
    return variable(name, np.zeros(count), 1, integer=True)


def picks(columns: Ints, count: int, weight: ArrayLike = 1.0) -> sparse.csr_array:
    """Row `n` is entry `columns[n]` of a vector with `count` entries, times its weight."""
    return matrix(np.arange(len(columns)), columns, weight, (len(columns), count))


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
