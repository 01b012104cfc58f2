"""Finding good prices for the relaxation's rows, by stabilised column generation.

Each round mixes the schedules found so far to minimise an augmented Lagrangian, which suggests
prices, and then finds the cheapest schedules at those prices. That gives a valid bound whatever
the prices are, so the mixing may be as rough as is convenient.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.bounds.relaxation import Relaxation
from lpdc.solve.bounds.schedules import Cheapest, Schedules
from lpdc.solve.bounds.shortest_paths import Places
from lpdc.solve.milp.matrices import picks
from lpdc.solve.search.compiler import entry_point

PENALTY = 1.2  # for a row broken by one step, as a share of a step's price
CONVEXITY_WEIGHT = 2.0  # for the rows that make a subproblem's weights add up to one
RESTING_WEIGHT = 0.15  # for those that let them add up to less
STEP = 0.5  # of the way from the prices at the centre to the suggested ones
SWEEPS = 17
OVERSHOOT = 1.5  # of a coordinate step
PATIENCE = 4  # rounds for which an unused path is kept
NEW_PATHS = 3  # at most, in a round, for each worker and each task


@dataclass(frozen=True, eq=False)
class Point:
    """Where column generation stands, for values between `low` and `high`."""

    low: Floats
    high: Floats
    centre: Floats  # prices by row, then by subproblem
    paths: sparse.csc_array  # row x path
    path_cost: Floats
    mixture: Floats  # the relaxation's values, then a weight for each path
    unused: Floats  # by path: for how many rounds
    bound: float = -np.inf  # the best so far
    estimate: float = np.inf  # of the bound that more rounds would reach from this centre


class ColumnGeneration:
    def __init__(self, relaxation: Relaxation, schedules: Schedules) -> None:
        self.relaxation, self._schedules = relaxation, schedules
        model, subproblems = relaxation.model, len(schedules.worker)
        hired = np.full(len(model.problem.workers), -1)
        hired[model.temps] = relaxation.places(model.hired)
        hired = hired[schedules.worker]
        self._regular, temporary = hired < 0, np.flatnonzero(hired >= 0)
        # A subproblem's weights add up to 1, or to its temporary worker's `hired`.
        self._needs_hiring = sparse.csc_array(
            (np.ones(len(temporary)), (temporary, hired[temporary])),
            (subproblems, len(relaxation.cost)),
        )
        self._rows = sparse.vstack([relaxation.rows, -self._needs_hiring], format="csc")
        self._limit = np.concatenate([relaxation.limit, self._regular])
        self._floor = np.where(np.append(relaxation.equal, ~schedules.may_rest), -np.inf, 0.0)
        self._most_new = NEW_PATHS * (len(model.problem.workers) + len(model.problem.tasks))
        convexity = np.where(schedules.may_rest, RESTING_WEIGHT, CONVEXITY_WEIGHT)
        # A long row weighs less, or it would hold back each of its many values in the mixing.
        squares = np.maximum(relaxation.rows.power(2).sum(axis=1), 2)
        weight = np.append(np.sqrt(2 / squares), convexity)
        self._penalty = weight * PENALTY * relaxation.step_price
        self._transposes = relaxation.rows.T, relaxation.by_supply.T, self._needs_hiring.T

    def start(self, earlier: Point | None) -> Point:
        """From nothing, or from the prices found with other schedules."""
        relaxation, rows = self.relaxation, len(self.relaxation.limit)
        low, high, centre = relaxation.low, relaxation.high, np.zeros(len(self._limit))
        no_paths = sparse.csc_array((len(centre), 0)), np.zeros(0)
        if earlier is None:
            return Point(low, high, centre, *no_paths, low, np.zeros(0))
        centre[:rows] = earlier.centre[:rows]
        centre[rows:] = -np.nan_to_num(self._price(centre[:rows], low, high)[1].price, posinf=0)
        return Point(low, high, centre, *no_paths, earlier.mixture[: len(low)], np.zeros(0))

    def step(self, point: Point, stride: float = 1.0) -> Point:
        """One round. `stride` is the penalty, as a multiple of the usual one."""
        relaxation, rows, values = self.relaxation, len(self.relaxation.limit), len(point.low)
        columns = sparse.hstack([self._rows, point.paths], format="csc")
        padding = np.zeros(point.paths.shape[1])
        cost = np.append(relaxation.cost, point.path_cost)
        low, high = np.append(point.low, padding), np.append(point.high, padding + 1)
        mixture = np.clip(point.mixture, low, high)
        penalty = stride * self._penalty
        prices = point.centre + penalty * (columns @ mixture - self._limit)
        entries = columns.indptr.astype(np.uint32), columns.indices.astype(np.uint32), columns.data
        room = np.empty((2, len(mixture)))
        _mix(*entries, cost, low, high, self._floor, penalty, mixture, prices, *room)
        prices = np.maximum(prices, self._floor)
        estimate = relaxation.offset + cost @ mixture + prices @ (columns @ mixture - self._limit)

        bound, paths = self._price(prices[:rows], point.low, point.high)
        promising = _most_negative(
            paths.price + prices[rows:], self._schedules.group, self._most_new
        )
        new, new_cost = self._columns(paths, promising)
        unused = np.where(mixture[values:] > 0, 0, point.unused + 1)
        kept, fresh = unused < PATIENCE, np.zeros(new.shape[1])
        return replace(
            point,
            centre=point.centre + STEP * (prices - point.centre),
            paths=sparse.hstack([point.paths[:, kept], new], format="csc"),
            path_cost=np.append(point.path_cost[kept], new_cost),
            mixture=np.concatenate([mixture[:values], mixture[values:][kept], fresh]),
            unused=np.append(unused[kept], fresh),
            bound=max(point.bound, bound),
            estimate=float(estimate),
        )

    def with_bound_at(self, centre: Floats, point: Point) -> Point:
        """The point, with the bound at these prices if that is higher."""
        bound, _ = self._price(centre[: len(self.relaxation.limit)], point.low, point.high)
        return replace(point, bound=max(point.bound, bound))

    def _price(self, prices: Floats, low: Floats, high: Floats) -> tuple[float, Cheapest]:
        """The least of the Lagrangian, and the paths that reach it."""
        relaxation, (by_value, by_supply, subproblems_of) = self.relaxation, self._transposes
        paths = self._schedules.cheapest(relaxation.supply_cost + by_supply @ prices, low)
        if np.isinf(paths.price).any():  # a goal is out of reach
            return np.inf, paths
        reduced = relaxation.cost + by_value @ prices + subproblems_of @ paths.price
        bound = relaxation.offset - prices @ relaxation.limit + paths.price[self._regular].sum()
        return float(bound + reduced @ np.where(reduced < 0, high, low)), paths

    def _columns(self, paths: Cheapest, chosen: Ints) -> tuple[sparse.csc_array, Floats]:
        """Those of the chosen subproblems' paths, and their costs."""
        supply, relaxation = paths.supply(chosen), self.relaxation
        own = picks(chosen, len(paths.price)).T.tocsc()
        columns = sparse.vstack([relaxation.by_supply @ supply, own], format="csc")
        return columns, relaxation.supply_cost @ supply


