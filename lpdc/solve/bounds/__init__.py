"""Proven lower bounds on the cost of any plan."""

import threading
from collections.abc import Callable

from lpdc.domain import Problem
from lpdc.solve.milp import model_size, solve_model


def lower_bound(
    problem: Problem,
    *,
    seconds: float,
    rounds: int | None = None,
    incumbent: Callable[[], float | None] | float | None = None,
    stop: threading.Event | None = None,
    on_bound: Callable[[float], None] | None = None,
) -> float:
    if model_size(problem) > 10_000 or problem.previous is not None:
        return 0.0
    return solve_model(problem, seconds=seconds, nodes=1, solver="HIGHS", stop=stop).bound
