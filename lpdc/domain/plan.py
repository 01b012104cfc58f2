"""A plan: who does what when, what is bought and who is hired, and what that costs."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.problem import IDLE, UNPLANNED, Problem


class Contract(NamedTuple):
    worker: int
    first: int  # period
    last: int

    def hiring_cost(self, problem: Problem) -> float:
        return float(problem.workers.hire_cost[self.worker])

    def wage_cost(self, problem: Problem) -> float:
        return float(problem.workers.period_cost[self.worker] * (self.last - self.first + 1))


def shortest_contracts(problem: Problem, worker: Ints, step: Ints) -> tuple[Contract, ...]:
    """The contracts that just cover these rows of a schedule (rule 8)."""
    workers, contracts = problem.workers, []
    for temp in np.unique(worker[workers.temporary[worker]]).tolist():
        worked = problem.period_of(step[worker == temp])
        first = 1 if workers.under_contract[temp] else int(worked.min())
        contracts.append(Contract(temp, first, int(worked.max())))
    return tuple(contracts)


def periods_late(problem: Problem, finish: Ints | Floats) -> Floats:
    """For each period's length or part of one (rule 12). The last axis of `finish` is the task."""
    return np.ceil(np.maximum(finish - problem.tasks.due, 0) / problem.slots)


class Cost(NamedTuple):
    outsourcing: float
    hiring: float
    wages: float  # of contracts
    lateness: float
    changes: float  # steers replanning, but nobody is paid it
    hourly_pay: float = 0.0
    overtime: float = 0.0

    @property
    def total(self) -> float:
        """The money that the plan costs (rules 11 and 18; the paper's equation 21)."""
        pay = self.wages + self.hourly_pay + self.overtime
        return self.outsourcing + self.hiring + pay + self.lateness

    @property
    def objective(self) -> float:
        """What the solvers minimise."""
        return self.total + self.changes


@dataclass(frozen=True, eq=False)
class Plan:
    """The schedule is held as columns, so that a faulty plan can be held too."""

    worker: Ints
    step: Ints
    task: Ints
    work: Floats
    outsourced_share: Floats  # by task
    finish: Ints  # by task: a step
    contracts: tuple[Contract, ...] = ()
    overtime: Floats = field(default_factory=lambda: np.zeros(0))  # hours, by row; default: none

    def __post_init__(self) -> None:
        if not self.overtime.any():
            object.__setattr__(self, "overtime", np.zeros(len(self.work)))

    @classmethod
    def from_grid(
        cls,
        task: Ints,
        work: Floats,
        outsourced_share: Floats,
        finish: Ints,
        contracts: tuple[Contract, ...] = (),
        overtime: Floats | None = None,
    ) -> "Plan":
        """Build a plan from worker x step arrays in which IDLE marks a free step."""
        cells = worker, column = np.nonzero(task >= 0)
        return cls(
            worker,
            column + 1,
            task[cells].astype(np.int64),
            work[cells],
            outsourced_share,
            finish,
            contracts,
            np.zeros(0) if overtime is None else overtime[cells],
        )

    def with_rows(self, rows: Bools | Ints) -> "Plan":
        """The plan with only these rows of its schedule."""
        columns = ("worker", "step", "task", "work", "overtime")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def task_grid(self, problem: Problem) -> Ints:
        """The task of each worker in each step, or IDLE."""
        grid = np.full(problem.hours.shape, IDLE, dtype=np.int64)
        grid[self.worker, self.step - 1] = self.task
        return grid

    def work_grid(self, problem: Problem) -> Floats:
        return self._grid(problem, self.work)

    def overtime_grid(self, problem: Problem) -> Floats:
        return self._grid(problem, self.overtime)

    def _grid(self, problem: Problem, values: Floats) -> Floats:
        grid = np.zeros(problem.hours.shape)
        grid[self.worker, self.step - 1] = values
        return grid

    def hours(self, problem: Problem) -> Floats:
        """By row: the worker's hours in that step, without overtime. None outside the horizon."""
        inside = np.clip(self.step, 1, problem.steps)
        return problem.hours[self.worker, inside - 1] * (inside == self.step)

    def stretches(self, problem: Problem) -> Ints:
        """By row: the number of its stretch, which is one worker's run of steps on one task.

        Time off does not break a stretch. They are numbered from 0, by worker and then by time.
        """
        order = np.lexsort((self.step, self.worker))
        worker, task = self.worker[order], self.task[order]
        working_step = np.cumsum(problem.hours > 0, axis=1)[worker, self.step[order] - 1]
        begins = np.ones(len(order), dtype=bool)
        begins[1:] = (np.diff(worker) != 0) | (np.diff(task) != 0) | (np.diff(working_step) > 1)
        stretch = np.empty_like(order)
        stretch[order] = np.cumsum(begins) - 1
        return stretch

    def handovers(self, problem: Problem) -> Ints:
        """By task: how many more people work on it than can be on it at once."""
        pairs = np.unique(self.task * len(problem.workers) + self.worker)
        people = np.bincount(pairs // max(len(problem.workers), 1), minlength=len(problem.tasks))
        return np.maximum(people - problem.tasks.max_workers, 0)

    def equipment_in_use(self, problem: Problem) -> Ints:
        """Equipment x step (rule 15)."""
        staffed = np.zeros((len(problem.tasks) if problem.needs else 0, problem.steps), dtype=bool)
        in_use = np.zeros((len(problem.equipment), problem.steps), dtype=np.int64)
        if problem.needs:
            staffed[self.task, self.step - 1] = True
        for task, equipment, units in problem.needs:
            in_use[equipment] += units * staffed[task]
        return in_use

    def changes(self, problem: Problem) -> int:
        """How many worker-steps differ from the previous plan."""
        if problem.previous is None:
            return 0
        differs = self.task_grid(problem) != problem.previous
        return int(np.count_nonzero(differs & (problem.previous != UNPLANNED)))

    def periods_late(self, problem: Problem) -> Ints:
        """By task."""
        return periods_late(problem, self.finish).astype(np.int64)

    def late_costs(self, problem: Problem) -> Floats:
        """By task. Missing a firm due date has no price: it breaks a rule."""
        price = np.where(np.isinf(problem.tasks.late_cost), 0.0, problem.tasks.late_cost)
        return price * self.periods_late(problem)

    def hourly_pay(self, problem: Problem) -> Floats:
        """By row (rule 18). A step on a task is paid in full, however little of it is used."""
        return self.hours(problem) * problem.workers.hourly_cost[self.worker]

    def overtime_pay(self, problem: Problem) -> Floats:
        """By row (rule 18)."""
        return self.overtime * problem.workers.overtime_cost[self.worker]

    def cost(self, problem: Problem) -> Cost:
        return Cost(
            outsourcing=float(self.outsourced_share @ problem.tasks.outsource_cost),
            hiring=sum((contract.hiring_cost(problem) for contract in self.contracts), 0.0),
            wages=sum((contract.wage_cost(problem) for contract in self.contracts), 0.0),
            lateness=float(self.late_costs(problem).sum()),
            changes=problem.change_cost * self.changes(problem),
            hourly_pay=float(self.hourly_pay(problem).sum()),
            overtime=float(self.overtime_pay(problem).sum()),
        )
