"""A plan: who does what when, what is bought and who is hired."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.problem import IDLE, UNPLANNED, Problem


class Contract(NamedTuple):
    worker: int
    first: int
    last: int

    def hiring_cost(self, problem: Problem) -> float:
        return float(problem.workers.hire_cost[self.worker])

    def wage_cost(self, problem: Problem) -> float:
        return float(problem.workers.period_cost[self.worker] * (self.last - self.first + 1))


def shortest_contracts(problem: Problem, worker: Ints, period: Ints) -> tuple[Contract, ...]:
    """The contracts that just cover these rows of a schedule (rule 8)."""
    workers, contracts = problem.workers, []
    for temp in np.unique(worker[workers.temporary[worker]]).tolist():
        worked = period[worker == temp]
        first = 1 if workers.under_contract[temp] else int(worked.min())
        contracts.append(Contract(temp, first, int(worked.max())))
    return tuple(contracts)


class Cost(NamedTuple):
    outsourcing: float
    hiring: float
    wages: float
    lateness: float
    changes: float  # steers replanning, but nobody is paid it

    @property
    def total(self) -> float:
        """The money that the plan costs (rule 11; the paper's equation 21)."""
        return self.outsourcing + self.hiring + self.wages + self.lateness

    @property
    def objective(self) -> float:
        """What the solvers minimise."""
        return self.total + self.changes


@dataclass(frozen=True, eq=False)
class Plan:
    """The first four arrays are the columns of the schedule, so a faulty plan can be held too."""

    worker: Ints
    period: Ints
    task: Ints
    work: Floats
    outsourced_share: Floats  # by task
    finish: Ints  # by task
    contracts: tuple[Contract, ...] = ()

    @classmethod
    def from_grid(
        cls,
        task: Ints,
        work: Floats,
        outsourced_share: Floats,
        finish: Ints,
        contracts: tuple[Contract, ...] = (),
    ) -> "Plan":
        """Build a plan from worker x period arrays in which IDLE marks a free period."""
        worker, column = np.nonzero(task >= 0)
        return cls(
            worker,
            column + 1,
            task[worker, column].astype(np.int64),
            work[worker, column],
            outsourced_share,
            finish,
            contracts,
        )

    def task_grid(self, problem: Problem) -> Ints:
        """The task of each worker in each period, or IDLE."""
        grid = np.full((len(problem.workers), problem.periods), IDLE, dtype=np.int64)
        grid[self.worker, self.period - 1] = self.task
        return grid

    def work_grid(self, problem: Problem) -> Floats:
        grid = np.zeros((len(problem.workers), problem.periods))
        grid[self.worker, self.period - 1] = self.work
        return grid

    def changes(self, problem: Problem) -> int:
        """How many worker-periods differ from the previous plan."""
        if problem.previous is None:
            return 0
        differs = self.task_grid(problem) != problem.previous
        return int(np.count_nonzero(differs & (problem.previous != UNPLANNED)))

    def periods_late(self, problem: Problem) -> Ints:
        """By task."""
        return np.maximum(self.finish - problem.tasks.due, 0)

    def late_costs(self, problem: Problem) -> Floats:
        """By task. Missing a firm due date has no price: it breaks a rule."""
        price = np.where(np.isinf(problem.tasks.late_cost), 0.0, problem.tasks.late_cost)
        return price * self.periods_late(problem)

    def cost(self, problem: Problem) -> Cost:
        return Cost(
            outsourcing=float(self.outsourced_share @ problem.tasks.outsource_cost),
            hiring=sum((contract.hiring_cost(problem) for contract in self.contracts), 0.0),
            wages=sum((contract.wage_cost(problem) for contract in self.contracts), 0.0),
            lateness=float(self.late_costs(problem).sum()),
            changes=problem.change_cost * self.changes(problem),
        )
