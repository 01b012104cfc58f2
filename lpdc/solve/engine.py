"""One solve: the search and the exact methods side by side, sharing a best plan and bound."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from lpdc.domain import Plan, Problem
from lpdc.solve.budget import REPEATABLE_THREADS, Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.local.departments import search_by_department
from lpdc.solve.result import Progress, Result, SolveOptions
from lpdc.solve.search.chain import Chain
from lpdc.solve.searching import compile_search, first_plan, keep_searching, tidy, tidying_share
from lpdc.solve.spare_cores import SpareCores

_HEAD_START = 300_000  # moves


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_engine() -> None:
    """Compile or load all that a solve runs, so that no time limit pays for that."""
    from lpdc.solve.bounds import compile_bounds  # CVXPY takes a second to import

    compile_search()
    compile_bounds()


def solve(
    problem: Problem,
    options: SolveOptions | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """The cheapest plan that can be found within the options' limit, with a proven bound.

    `start` may break rules; if it does not, only a better plan replaces it. Setting `stop` ends
    the solve early with what it has.
    """
    from lpdc.solve import exact_methods  # CVXPY takes a second to import

    compile_engine()
    options, stop = options or SolveOptions(), stop or threading.Event()
    incumbent = Incumbent(problem, on_progress)
    incumbent.offer(start, "start")
    whole = Budget.of(options.time_limit, options.iterations, stop)
    to_tidy = tidying_share(problem, whole)
    solving = whole.part(1 - to_tidy)
    if options.method == "milp":
        exact_methods.solve_milp_alone(incumbent, options, solving, stop)
    elif options.iterations is None:
        _solve_by_the_clock(incumbent, options, start, solving, stop)
    else:
        _solve_repeatably(incumbent, options, start, solving, stop)

    # Proven or interrupted, a plan is still tidied; an interruption gets it a moment only.
    seconds = 0.5 if stop.is_set() else 2 * to_tidy * options.time_limit
    tidying = Budget(moves=to_tidy * whole.moves, is_over=bool if stop.is_set() else stop.is_set)
    if options.iterations is None or stop.is_set():
        tidying.deadline = min(whole.deadline + 0.1, time.monotonic() + seconds)
    if options.method == "milp" and not incumbent.proven:
        tidying.moves = 0  # only the last polish, since annealing would replace the MILP's plan
    chain = Chain(problem, [options.seed])
    tidy(chain, tidying, incumbent)
    if options.method == "auto" and not stop.is_set():
        tidied = incumbent.plan
        exact_methods.improve_amounts(incumbent, tidying)
        if incumbent.plan is not tidied:  # other amounts can leave steps free
            tidy(chain, tidying, incumbent)
    return incumbent.result()


def _solve_by_the_clock(
    incumbent: Incumbent,
    options: SolveOptions,
    start: Plan | None,
    solving: Budget,
    stop: threading.Event,
) -> None:
    """Every core searches. The last one turns to the bounds first, and the others may help it."""
    from lpdc.solve import exact_methods

    problem, count = incumbent.problem, options.threads or core_count()
    ended, spare = threading.Event(), SpareCores()
    second = exact_methods.second_core(problem, options)

    def work(number: int) -> None:
        budget = Budget(solving.deadline, is_over=lambda: ended.is_set() or incumbent.proven)
        chain = Chain(problem, [options.seed, number])
        first_plan(chain, start, budget, incumbent)
        if options.method == "search":
            pass
        elif number == count - 1:
            # The MILP prunes best from a good start.
            keep_searching(chain, budget.part(0.03, _HEAD_START), incumbent)
            exact_methods.prove(incumbent, options, budget, ended, alone=count == 1, spare=spare)
        elif number == 0 and second.races:
            keep_searching(chain, budget.part(0.3, 3 * _HEAD_START), incumbent)
            exact_methods.race(incumbent, options, budget, ended)
        elif math.isfinite(second.lent_after):
            keep_searching(chain, budget.part(1, second.lent_after), incumbent)
            spare.lend(budget)
        search_by_department(chain, budget, incumbent)
        keep_searching(chain, budget, incumbent)

    _run_side_by_side(work, count, ended, lambda: stop.is_set() or incumbent.proven)


def _solve_repeatably(
    incumbent: Incumbent,
    options: SolveOptions,
    start: Plan | None,
    solving: Budget,
    stop: threading.Event,
) -> None:
    """Nothing is shared until all chains have ended, so no result depends on which is quicker."""
    from lpdc.solve import exact_methods

    problem, count = incumbent.problem, options.threads or REPEATABLE_THREADS
    owns, ended = [incumbent, *(Incumbent(problem) for _ in range(1, count))], threading.Event()

    def work(number: int) -> None:
        own, chain = owns[number], Chain(problem, [options.seed, number])
        budget = Budget(moves=solving.moves, is_over=lambda: ended.is_set() or own.proven)
        first_plan(chain, start, budget, own)
        search_by_department(chain, budget, own)
        keep_searching(chain, budget, own)

    _run_side_by_side(work, count, ended, stop.is_set)
    for own in owns[1:]:
        incumbent.offer(own.plan, "search")
    if options.method == "auto":
        exact_methods.prove(incumbent, options, solving, stop, alone=False)


def _run_side_by_side(
    work: Callable[[int], None],
    threads: int,
    ended: threading.Event,
    should_end: Callable[[], bool],
) -> None:
    with ThreadPoolExecutor(threads, "lpdc-solve") as pool:
        futures = [pool.submit(work, number) for number in range(threads)]
        try:
            while wait(futures, timeout=0.02).not_done and not should_end():
                if any(future.done() and future.exception() for future in futures):
                    break
        finally:
            ended.set()
    for future in futures:
        future.result()
