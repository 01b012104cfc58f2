"""Raising the relaxation's bound: first by prices alone, then by branching, lowest bound first."""

import heapq
import math
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

import numpy as np

from lpdc.solve.bounds.column_generation import Ascent, Point
from lpdc.solve.bounds.effort import Effort

# An ascent has settled when it moves by less than a relative tolerance in so many rounds.
ROOT_TOLERANCE, ROOT_PATIENCE = 2e-3, 12
NODE_TOLERANCE, NODE_PATIENCE = 3e-3, 3
LEAD = 0.02  # a node this far above the lowest bound can wait
FRACTIONAL = 0.02
NEGLIGIBLE = 0.01  # of a period's price
ROUNDING = 1e-7  # relative; taken off every bound


@dataclass(order=True)
class _Node:
    bound: float
    point: Point = field(compare=False)
    settled: bool = field(default=False, compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)  # side, value, step


def climb_root(ascent: Ascent, point: Point, effort: Effort) -> Point:
    """Improve the prices until the bound settles, and report it on the way."""
    progress = _Progress(ascent, ROOT_TOLERANCE, ROOT_PATIENCE)
    while not effort.over and not progress.has_settled(point):
        point = _step(ascent, point, effort)
        effort.prove(_proven(ascent, point.bound))
    return point


def branch(ascent: Ascent, root: Point, effort: Effort) -> None:
    """Split the lowest node until it is all integers, or the effort is over."""
    gains = _Gains(ascent)
    nodes = [_Node(effort.bound, root, settled=True)]
    climbing: dict[Future[_Node], float] = {}  # to the bound that each began with
    with ThreadPoolExecutor(thread_name_prefix="lpdc-bound") as pool:
        while not effort.over:
            can_start = nodes and len(climbing) < effort.cores()
            if can_start and not nodes[0].settled:
                node = heapq.heappop(nodes)
                climbing[pool.submit(_climb_node, ascent, node, effort)] = node.bound
            elif can_start and (children := gains.split(nodes[0])):
                heapq.heappop(nodes)
                for child in children:
                    heapq.heappush(nodes, child)
            elif climbing:
                for future in wait(climbing, return_when=FIRST_COMPLETED).done:
                    node = future.result()
                    gains.record(node, node.bound - climbing.pop(future))
                    heapq.heappush(nodes, node)
                effort.prove(min([nodes[0].bound, *climbing.values()]))
            else:
                return


def _climb_node(ascent: Ascent, node: _Node, effort: Effort) -> _Node:
    point, progress = node.point, _Progress(ascent, NODE_TOLERANCE, NODE_PATIENCE)
    can_wait = effort.bound + LEAD * progress.size(effort.bound)
    while not (settled := progress.has_settled(point)) and not effort.over:
        point = _step(ascent, point, effort)
        if point.bound > can_wait:
            break
    return _Node(max(node.bound, _proven(ascent, point.bound)), point, settled, node.branch)


def _step(ascent: Ascent, point: Point, effort: Effort) -> Point:
    effort.rounds -= 1
    return ascent.step(point)


def _proven(ascent: Ascent, bound: float) -> float:
    relaxation = ascent.relaxation
    if bound > relaxation.dearest + 1e-3 * relaxation.period_price:
        return math.inf
    return bound - ROUNDING * (abs(bound) + relaxation.period_price)


class _Progress:
    """Tells when an ascent has stopped paying."""

    def __init__(self, ascent: Ascent, tolerance: float, patience: int) -> None:
        self._period_price, self._tolerance = ascent.relaxation.period_price, tolerance
        self._estimates = deque[float](maxlen=patience + 1)
        self._rounds_left = 30 * patience

    def size(self, bound: float) -> float:
        return max(abs(bound), self._period_price)

    def has_settled(self, point: Point) -> bool:
        """The estimate stands still with the bound near it, or stays too near 0 to matter."""
        self._estimates.append(point.estimate)
        self._rounds_left -= 1
        if len(self._estimates) != self._estimates.maxlen:
            return False
        little = self._tolerance * self.size(point.estimate)
        still = max(self._estimates) - min(self._estimates) < little
        near = point.estimate - point.bound < little
        nothing = max(map(abs, self._estimates)) < NEGLIGIBLE * self._period_price
        return (still and near) or nothing or self._rounds_left < 0


class _Gains:
    """What branching on each value has gained for a unit of change: pseudo-costs."""

    def __init__(self, ascent: Ascent) -> None:
        guess = ascent.relaxation.gain
        self._count = np.full((2, len(guess)), 0.5)  # down, up
        self._total = self._count * guess
        self._integer, self._most = guess > 0, 10 * ascent.relaxation.period_price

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
