"""What column generation asks of the workers' schedules."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from scipy import sparse

from lpdc.domain.arrays import Bools, Floats, Ints


class Cheapest(NamedTuple):
    price: Floats  # of each subproblem's cheapest schedule; infinite if a goal is out of reach
    supply: Callable[[Ints], sparse.csc_array]  # supplied variable x schedule, for these ones


class Schedules(Protocol):
    """Each subproblem picks one of a worker's schedules within some skills."""

    worker: Ints  # by subproblem
    group: Ints  # by subproblem: those of one group compete for the same work
    may_rest: Bools  # by subproblem: the master may also leave it without a schedule

    def cheapest(self, prices: Floats, low: Floats) -> Cheapest:
        """At these prices of the supplied variables, and lower limits of the others."""
