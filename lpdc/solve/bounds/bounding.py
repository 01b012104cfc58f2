"""From the cheapest bound to the strongest that the problem's size and the time allow."""

import math
import threading
from collections.abc import Callable

from lpdc.domain import Problem
from lpdc.solve.bounds.branching import branch, climb_root
from lpdc.solve.bounds.column_generation import Ascent, compile_mixing
from lpdc.solve.bounds.effort import Effort
from lpdc.solve.bounds.relaxation import Relaxation
from lpdc.solve.bounds.shortest_paths import Network, compile_pricing
from lpdc.solve.bounds.time_free import prove_time_free
from lpdc.solve.bounds.worker_schedules import career_network, skill_groups
from lpdc.solve.deadline import Deadline
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.scope import model_size, whole_scope

LARGEST_GROUP = 10  # skills
ROUNDS_A_SECOND = 100  # turns a limit on rounds into the same choice of sizes
SLOTS_A_SECOND, MOST_SLOTS = 15_000, 200_000
ARCS_A_SECOND, MOST_ARCS = 80_000, 3_000_000
MOST_CELLS = 2_000_000  # worker x skill x period
MOST_SLOTS_TO_BRANCH = 3_000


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
    effort = Effort(
        Deadline(seconds, stop),
        math.inf if rounds is None else rounds,
        incumbent if callable(incumbent) else lambda: incumbent,
        on_bound,
        cores,
    )
    if effort.over or not len(problem.tasks) or not len(problem.workers):
        return 0.0
    prove_time_free(problem, effort)
    allowance = min(seconds, effort.rounds / ROUNDS_A_SECOND)
    fits = model_size(problem) <= min(SLOTS_A_SECOND * allowance, MOST_SLOTS)
    if fits and problem.experience.size * problem.periods <= MOST_CELLS and not effort.over:
        _prove_by_careers(problem, effort, min(ARCS_A_SECOND * allowance, MOST_ARCS))
    return effort.bound


def compile_bounds() -> None:
    """Compile now, or load what is cached, so that no time limit pays for it."""
    compile_mixing()
    compile_pricing()


def _prove_by_careers(problem: Problem, effort: Effort, most_arcs: float) -> None:
    model = Model(problem, whole_scope(problem))
    if model.windows.impossible.any():
        effort.prove(math.inf)
        return
    branching = model.assigned.size <= MOST_SLOTS_TO_BRANCH
    relaxation = Relaxation(model, branching=branching)
    network = career_network(model, skill_groups(model, 1), most_arcs, effort.deadline)
    if network is None:
        return
    ascent = Ascent(relaxation, network)
    point = climb_root(ascent, ascent.start(None), effort)
    if not branching or effort.over:
        return
    if (network := _joint_network(model, most_arcs, effort.deadline)) is not None:
        ascent = Ascent(relaxation, network)
        point = climb_root(ascent, ascent.start(point), effort)
    branch(ascent, point, effort)


def _joint_network(model: Model, most_arcs: float, deadline: Deadline) -> Network | None:
    """Careers over all the skills that transfer to each other, or nearly all.

    Transfer from outside a group is granted for nothing, so smaller groups gain very little.
    """
    widest = skill_groups(model, LARGEST_GROUP).shape[1]
    for size in range(widest, max(1, 2 * widest // 3 - 1), -1):
        if network := career_network(model, skill_groups(model, size), most_arcs, deadline):
            return network
    return None
