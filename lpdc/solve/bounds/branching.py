"""Raising the relaxation's bound: first by prices alone, then by branching, lowest bound first."""

import heapq
import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

import numpy as np

from lpdc.solve.bounds.best_bound import BestBound
from lpdc.solve.bounds.column_generation import ColumnGeneration, Point
from lpdc.solve.budget import Budget

# A bound has converged when it moves by less than a relative tolerance in so many rounds.
ROOT_TOLERANCE, ROOT_PATIENCE = 2e-3, 16
NODE_TOLERANCE, NODE_PATIENCE = 3e-3, 3
LONG_SHARE = 0.55  # of the budget, at most, for the long strides
SHORT_STRIDE, SHORTER_ROUNDS = 0.06, 3  # the last stride, and the rounds for each long one
AVERAGED_ROUNDS = 8
LEAD = 0.02  # a node this far above the lowest bound can wait
FRACTIONAL = 0.02
NEGLIGIBLE = 0.01  # of a step's price
ROUNDING = 1e-7  # relative; taken off every bound


@dataclass(order=True)
class _Node:
    bound: float
    point: Point = field(compare=False)
    converged: bool = field(default=False, compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)  # side, value, step


def solve_root(
    generation: ColumnGeneration, point: Point, budget: Budget, best: BestBound, stride: float = 0.7
) -> Point:
    """Move the prices in long strides until they settle, and then in ever shorter ones.

    Only short strides bring the bound close to the estimate. It is reported on the way.
    """
    average, rounds = point.centre, 0

    def advance(length: float) -> None:
        nonlocal point, average, rounds
        point, rounds = generation.step(point, length), rounds + 1
        average = average + (point.centre - average) * min(1, AVERAGED_ROUNDS / rounds)
        if rounds % AVERAGED_ROUNDS == 0:  # the errors of single rounds cancel out
            point = generation.with_bound_at(average, point)
        best.raise_to(_proven(generation, point.bound))

    convergence = _Convergence(generation, ROOT_TOLERANCE, ROOT_PATIENCE)
    for _ in budget.part(LONG_SHARE).steps(most=1):
        advance(stride)
        if convergence.is_reached(point, with_bound=False):
            break
    for progress, _ in budget.part(1, SHORTER_ROUNDS * rounds).steps(most=1):
        advance(stride * (SHORT_STRIDE / stride) ** progress)
        if convergence.is_near(point):
            break
    return point


def branch(
    generation: ColumnGeneration,
    root: Point,
    budget: Budget,
    best: BestBound,
    cores: Callable[[], int],
) -> None:
    """Split the lowest node until it is all integers, or the budget is spent."""
    gains = _Gains(generation)
    nodes = [_Node(best.value, root, converged=True)]
    running: dict[Future[_Node], float] = {}  # to the bound that each began with
    with ThreadPoolExecutor(thread_name_prefix="lpdc-bound") as pool:
        while not budget.spent:
            can_start = nodes and len(running) < cores()
            if can_start and not nodes[0].converged:
                node = heapq.heappop(nodes)
                running[pool.submit(_solve_node, generation, node, budget, best)] = node.bound
            elif can_start and (children := gains.split(nodes[0])):
                heapq.heappop(nodes)
                for child in children:
                    heapq.heappush(nodes, child)
            elif running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    node = future.result()
                    gains.record(node, node.bound - running.pop(future))
                    heapq.heappush(nodes, node)
                best.raise_to(min([nodes[0].bound, *running.values()]))
            else:
                return


def _solve_node(
    generation: ColumnGeneration, node: _Node, budget: Budget, best: BestBound
) -> _Node:
    point, convergence = node.point, _Convergence(generation, NODE_TOLERANCE, NODE_PATIENCE)
    can_wait = best.value + LEAD * convergence.size(best.value)
    while not (converged := convergence.is_reached(point)) and not budget.spent:
        point = generation.step(point)
        budget.moves -= 1
        if point.bound > can_wait:
            break
    return _Node(max(node.bound, _proven(generation, point.bound)), point, converged, node.branch)


def _proven(generation: ColumnGeneration, bound: float) -> float:
    relaxation = generation.relaxation
    if bound > relaxation.highest_cost + 1e-3 * relaxation.step_price:
        return math.inf
    return bound - ROUNDING * (abs(bound) + relaxation.step_price)


class _Convergence:
    """Tells when column generation has stopped paying."""

    def __init__(self, generation: ColumnGeneration, tolerance: float, patience: int) -> None:
        self._step_price, self._tolerance = generation.relaxation.step_price, tolerance
        self._estimates = deque[float](maxlen=patience + 1)
        self._rounds_left = 30 * patience

    def size(self, bound: float) -> float:
        return max(abs(bound), self._step_price)

    def is_near(self, point: Point) -> bool:
        return point.estimate - point.bound < self._tolerance * self.size(point.estimate)

    def is_reached(self, point: Point, with_bound: bool = True) -> bool:
        """The estimate stands still with the bound near it, or stays too near 0 to matter."""
        self._estimates.append(point.estimate)
        self._rounds_left -= 1
        if len(self._estimates) != self._estimates.maxlen:
            return False
        little = self._tolerance * self.size(point.estimate)
        still = max(self._estimates) - min(self._estimates) < little
        near = not with_bound or self.is_near(point)
        nothing = max(map(abs, self._estimates)) < NEGLIGIBLE * self._step_price
        return (still and near) or nothing or self._rounds_left < 0


class _Gains:
    """What branching on each value has gained for a unit of change: pseudo-costs."""

    def __init__(self, generation: ColumnGeneration) -> None:
        guess = generation.relaxation.gain
        self._count = np.full((2, len(guess)), 0.5)  # down, up
        self._total = self._count * guess
        self._integer, self._most = guess > 0, 10 * generation.relaxation.step_price

    def record(self, node: _Node, gain: float) -> None:
        if node.branch is not None:
            side, value, step = node.branch
            self._total[side, value] += min(gain, self._most) / step

    def split(self, node: _Node) -> list[_Node]:
        """The two children of the most promising fractional value, if there is one."""
        point = node.point
        values = point.mixture[: len(point.low)]
        steps = np.array([values - np.floor(values), np.floor(values) + 1 - values])
        fractional = self._integer & (steps.min(axis=0) > FRACTIONAL)
        if not fractional.any():
            return []
        scores = np.maximum(steps * self._total / self._count, 1e-4 * self._most).prod(axis=0)
        value = int(np.argmax(scores * fractional))
        self._count[:, value] += 1
        low, high = point.low.copy(), point.high.copy()
        low[value], high[value] = np.ceil(values[value]), np.floor(values[value])
        fresh = replace(point, bound=-math.inf, estimate=math.inf)
        return [
            _Node(node.bound, child, branch=(side, value, steps[side, value]))
            for side, child in enumerate((replace(fresh, high=high), replace(fresh, low=low)))
        ]
