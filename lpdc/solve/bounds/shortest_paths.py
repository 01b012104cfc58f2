"""The cheapest worker schedules, given a price for every assignment and every hour of work."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.search.compiler import entry_point

Places = NDArray[np.uint32]  # unsigned, so that Numba does not test for negative indices


class Network(NamedTuple):
    """Node `n` starts subproblem `n`: one worker's schedules within one group of skills.

    Arcs lead to later nodes, and the last nodes end the horizon.

    A cell is a worker, skill and step. The last cell, with one free place of its own, stands
    for a step that is not given to the group's skills.
    """

    worker: Ints  # by subproblem
    first_arc: Places  # by node that has arcs, and one more
    end_cost: Floats  # by node that ends the horizon: infinite where a goal is missed
    head: Places  # by arc
    cell: Places
    work: NDArray[np.float32]
    first_candidate: Places  # by cell, and one more: its places in the next three arrays
    candidate: Ints  # by place: the model's candidate
    share_of_hours: Floats  # below 1 without the overtime that an arc's work includes
    most_work: Floats


class Paths(NamedTuple):
    price: Floats  # by subproblem
    candidate: Ints  # by assignment on any of the paths
    subproblem: Ints
    work: Floats


def cheapest_paths(network: Network, assignment_price: Floats, work_price: Floats) -> Paths:
    """The prices are by candidate."""
    assignment_price = np.append(assignment_price[network.candidate], 0.0)
    work_price = np.append(work_price[network.candidate], 0.0)
    value = np.concatenate([np.empty(len(network.first_arc) - 1), network.end_cost])
    work, subproblem = np.zeros(len(network.most_work)), np.full(len(network.most_work), -1)
    _shortest_paths(network, assignment_price, work_price, value, work, subproblem)
    place = np.flatnonzero(subproblem[:-1] >= 0)
    return Paths(
        value[: len(network.worker)], network.candidate[place], subproblem[place], work[place]
    )


def compile_pricing() -> None:
    ints, floats, places = np.zeros(0, np.int64), np.zeros(0), np.zeros(1, np.uint32)
    work = np.zeros(0, np.float32)
    cheapest_paths(
        Network(ints, places, floats, places, places, work, places, ints, floats, floats),
        floats,
        floats,
    )


@entry_point
def _shortest_paths(
    network: Network,
    assignment_price: Floats,
    work_price: Floats,
    value: Floats,
    work: Floats,
    subproblem: Ints,
) -> None:
    first_arc, first_candidate, most_work = (
        network.first_arc,
        network.first_candidate,
        network.most_work,
    )
    head, cell, arc_work = network.head, network.cell, network.work
    share_of_hours = network.share_of_hours

    def amount(arc: int, place: int) -> float:
        return min(arc_work[arc] * share_of_hours[place], most_work[place])

    def price_of(arc: int, place: int) -> float:
        return value[head[arc]] + (assignment_price[place] + work_price[place] * amount(arc, place))

    for node in range(len(first_arc) - 2, -1, -1):
        least = np.inf
        for arc in range(first_arc[node], first_arc[node + 1]):
            first, end = first_candidate[cell[arc]], first_candidate[cell[arc] + 1]
            least = min(least, price_of(arc, first))
            for place in range(first + np.uint32(1), end):
                least = min(least, price_of(arc, place))
        value[node] = least

    for start in range(len(network.worker)):
        at = np.uint32(start)
        while at < len(first_arc) - 1:
            least, best_arc, best_place = np.inf, first_arc[at], first_candidate[0]
            for arc in range(first_arc[at], first_arc[at + 1]):
                for place in range(first_candidate[cell[arc]], first_candidate[cell[arc] + 1]):
                    if price_of(arc, place) <= least:
                        least, best_arc, best_place = price_of(arc, place), arc, place
            work[best_place] = amount(best_arc, best_place)
            subproblem[best_place] = start
            at = head[best_arc]
