"""From the cheapest bound to the strongest that the problem's size and the time allow."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from lpdc.domain import Problem
from lpdc.solve.bounds.best_bound import BestBound
from lpdc.solve.bounds.branching import branch, solve_root
from lpdc.solve.bounds.column_generation import ColumnGeneration, compile_mixing
from lpdc.solve.bounds.pooled_model import POOLED_RULES, PooledModel
from lpdc.solve.bounds.relaxation import Relaxation
from lpdc.solve.bounds.shortest_paths import Network, compile_pricing
from lpdc.solve.bounds.skill_schedules import SkillSchedules, compile_skill_schedules
from lpdc.solve.bounds.time_free import prove_time_free
from lpdc.solve.bounds.worker_schedules import (
    NETWORK_RULES,
    NetworkSchedules,
    schedule_network,
    skill_groups,
)
from lpdc.solve.budget import Budget
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.scope import model_size, whole_scope
from lpdc.solve.result import OPTIMALITY_GAP
from lpdc.solve.time_windows import time_windows

POOLED_STRIDE = 3.0  # pooled schedules are many, so that their errors cancel out
LARGEST_GROUP = 10  # skills
ROUNDS_A_SECOND = 100  # turns a limit on rounds into the same choice of sizes
ARCS_A_SECOND, MOST_ARCS = 80_000, 3_000_000
FEW_CANDIDATES = 3_000  # the search needs only seconds, so the bound may take the rest
CANDIDATES_A_SECOND, MOST_CANDIDATES_FOR_NETWORKS = 2_000, 60_000
TASK_STEPS_A_SECOND, MOST_TASK_STEPS = 5_000, 100_000
CELLS_A_SECOND, MOST_CELLS = 1_000_000, 8_000_000  # worker x skill x step
STATES_A_SECOND, MOST_STATES = 3_000_000, 40_000_000
MOST_TASK_STEPS_TO_BRANCH = 1_500
# For what follows the pooled bound, since the search of such a case still gains from more time.
REFINING_SHARE, REFINING_ROUNDS = 0.5, 1_500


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
    if budget.spent or not _is_affordable(problem, allowance):
        return best.value
    windows = time_windows(problem)
    if windows.impossible.any():
        best.raise_to(math.inf)
    elif model_size(problem) <= FEW_CANDIDATES:
        _bound_small_case(
            Model(problem, whole_scope(problem, windows)), allowance, budget, best, cores
        )
    else:
        _bound_large_case(PooledModel(problem, windows), allowance, budget, best, cores)
    return best.value


def compile_bounds() -> None:
    """Compile now, or load what is cached, so that no time limit pays for it."""
    compile_mixing()
    compile_pricing()
    compile_skill_schedules()


def _is_affordable(problem: Problem, seconds: float) -> bool:
    task_steps = np.maximum(problem.deadline - np.maximum(problem.tasks.ready, 1) + 1, 0).sum()
    cells = problem.experience.size * problem.steps
    if model_size(problem) <= FEW_CANDIDATES:
        seconds = max(seconds, 1.0)
    few_steps = task_steps <= min(TASK_STEPS_A_SECOND * seconds, MOST_TASK_STEPS)
    return bool(few_steps) and cells <= min(CELLS_A_SECOND * seconds, MOST_CELLS)


def _bound_small_case(
    model: Model, seconds: float, budget: Budget, best: BestBound, cores: Callable[[], int]
) -> None:
    if (generation := _by_networks(model, seconds, budget)) is None:
        return
    point = solve_root(generation, generation.start(None), budget, best)
    if not budget.spent and (network := _joint_network(model, seconds, budget)) is not None:
        relaxation = generation.relaxation
        generation = ColumnGeneration(relaxation, NetworkSchedules(network, relaxation))
        point = solve_root(generation, generation.start(point), budget, best)
    branch(generation, point, budget, best, cores)


def _bound_large_case(
    model: PooledModel, seconds: float, budget: Budget, best: BestBound, cores: Callable[[], int]
) -> None:
    supplied = model.on_skill, model.output, model.busy, model.counted, model.paid
    relaxation = Relaxation(model, POOLED_RULES, supplied, branching=False)
    if budget.spent:
        return
    schedules = SkillSchedules(model, min(STATES_A_SECOND * seconds, MOST_STATES))
    generation = ColumnGeneration(relaxation, schedules)
    point = solve_root(generation, generation.start(None), budget, best, POOLED_STRIDE)

    problem, budget = model.problem, budget.part(REFINING_SHARE, REFINING_ROUNDS)
    if not budget.spent and _gains_from_networks(problem, seconds):
        whole = Model(problem, whole_scope(problem, model.windows))
        if (by_networks := _by_networks(whole, seconds, budget)) is not None:
            generation = by_networks
            point = solve_root(generation, generation.start(None), budget, best)
    if model.assigned.size <= MOST_TASK_STEPS_TO_BRANCH:
        branch(generation, point, budget, best, cores)


def _gains_from_networks(problem: Problem, seconds: float) -> bool:
    """They are too slow with slots, and lack the rounding of tasks that are alone in a skill."""
    alone = np.count_nonzero(np.bincount(problem.tasks.skill) == 1) > len(problem.tasks) / 2
    most = min(CANDIDATES_A_SECOND * seconds, MOST_CANDIDATES_FOR_NETWORKS)
    return problem.slots == 1 and not alone and model_size(problem) <= most


def _by_networks(model: Model, seconds: float, budget: Budget) -> ColumnGeneration | None:
    network = _network(model, 1, seconds, budget)
    if network is None:
        return None
    relaxation = Relaxation(model, NETWORK_RULES, (model.assigned, model.work), branching=True)
    return ColumnGeneration(relaxation, NetworkSchedules(network, relaxation))


def _joint_network(model: Model, seconds: float, budget: Budget) -> Network | None:
    """Worker schedules over all the skills that transfer to each other, or nearly all.

    Transfer from outside a group is granted for nothing, so smaller groups gain very little.
    """
    widest = skill_groups(model, LARGEST_GROUP).shape[1]
    for size in range(widest, max(1, 2 * widest // 3 - 1), -1):
        if network := _network(model, size, seconds, budget):
            return network
    return None


def _network(model: Model, group_size: int, seconds: float, budget: Budget) -> Network | None:
    most_arcs = min(ARCS_A_SECOND * seconds, MOST_ARCS)
    return schedule_network(model, skill_groups(model, group_size), most_arcs, budget)
