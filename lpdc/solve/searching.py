"""How the search spends a budget: a quick plan first, then longer runs, then the tie-breaks."""

import math
import threading
from collections.abc import Iterable
from functools import cache
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem, Skills, Tasks, Workers
from lpdc.domain.arrays import Ints
from lpdc.solve.budget import USUAL_SPEED, Budget
from lpdc.solve.hiring import fewer, hires_of, hiring_only, may_hire_as, optional_hires
from lpdc.solve.incumbent import Incumbent
from lpdc.solve.result import Result
from lpdc.solve.search.chain import Chain
from lpdc.solve.search.steering import HASTY, HOT, QUENCH, TIDY, Schedule, reheated
from lpdc.solve.tie_breaks import TOKEN_WORK, usual_steps

# Lengths of runs, in moves for each step of each worker.
_FIRST_RUN, _LEAST_TRIAL = 100, 200
_TIDYING, _FAIR_TIDYING = 1_000, 400

_LEAST_TIDYING_SHARE, _MOST_TIDYING_SHARE = 0.1, 0.2

_LINEAGES = 4
_FOUNDING = 0.2  # the share of the runs that begin from nothing before any is reheated
_NEWCOMERS = 0.15  # and the share of those after

_TRIALS, _TRIAL_SHARE = 4, 0.07  # of different numbers of hires, and each one's share of the moves
_RUNS_AFTER_TRIALS = 4  # at least, since contracts differ more by luck than by a run's length


class _Trial(NamedTuple):
    objective: float
    plan: Plan
    chain: Chain  # which may hire only whom the plan hires


def _size(problem: Problem) -> int:
    return max(min(problem.hours.size, len(problem.tasks) * problem.steps), 10)


def run_once(chain: Chain, schedule: Schedule, budget: Budget, incumbent: Incumbent) -> Plan:
    """Anneal, quench the last plan and then the best one, and offer the outcome."""

    def report() -> None:
        incumbent.announce(chain.best_objective, "search")

    chain.anneal(schedule, budget.part(0.92), report)
    chain.anneal(QUENCH, budget.part(0.6), report)
    chain.return_to_best()
    chain.anneal(QUENCH, budget, report)
    plan = chain.plan()
    incumbent.offer(plan, "search")
    return plan


def first_plan(chain: Chain, start: Plan | None, budget: Budget, incumbent: Incumbent) -> None:
    """A short run with firm penalties, so that there is a valid plan soon."""
    chain.restart(start)
    if math.isfinite(chain.best_objective):
        incumbent.offer(chain.plan(), "search")
    part = budget.part(0.25, _FIRST_RUN * _size(chain.problem))
    run_once(chain, HASTY if start is None else reheated(0.2), part, incumbent)


def run_length(problem: Problem, moves: float, parts: float = 1) -> float:
    """In moves, for the case or for one of so many parts that share the moves.

    Small cases gain most from many runs, large ones from one slow one.
    """
    # Finer steps make the grid larger, but add few decisions.
    size = _size(problem) / parts / max(1, usual_steps(problem).mean() / 4)
    least = size * max(400, 6 * size, size**2 / 35)
    return max(least, math.sqrt(least * min(moves / parts, 1e4 * least)) / 4)


def _try_fewer_hires(
    chain: Chain, start: Plan | None, length: float, budget: Budget, incumbent: Incumbent
) -> list[_Trial]:
    """Short runs with ever fewer temporary workers, while that pays. The cheapest comes first."""
    problem, rng, trials = chain.problem, chain.rng, list[_Trial]()

    def limited_to(hires: Ints) -> Chain:
        return Chain(hiring_only(problem, hires), [int(rng.integers(2**31))])

    while len(trials) < _TRIALS and not budget.spent:
        chain.restart(start)
        schedule = HOT if start is None else reheated(0.6)
        plan = run_once(chain, schedule, budget.part(1, length), incumbent)
        if math.isinf(objective := chain.best_objective):
            break
        hires = hires_of(problem, plan)
        trials.append(_Trial(objective, plan, limited_to(hires)))
        if objective > min(trial.objective for trial in trials) or not len(hires):
            break
        chain, start = limited_to(fewer(hires)), plan
    return sorted(trials, key=lambda trial: trial.objective)