def _most_negative(reduced_cost: Floats, group: Ints, most: int) -> Ints:
    """The groups take turns, or all would go to the few tasks that pay best just now."""
    chosen = np.flatnonzero((reduced_cost < 0) & np.isfinite(reduced_cost))
    if len(chosen) > most:
        chosen = chosen[np.lexsort((reduced_cost[chosen], group[chosen]))]
        rank = np.arange(len(chosen)) - np.searchsorted(group[chosen], group[chosen])
        chosen = np.sort(chosen[np.lexsort((reduced_cost[chosen], rank))[:most]])
    return chosen


def compile_mixing() -> None:
    places = np.zeros(1, np.uint32)
    _mix(places, places, *np.zeros((10, 0)))


@entry_point
def _mix(
    first: Places,
    row: Places,
    entry: Floats,
    cost: Floats,
    low: Floats,
    high: Floats,
    floor: Floats,
    penalty: Floats,
    mixture: Floats,
    prices: Floats,
    reach: Floats,
    moved: Floats,
) -> None:
    """Coordinate descent. `prices` stays `centre + penalty * (activity - limit)` throughout."""
    for column in range(len(mixture)):
        curvature = 1e-12
        for n in range(first[column], first[column + 1]):
            curvature += entry[n] ** 2 * penalty[row[n]]
        reach[column] = OVERSHOOT / curvature
    for sweep in range(SWEEPS):
        for column in range(len(mixture)):
            if sweep % 4 and moved[column] == 0:  # what rests at a bound mostly stays there
                continue
            slope = cost[column]
            for n in range(first[column], first[column + 1]):
                slope += entry[n] * max(prices[row[n]], floor[row[n]])
            wanted = min(max(mixture[column] - slope * reach[column], low[column]), high[column])
            moved[column], mixture[column] = wanted - mixture[column], wanted
            if moved[column] != 0:
                for n in range(first[column], first[column + 1]):
                    prices[row[n]] += penalty[row[n]] * entry[n] * moved[column]
