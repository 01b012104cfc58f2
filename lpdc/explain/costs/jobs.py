"""Re-solves as picklable jobs, and the loop that keeps an executor busy with them."""

import logging
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from lpdc.domain import Plan, Problem, check_plan
from lpdc.explain.budget import Budget
from lpdc.explain.constraints import DueDate, Easing, SkillGoal, ease
from lpdc.solve import Result, SolveOptions, improve, solve
from lpdc.solve.bounds import lower_bound

_log = logging.getLogger(__name__)
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0  # for jobs that are due at the very end of the budget
_FAILURES_IN_A_ROW = 20  # after so many the executor is taken to be gone
_MOVES_A_BOUND_ROUND = 10_000  # where moves replace the clock
_COLD = 0.05
_LIFT_SHARE = 0.6  # of a search job's effort; putting the constraint back takes the rest


class JobResult(NamedTuple):
    plans: tuple[Plan, ...] = ()
    lower_bound: float = 0.0  # for the problem that the job was about
    result: Result | None = None


@dataclass(frozen=True)
class SearchJob:
    """Look around the eased constraints, then put them back and see what the saving survives."""

    problem: Problem
    easing: Easing
    start: Plan
    base_objective: float
    heat: float
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        eased = ease(self.problem, self.easing)
        plan = self._improve(eased, self.start, _LIFT_SHARE, self.heat, stop)
        if plan is None or plan.cost(eased).objective >= self.base_objective:
            return JobResult()
        if not check_plan(self.problem, plan) and not plan.cost(self.problem).lateness:
            return JobResult((plan,))
        # A cold repair keeps whatever else the search has gained; a warm one can rearrange more.
        repairs = (
            self._improve(self.problem, plan, (1 - _LIFT_SHARE) / 2, heat, stop)
            for heat in (_COLD, self.heat)
        )
        return JobResult((*filter(None, repairs), plan))

    def _improve(
        self, problem: Problem, start: Plan, share: float, heat: float, stop: threading.Event | None
    ) -> Plan | None:
        iterations = self.options.iterations
        goals = (self.problem.goals[c.index] for c in self.easing if isinstance(c, SkillGoal))
        return improve(
            problem,
            start,
            seconds=share * self.options.time_limit if iterations is None else None,
            iterations=None if iterations is None else round(share * iterations),
            seed=self.options.seed,
            tasks=tuple(c.index for c in self.easing if isinstance(c, DueDate)),
            workers=tuple(goal.worker for goal in goals),
            heat=heat,
            stop=stop,
        )


@dataclass(frozen=True)
class SolveJob:
    """The whole engine, which ends early once it has a proof."""

    problem: Problem
    start: Plan
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        result = solve(self.problem, self.options, start=self.start, stop=stop)
        return JobResult(() if result.plan is None else (result.plan,), result.lower_bound, result)


@dataclass(frozen=True)
class BoundJob:
    problem: Problem
    best_objective: float
    options: SolveOptions

    def __call__(self, stop: threading.Event | None) -> JobResult:
        moves = self.options.iterations
        bound = lower_bound(
            self.problem,
            seconds=self.options.time_limit if moves is None else math.inf,
            rounds=None if moves is None else 1 + moves // _MOVES_A_BOUND_ROUND,
            incumbent=self.best_objective,
            stop=stop,
        )
        return JobResult(lower_bound=bound)


class Submission(NamedTuple):
    job: SearchJob | SolveJob | BoundJob
    receive: Callable[[JobResult], None]


class Runner:
    """Takes each order only when a slot is free, so that it starts from the latest plans."""

    def __init__(
        self, executor: Executor, parallel_jobs: int, budget: Budget, halt: threading.Event | None
    ) -> None:
        self.parallel_jobs, self.budget = parallel_jobs, budget
        self._executor, self._halt = executor, halt
        self._failures = 0

    def run(self, submissions: Iterable[Submission]) -> None:
        """Return when all are done or the time is up. A job that is cut off counts for nothing."""
        waiting = iter(submissions)
        running: dict[Future[JobResult], Submission] = {}
        while not self._cut_off():
            while len(running) < self.parallel_jobs and self.budget.remaining:
                if (order := next(waiting, None)) is None:
                    break
                running[self._executor.submit(order.job, self._halt)] = order
            if not running:
                return
            # A repeatable run takes results in the order of their jobs.
            watched = list(running)[:1] if self.budget.repeatable else running
            done, _ = wait(watched, _POLL_SECONDS, FIRST_COMPLETED)
            for future in done:
                self._deliver(future, running.pop(future))
        for future in running:
            future.cancel()

    def _cut_off(self) -> bool:
        return self.budget.stopped or self.budget.elapsed > self.budget.seconds + _GRACE_SECONDS

    def _deliver(self, future: Future[JobResult], order: Submission) -> None:
        try:
            found = future.result()
        except Exception:
            # A lost worker of a cluster must not cost the plan; the next round asks again.
            _log.warning("A re-solve failed and is left out.", exc_info=True)
            self._failures += 1
            if self._failures >= _FAILURES_IN_A_ROW:
                self.budget.seconds = 0.0
            return
        self._failures = 0
        if found.result:
            self.budget.give_back(order.job.options, found.result, self.parallel_jobs)
        order.receive(found)


@contextmanager
def running(executor: Executor | None, parallel_jobs: int, budget: Budget) -> Iterator[Runner]:
    """A runner on the executor, or on threads of its own, which end with it."""
    if executor is not None:
        yield Runner(executor, parallel_jobs, budget, None)
        return
    halt = threading.Event()
    with ThreadPoolExecutor(parallel_jobs, thread_name_prefix="lpdc-costs") as threads:
        try:
            yield Runner(threads, parallel_jobs, budget, halt)
        finally:
            halt.set()