def keep_searching(chain: Chain, budget: Budget, incumbent: Incumbent) -> None:
    """Evolve a few lineages of plans by reheating them, and narrow them down to the best.

    Which tasks are bought is settled early in a run and differs from run to run, so choosing among
    runs beats one long run wherever there is time for several.
    """
    problem, rng = chain.problem, chain.rng
    if not (len(problem.tasks) and len(problem.workers)):
        return

    def moves_left() -> float:
        return min(budget.moves, budget.seconds * chain.speed)

    anchored = problem.previous is not None and problem.change_cost > 0
    total = max(moves_left(), 1)
    length, trials = run_length(problem, total), []
    trial_length = min(length, _TRIAL_SHARE * total)
    if optional_hires(problem).any() and trial_length >= _LEAST_TRIAL * _size(problem):
        start = incumbent.plan if anchored else None
        trials = _try_fewer_hires(chain, start, trial_length, budget, incumbent)
        total = max(moves_left(), 1)
        if trials and len(hires_of(problem, trials[0].plan)):
            length = min(length, total / _RUNS_AFTER_TRIALS)
    elif min(length, total) > 100 * _FIRST_RUN * _size(problem):  # too long to wait for a fair plan
        chain.restart()
        run_once(chain, HOT, budget.part(0.1, 10 * _FIRST_RUN * _size(problem)), incumbent)

    chains = [*(trial.chain for trial in trials), chain]
    founders = cycle([*chains[:2], chains[0], chain])
    lineages = [] if anchored else [(trial.objective, trial.plan) for trial in trials]
    while not budget.spent:
        progress = max(0.0, 1 - moves_left() / total)
        if incumbent.plan is not None and (progress > 0.8 or (anchored and not lineages)):
            lineages.append((incumbent.objective, incumbent.plan))
        lineages.sort(key=lambda lineage: lineage[0])
        del lineages[max(1, math.ceil(_LINEAGES * (1 - progress))) :]
        last = moves_left() < 1.6 * length
        founding = progress < _FOUNDING and not (anchored and last)
        if not lineages or founding or (not last and rng.random() < _NEWCOMERS):
            running, plan, schedule = next(founders), None, HOT
        else:
            plan = lineages.pop(rng.integers(len(lineages)))[1]
            running = next(each for each in chains if may_hire_as(each.problem, plan))
            schedule = reheated(rng.uniform(0.3, 0.7))
        running.restart(plan)
        plan = run_once(running, schedule, budget.part(1, math.inf if last else length), incumbent)
        if math.isfinite(running.best_objective):
            lineages.append((running.best_objective, plan))


def tidying_share(problem: Problem, budget: Budget) -> float:
    """Of a solve's budget. A hurried run on a large case leaves many hand-overs to undo."""
    moves = min(budget.moves, USUAL_SPEED * budget.seconds)
    share = _FAIR_TIDYING * _size(problem) / max(moves, 1)
    return min(max(share, _LEAST_TIDYING_SHARE), _MOST_TIDYING_SHARE)


def tidy(chain: Chain, budget: Budget, incumbent: Incumbent) -> None:
    """At no higher cost: fewer changes, fewer hand-overs and switches, earlier finishes."""
    if incumbent.plan is not None:
        size = _size(chain.problem)
        chain.restart(incumbent.plan)
        chain.anneal(TIDY, budget.part(1, size * max(_TIDYING, 8 * size)))
        incumbent.offer(chain.plan(), "search")
        plan = chain.polish(incumbent.plan)
        incumbent.offer(plan, "search", wins_ties=True)
        if (plan.work <= TOKEN_WORK * chain.problem.tasks.volume[plan.task]).any():
            from lpdc.solve.milp import optimise_amounts  # CVXPY takes a second to import

            # Someone stays on a task that others could finish: give them a real part of it.
            incumbent.offer(
                optimise_amounts(chain.problem, plan, seconds=max(budget.seconds, 1)), "amounts"
            )


def _tasks_around(
    problem: Problem, start: Plan, tasks: Iterable[int], workers: Iterable[int]
) -> list[int]:
    """The given tasks, their neighbours in the precedences, and all that their workers do."""
    chosen = set(tasks)
    chosen |= {end for link in problem.precedences if chosen & set(link[:2]) for end in link[:2]}
    people = [*workers, *start.worker[np.isin(start.task, list(chosen))]]
    return sorted(chosen | set(start.task[np.isin(start.worker, people)].tolist()))


def search_near(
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
) -> Result:
    """Search near `start`, which may break rules, and mostly around the given tasks and workers.

    `heat` says how far to stray: near 0 only downhill, at 1 the start is forgotten. Returns the
    best plan that the rule checker accepts, the start included.
    """
    chain = Chain(problem, [seed], _tasks_around(problem, start, tasks, workers))
    incumbent = Incumbent(problem)
    incumbent.offer(start, "start")
    stopped = stop.is_set if stop else bool
    budget = Budget.of(seconds, iterations, stop)
    chain.restart(start)
    searching = budget.part(0.9)
    searching.is_over = lambda: stopped() or incumbent.proven
    run_once(chain, reheated(heat), searching, incumbent)
    tidy(chain, budget, incumbent)
    return incumbent.result()


def improve(problem: Problem, start: Plan, **limits: Any) -> Plan | None:
    """The plan that `search_near` finds, if it finds a valid one."""
    return search_near(problem, start, **limits).plan


@cache
def compile_search() -> None:
    """Compile the search, or load it from the cache."""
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
