"""The model's variables, their prices, and the sums that its rules speak of."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from lpdc.domain import IDLE, UNPLANNED, Outsourcing, Problem
from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.milp.learners import Cells
from lpdc.solve.milp.matrices import matrix, totals, totals_between
from lpdc.solve.milp.scope import Scope


class Links(NamedTuple):
    """The precedences, as columns."""

    predecessor: Ints
    successor: Ints
    lag: Ints


def variable(name: str, low: ArrayLike, high: ArrayLike, *, integer: bool = False) -> cp.Variable:
    """A vector. Binaries are bounded integers, since back ends may ignore a boolean's bounds."""
    bounds = [side.astype(float).ravel() for side in np.broadcast_arrays(low, high)]
    return cp.Variable(bounds[0].size, name=name, integer=integer, bounds=bounds)


class Model:
    def __init__(self, problem: Problem, scope: Scope) -> None:
        self.problem, self.scope = problem, scope
        self.candidates, self.windows = candidates, windows = scope.candidates, scope.windows
        tasks, workers, horizon = problem.tasks, problem.workers, problem.periods
        self.links = Links(*np.array(problem.precedences, dtype=np.int64).reshape(-1, 4).T[:3])
        self.temps = np.flatnonzero(workers.temporary)
        self.whole = np.flatnonzero(tasks.outsourcing == Outsourcing.WHOLE)
        self.hours = problem.hours[candidates.worker, candidates.period - 1]
        self.most_work = np.minimum(
            self.hours * candidates.efficiency, tasks.volume[candidates.task]
        )

        # By candidate: the paper's x and u.
        self.assigned = variable("assigned", scope.kept, 1, integer=True)
        given = ~np.isnan(scope.given_work)
        least, most = (np.where(given, scope.given_work, side) for side in (0, self.most_work))
        self.work = variable("work", least, most)

        # By worker, skill and period: the paper's e and e', less their values at the start.
        self.cells = Cells(problem, scope)
        self.learned = variable("learned", np.zeros_like(self.cells.room), np.inf)  # at its end
        self.learned_before = self.cells.previous @ self.learned
        self.moved = variable("moved", 0, self.cells.room)

        # Task x period from 0 to T: finished by the period's end, the paper's delta.
        period = np.arange(horizon + 1)
        may_be_done = period >= windows.earliest_finish[:, None]
        is_done = may_be_done & (period >= windows.latest_finish[:, None])
        self.done = variable("done", is_done, may_be_done, integer=True)

        may_buy = (tasks.outsourcing != Outsourcing.NO) | tasks.must_outsource
        self.share = variable("share", tasks.must_outsource, may_buy)
        self.bought = variable("bought", np.zeros(len(self.whole)), 1, integer=True)

        # Temporary worker x period, then by temporary worker.
        may_start = ~workers.under_contract[self.temps, None] | (period[1:] == 1)
        self.employed = variable("employed", np.zeros(may_start.shape), 1, integer=True)
        self.starts = variable("starts", 0, may_start)
        self.hired = variable("hired", np.zeros(len(self.temps)), 1, integer=True)

    def done_by(self, task: Ints, period: Ints) -> cp.Expression:
        """1 where the task has finished by the end of the period, which may be any integer."""
        column = self.key(task, np.clip(period, 0, self.problem.periods))
        return totals(np.arange(self.done.size), column) @ self.done

    def finish(self, task: Ints) -> cp.Expression:
        """The period in which each task finishes."""
        horizon = self.problem.periods
        return horizon + 1 - totals(np.arange(self.done.size) // (horizon + 1), task) @ self.done

    def share_of(self, task: Ints, weight: ArrayLike = 1.0) -> cp.Expression:
        return matrix(np.arange(len(task)), task, weight, (len(task), self.share.size)) @ self.share

    def workers_on(self, task: Ints, period: Ints) -> cp.Expression:
        keys = self.key(self.candidates.task, self.candidates.period)
        return totals(keys, self.key(task, period)) @ self.assigned

    def tasks_of(self, worker: Ints, period: Ints) -> cp.Expression:
        keys = self.key(self.candidates.worker, self.candidates.period)
        return totals(keys, self.key(worker, period)) @ self.assigned

    def is_on(self, worker: Ints, task: Ints, period: Ints) -> cp.Expression:
        """1 where the worker is assigned to the task in the period."""
        candidates, count = self.candidates, len(self.problem.workers)
        keys = self.key(candidates.task * count + candidates.worker, candidates.period)
        return totals(keys, self.key(task * count + worker, period)) @ self.assigned

    def work_until(self, task: Ints, period: ArrayLike) -> cp.Expression:
        """The staff's work on the task by the end of the period: the paper's s."""
        keys = self.key(self.candidates.task, self.candidates.period)
        return totals_between(keys, self.key(task, 0), self.key(task, period)) @ self.work

    def key(self, owner: Ints, period: ArrayLike) -> Ints:
        """One integer for a task's or worker's period from 0 to T, sorted by owner first."""
        return owner * (self.problem.periods + 1) + np.asarray(period)

    def distinct(self, owner: Ints) -> tuple[Ints, Ints]:
        """The (owner, period) pairs among the candidates, for an owner given by candidate."""
        return np.divmod(
            np.unique(self.key(owner, self.candidates.period)), self.problem.periods + 1
        )

    def cost(self) -> cp.Expression:
        """Rule 11; equation 21."""
        tasks, workers, horizon = self.problem.tasks, self.problem.workers, self.problem.periods
        price = np.where(np.isinf(tasks.late_cost), 0.0, tasks.late_cost)
        # A task that is unfinished at the end of its due period, or a later one, pays once more.
        lateness: Floats = (price[:, None] * (np.arange(horizon + 1) >= tasks.due[:, None])).ravel()
        return (
            tasks.outsource_cost @ self.share
            + workers.hire_cost[self.temps] @ self.hired
            + np.repeat(workers.period_cost[self.temps], horizon) @ self.employed
            + (lateness.sum() - lateness @ self.done + price @ np.maximum(-tasks.due, 0))
        )

    def objective(self) -> cp.Expression:
        """The cost, and the price of each worker-period that differs from the previous plan."""
        previous, candidates = self.problem.previous, self.candidates
        if previous is None:
            return self.cost()
        before = previous[candidates.worker, candidates.period - 1]
        effect = (before == IDLE).astype(float) - (before == candidates.task)
        if_all_idle = np.count_nonzero((previous != IDLE) & (previous != UNPLANNED))
        return self.cost() + self.problem.change_cost * (if_all_idle + effect @ self.assigned)
