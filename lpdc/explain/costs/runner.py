"""The loop that keeps an executor busy with re-solves."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import NamedTuple

from lpdc.explain.costs.jobs import JobResult, SearchJob, SolveJob
from lpdc.explain.solving import PROVEN
from lpdc.solve import SolveOptions, core_count
from lpdc.solve.budget import REPEATABLE_THREADS, Budget
from lpdc.solve.result import WrongBound

_log = logging.getLogger(__name__)
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0  # for jobs that are due at the very end of the budget
_FAILURES_IN_A_ROW = 20  # after so many the executor is taken to be gone


class Submission(NamedTuple):
    job: SearchJob | SolveJob
    receive: Callable[[JobResult], None]


class Runner:
    """Submits each job only when it can start, so that it starts from the latest plans."""

    def __init__(
        self, executor: Executor, parallel_jobs: int, budget: Budget, halt: threading.Event | None
    ) -> None:
        self.parallel_jobs, self.budget, self.total_seconds = parallel_jobs, budget, budget.left
        self._executor, self._halt = executor, halt
        self._failures: list[str] = []  # since the last success

    @property
    def seconds_left(self) -> float:
        return 0.0 if len(self._failures) >= _FAILURES_IN_A_ROW else self.budget.left

    def share(self, part: float) -> float:
        """The seconds of one job that takes this part of the whole budget of up to two cores."""
        return part * self.total_seconds * min(self.parallel_jobs, 2)

    def grant(self, seconds: float) -> SolveOptions:
        return self.budget.grant(seconds, self.parallel_jobs)

    def why_unanswered(self, failure: str) -> str:
        """For a row without a result, given the failure of its own job if there was one."""
        if failure:
            return f"its re-solve failed ({failure})"
        if len(self._failures) >= _FAILURES_IN_A_ROW:
            return f"pricing ended after too many re-solves failed ({self._failures[-1]})"
        if self.budget.is_over():
            return "the run was stopped before this row"
        return "the time ran out before this row"

    def run(self, submissions: Iterable[Submission]) -> None:
        """Return when all are done or the time is up. A job that is cut off counts for nothing."""
        waiting = iter(submissions)
        running: dict[Future[JobResult], Submission] = {}
        while not self._cut_off():
            while len(running) < self.parallel_jobs and self.seconds_left:
                if (submission := next(waiting, None)) is None:
                    break
                running[self._submit(submission)] = submission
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
        return self.budget.is_over() or time.monotonic() > self.budget.deadline + _GRACE_SECONDS

    def _submit(self, submission: Submission) -> Future[JobResult]:
        try:
            return self._executor.submit(submission.job, self._halt)
        except Exception as error:
            refused = Future[JobResult]()
            refused.set_exception(error)
            return refused

    def _deliver(self, future: Future[JobResult], submission: Submission) -> None:
        try:
            found = future.result()
            self._failures.clear()
        except WrongBound:
            raise  # it is an error only where warnings were made errors on purpose
        except Exception as error:
            # A lost worker of a cluster must not cost the plan; the next round asks again.
            found = JobResult(failure=" ".join(f"{type(error).__name__}: {error}".split()))
            self._failures.append(found.failure)
            _log.warning("A re-solve failed and is left out: %s", found.failure)
            _log.debug("Where it failed:", exc_info=True)
        if found.failure or (found.result and found.result.status in PROVEN):
            self.budget.refund(submission.job.options, self.parallel_jobs)
        elif found.effort > 1:
            self.grant((found.effort - 1) * submission.job.options.time_limit)
        submission.receive(found)


@contextmanager
def running(
    executor: Executor | None, parallel_jobs: int | None, budget: Budget
) -> Iterator[Runner]:
    """A runner on the executor, or on threads of its own, which end with it."""
    if budget.repeatable:
        parallel_jobs = budget.options.threads or REPEATABLE_THREADS
    else:
        parallel_jobs = parallel_jobs or budget.options.threads or core_count()
    if executor is not None:
        yield Runner(executor, parallel_jobs, budget, None)
        return
    halt = threading.Event()
    with ThreadPoolExecutor(parallel_jobs, thread_name_prefix="lpdc-costs") as threads:
        try:
            yield Runner(threads, parallel_jobs, budget, halt)
        finally:
            halt.set()
