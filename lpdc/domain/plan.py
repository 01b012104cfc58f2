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

    def final_experience(self, problem: Problem) -> Floats:
        """Own experience at the end of the horizon, worker x skill."""
        experience = problem.experience.copy()
        np.add.at(experience, (self.worker, problem.tasks.skill[self.task]), self.work)
        return experience

    def changes(self, problem: Problem) -> int:
        """How many worker-periods differ from the previous plan."""
        if problem.previous is None:
            return 0
        differs = self.task_grid(problem) != problem.previous
        return int(np.count_nonzero(differs & (problem.previous != UNPLANNED)))

    def late_costs(self, problem: Problem) -> Floats:
        """By task. Missing a firm due date has no price: it breaks a rule."""
        tasks = problem.tasks
        price = np.where(np.isinf(tasks.late_cost), 0.0, tasks.late_cost)
        return price * np.maximum(self.finish - tasks.due, 0)

    def cost(self, problem: Problem) -> Cost:
        workers = problem.workers
        return Cost(
            outsourcing=float(self.outsourced_share @ problem.tasks.outsource_cost),
            hiring=float(sum(workers.hire_cost[c.worker] for c in self.contracts)),
            wages=float(
                sum(workers.period_cost[c.worker] * (c.last - c.first + 1) for c in self.contracts)
            ),
            lateness=float(self.late_costs(problem).sum()),
            changes=problem.change_cost * self.changes(problem),
        )
