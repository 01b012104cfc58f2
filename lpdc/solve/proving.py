"""What the exact methods do for a solve, chosen by what pays at the problem's size."""

import threading

from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.milp import model_size, solve_model
from lpdc.solve.result import SolveOptions

_WHOLE_MODEL = 400  # assignment variables


def prove(
    incumbent: Incumbent, options: SolveOptions, budget: Budget, stop: threading.Event, alone: bool
) -> None:
    """Raise the bound. With the only core (`alone`), leave most of the time to the search."""
    problem = incumbent.problem
    if incumbent.proven or stop.is_set() or model_size(problem) > _WHOLE_MODEL:
        return
    answer = solve_model(
        problem,
        seconds=min(budget.seconds * (0.6 if alone else 1), 1e6),
        start=incumbent.plan,
        nodes=None if options.iterations is None else max(20, options.iterations // 2000),
        solver=options.solver,
        seed=options.seed,
        stop=stop,
        on_bound=lambda bound: incumbent.raise_bound(bound, "milp"),
    )
    incumbent.offer(answer.plan, "milp")
    incumbent.raise_bound(float("inf") if answer.infeasible else answer.bound, "milp")
