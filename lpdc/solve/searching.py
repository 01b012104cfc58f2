"""How the search spends a budget: a quick plan first, then longer runs, then the tie-breaks."""

import threading
from collections.abc import Iterable
from functools import cache

import numpy as np

from lpdc.domain import Plan, Problem, Skills, Tasks, Workers
from lpdc.solve.budget import Budget
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.search.chain import TOKEN_WORK, Chain
from lpdc.solve.search.steering import HOT, QUENCH, TIDY, Schedule, reheated

# The length of a run, in moves for each worker-period.
_FIRST_RUN = 100
_LONGEST_RUN = 50_000
_TIDYING = 1_000


def _size(problem: Problem) -> int:
    return max(min(problem.hours.size, len(problem.tasks) * problem.periods), 10)


def run_once(chain: Chain, schedule: Schedule, budget: Budget, incumbent: Incumbent) -> None:
    """Anneal, quench the last plan and then the best one, and offer the outcome."""

    def report() -> None:
        incumbent.sight(chain.best_objective, "search")

    chain.anneal(schedule, budget.part(0.92), report)
    chain.anneal(QUENCH, budget.part(0.6), report)
    chain.return_to_best()
    chain.anneal(QUENCH, budget, report)
    incumbent.offer(chain.plan(), "search")


def first_plan(chain: Chain, start: Plan | None, budget: Budget, incumbent: Incumbent) -> None:
    chain.restart(start)
    part = budget.part(0.3, _FIRST_RUN * _size(chain.problem))
    run_once(chain, HOT if start is None else reheated(0.2), part, incumbent)


def keep_searching(chain: Chain, budget: Budget, incumbent: Incumbent) -> None:
    """Runs of growing length. One that would take much of the budget takes all of it."""
    size = _size(chain.problem)
    length = _FIRST_RUN * size
    replanning = chain.problem.previous is not None and chain.problem.change_cost > 0
    while not budget.spent and len(chain.problem.tasks) and len(chain.problem.workers):
        length = min(10 * length, _LONGEST_RUN * size)
        left = min(budget.moves, budget.seconds * chain.speed)
        last = left < (1.5 if length == _LONGEST_RUN * size else 8) * length
        chain.restart(incumbent.plan if replanning else None)
        part = budget.part(1) if last else budget.part(1, length)
        run_once(chain, HOT, part, incumbent)
        if last:
            return


def tidy(chain: Chain, budget: Budget, incumbent: Incumbent) -> None:
    """At no higher cost: fewer changes, fewer hand-overs and switches, earlier finishes."""
    if incumbent.plan is not None:
        chain.restart(incumbent.plan)
        chain.anneal(TIDY, budget.part(1, _TIDYING * _size(chain.problem)))
        plan = chain.plan()
        if (plan.work <= TOKEN_WORK * chain.problem.tasks.volume[plan.task]).any():
            from lpdc.solve.milp import settle  # CVXPY takes a second to import

            # Someone stays on a task that others could finish: give them a real part of it.
            incumbent.offer(settle(chain.problem, plan, seconds=1), "search")
        incumbent.offer(plan, "search")


def _tasks_around(
    problem: Problem, start: Plan, tasks: Iterable[int], workers: Iterable[int]
) -> list[int]:
    """The given tasks, their neighbours in the precedences, and all that their workers do."""
    chosen = set(tasks)
    chosen |= {end for link in problem.precedences if chosen & set(link[:2]) for end in link[:2]}
    people = [*workers, *start.worker[np.isin(start.task, list(chosen))]]
    return sorted(chosen | set(start.task[np.isin(start.worker, people)].tolist()))


def improve(
    problem: Problem,
    start: Plan,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    tasks: Iterable[int] = (),
    workers: Iterable[int] = (),
    heat: float = 0.25,
    stop: threading.Event | None = None,
) -> Plan | None:
    """Search near `start`, which may break rules, and mostly around the given tasks and workers.

    `heat` says how far to stray: near 0 only downhill, at 1 the start is forgotten. Returns the
    best plan that the rule checker accepts, the start included.
    """
    chain = Chain(problem, [seed], _tasks_around(problem, start, tasks, workers))
    incumbent = Incumbent(problem)
    incumbent.offer(start, "start")
    stopped = stop.is_set if stop else bool
    budget = Budget.of(seconds, iterations, stopped)
    chain.restart(start)
    searching = budget.part(0.9)
    searching.is_over = lambda: stopped() or incumbent.proven
    run_once(chain, reheated(heat), searching, incumbent)
    tidy(chain, budget, incumbent)
    return incumbent.plan


@cache
def compile_search() -> None:
    """Compile the search or load it from the cache, so that no time limit pays for that."""
    none = np.zeros(0)
    nothing = Problem(
        periods=1,
        hours_per_period=1.0,
        workers=Workers((), none, none > 0, none, none, none > 0),
        tasks=Tasks((), *[none.astype(np.int64)] * 10),  # type: ignore[arg-type]
        skills=Skills((), (), none),
        experience=np.zeros((0, 0)),
        qualified=np.zeros((0, 0), bool),
    )
    Chain(nothing, [0])
