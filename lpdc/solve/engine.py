"""One solve: the search and the exact methods side by side, sharing a best plan and bound."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from lpdc.domain import Plan, Problem
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.result import Progress, Result, SolveOptions
from lpdc.solve.search.chain import Chain
from lpdc.solve.searching import compile_search, first_plan, keep_searching, tidy, tidying_share
from lpdc.solve.spare_cores import SpareCores

_HEAD_START = 300_000  # moves
_REPEATABLE_CHAINS = 2  # not the number of cores, or a run would not repeat on another machine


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
    searching = whole.part(1 - to_tidy)
    ended, spare = threading.Event(), SpareCores()
    second = exact_methods.second_core(problem, options)

    def search(number: int, shared: Incumbent, proves: bool) -> None:
        budget = Budget(
            searching.deadline, searching.moves, lambda: ended.is_set() or shared.proven
        )
        chain = Chain(problem, [options.seed, number])
        first_plan(chain, start, budget, shared)
        if proves:
            # The MILP prunes best from a good start.
            keep_searching(chain, budget.part(0.03, _HEAD_START), shared)
            exact_methods.prove(shared, options, budget, ended, alone=number == 0, spare=spare)
        elif number == 0 and options.iterations is None and second.races:
            keep_searching(chain, budget.part(0.3, 3 * _HEAD_START), shared)
            exact_methods.race(shared, options, budget, ended)
        elif options.iterations is None:
            keep_searching(chain, budget.part(1, second.lent_after), shared)
            spare.lend(budget)
        keep_searching(chain, budget, shared)

    if options.iterations is None:
        count = options.threads or core_count()
        jobs = [(number, incumbent, number == count - 1) for number in range(count)]
        _run_side_by_side(search, jobs, count, ended, lambda: stop.is_set() or incumbent.proven)
    else:
        # Nothing is shared until all have ended, so no result depends on which is quicker.
        count = options.threads or _REPEATABLE_CHAINS
        owns = [incumbent, *(Incumbent(problem) for _ in range(1, count))]
        jobs = [(number, own, False) for number, own in enumerate(owns)]
        _run_side_by_side(search, jobs, count, ended, stop.is_set)
        for own in owns[1:]:
            incumbent.offer(own.plan, "search")
        exact_methods.prove(incumbent, options, whole, stop, alone=False)

    # Proven or interrupted, a plan is still tidied; an interruption gets it a moment only.
    seconds = 0.5 if stop.is_set() else 2 * to_tidy * options.time_limit
    tidying = Budget(moves=to_tidy * whole.moves, is_over=bool if stop.is_set() else stop.is_set)
    if options.iterations is None or stop.is_set():
        tidying.deadline = min(whole.deadline + 0.1, time.monotonic() + seconds)
    if not stop.is_set():  # first, since other amounts can free steps for the tie-breaks
        exact_methods.improve_amounts(incumbent, tidying)
    tidy(Chain(problem, [options.seed]), tidying, incumbent)
    return incumbent.result()


def _run_side_by_side(
    work: Callable[..., None],
    jobs: list[tuple[int, Incumbent, bool]],
    threads: int,
    ended: threading.Event,
    should_end: Callable[[], bool],
) -> None:
    with ThreadPoolExecutor(threads, "lpdc-solve") as pool:
        futures = [pool.submit(work, *job) for job in jobs]
        try:
            while wait(futures, timeout=0.02).not_done and not should_end():
                if any(future.done() and future.exception() for future in futures):
                    break
        finally:
            ended.set()
    for future in futures:
        future.result()
