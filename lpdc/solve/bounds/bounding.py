"""From the cheapest bound to the strongest that the problem's size and the time allow."""

import math
import threading
import time
from collections.abc import Callable

from lpdc.domain import Problem
from lpdc.solve.bounds.best_bound import BestBound
from lpdc.solve.bounds.branching import branch, solve_root
from lpdc.solve.bounds.column_generation import ColumnGeneration, compile_mixing
from lpdc.solve.bounds.relaxation import Relaxation
from lpdc.solve.bounds.shortest_paths import Network, compile_pricing
from lpdc.solve.bounds.time_free import prove_time_free
from lpdc.solve.bounds.worker_schedules import schedule_network, skill_groups
from lpdc.solve.budget import Budget
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.scope import model_size, whole_scope
from lpdc.solve.result import OPTIMALITY_GAP

LARGEST_GROUP = 10  # skills
ROUNDS_A_SECOND = 100  # turns a limit on rounds into the same choice of sizes
CANDIDATES_A_SECOND, MOST_CANDIDATES = 15_000, 200_000
ARCS_A_SECOND, MOST_ARCS = 80_000, 3_000_000
MOST_CELLS = 2_000_000  # worker x skill x period
MOST_CANDIDATES_TO_BRANCH = 3_000


def lower_bound(
    problem: Problem,
    *,
    seconds: float,
    rounds: int | None = None,
    incumbent: Callable[[], float | None] | float | None = None,
    stop: threading.Event | None = None,
    on_bound: Callable[[float], None] | None = None,
    cores: Callable[[], int] = lambda: 1,
) -> float:
    """No plan costs less, change costs aside. Infinite if there is proven to be no plan.

    It returns early when more time would not pay, or when the bound reaches `incumbent`, the
    best objective known. With infinite seconds and a number of `rounds`, a run repeats exactly.
    """
    best = BestBound(on_bound)

    def is_over() -> bool:
        objective = incumbent() if callable(incumbent) else incumbent
        enough = math.inf if objective is None else objective * (1 - OPTIMALITY_GAP / 10)
        return best.value >= enough or (stop is not None and stop.is_set())

    # A round of column generation counts as one move.
    budget = Budget(time.monotonic() + seconds, math.inf if rounds is None else rounds, is_over)
    if budget.spent or not len(problem.tasks) or not len(problem.workers):
        return 0.0
    prove_time_free(problem, budget, best)
    allowance = min(seconds, budget.moves / ROUNDS_A_SECOND)
    fits = model_size(problem) <= min(CANDIDATES_A_SECOND * allowance, MOST_CANDIDATES)
    workers = problem.workers
    paid = (workers.hourly_cost + workers.overtime_hours).any()
    fades = (problem.skills.retention < 1).any()
    plain = problem.slots == 1 and (problem.pace == 1).all() and not (paid or fades)
    if (
        plain
        and problem.tasks.handover.all()
        and not problem.supervised.any()
        and fits
        and problem.experience.size * problem.periods <= MOST_CELLS
        and not budget.spent
    ):
        most_arcs = min(ARCS_A_SECOND * allowance, MOST_ARCS)
        _branch_and_price(problem, budget, best, most_arcs, cores)
    return best.value


def compile_bounds() -> None:
    """Compile now, or load what is cached, so that no time limit pays for it."""
    compile_mixing()
    compile_pricing()


def _branch_and_price(
    problem: Problem, budget: Budget, best: BestBound, most_arcs: float, cores: Callable[[], int]
) -> None:
    model = Model(problem, whole_scope(problem))
    if model.windows.impossible.any():
        best.raise_to(math.inf)
        return
    branching = model.assigned.size <= MOST_CANDIDATES_TO_BRANCH
    relaxation = Relaxation(model, branching=branching)
    network = schedule_network(model, skill_groups(model, 1), most_arcs, budget)
    if network is None:
        return
    generation = ColumnGeneration(relaxation, network)
    point = solve_root(generation, generation.start(None), budget, best)
    if not branching or budget.spent:
        return
    if (network := _joint_network(model, most_arcs, budget)) is not None:
        generation = ColumnGeneration(relaxation, network)
        point = solve_root(generation, generation.start(point), budget, best)
    branch(generation, point, budget, best, cores)


def _joint_network(model: Model, most_arcs: float, budget: Budget) -> Network | None:
    """Worker schedules over all the skills that transfer to each other, or nearly all.

    Transfer from outside a group is granted for nothing, so smaller groups gain very little.
    """
    widest = skill_groups(model, LARGEST_GROUP).shape[1]
    for size in range(widest, max(1, 2 * widest // 3 - 1), -1):
        if network := schedule_network(model, skill_groups(model, size), most_arcs, budget):
            return network
    return None
