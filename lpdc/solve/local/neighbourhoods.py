"""Which workers and tasks to plan again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Bools, Floats

_BOUGHT_TASKS_A_WORKER = 4
_PARTNER = 3.0  # what sharing a task counts for, beside being as fit for the work as anybody
_ACQUAINTANCE = 0.02  # the same for sharing a qualification


class Neighbourhood(NamedTuple):
    workers: Bools
    tasks: Bools  # all that these workers are on, and bought ones that they might take over


class Draw:
    """A neighbourhood that grows at random from some tasks or workers."""

    def __init__(self, problem: Problem, plan: Plan, rng: np.random.Generator) -> None:
        self.problem, self.plan, self.rng = problem, plan, rng
        self.workers = np.zeros(len(problem.workers), dtype=bool)
        self.tasks = np.zeros(len(problem.tasks), dtype=bool)
        self.paid = plan.outsourced_share * problem.tasks.outsource_cost + plan.late_costs(problem)
        self.paid *= ~problem.tasks.must_outsource
        practised = problem.experience.astype(float)
        np.add.at(practised, (plan.worker, problem.tasks.skill[plan.task]), plan.work / 2)
        self._fitness = problem.efficiency(practised) ** 3 * problem.qualified  # worker x skill
        self._busy = np.bincount(plan.worker, minlength=len(problem.workers)) > 0
        self._centre: list[int] = []

    def one_of(self, options: list[int], weights: Floats) -> int:
        weights = weights + 1e-12
        return options[self.rng.choice(len(options), p=weights / weights.sum())]

    def add_one_task(self, tasks: Sequence[int] = ()) -> None:
        """One of these or of all, and most likely one that costs money."""
        tasks = list(tasks or range(len(self.problem.tasks)))
        self.add_task(self.one_of(tasks, self.paid[tasks] + 0.1 * self.paid.mean()))

    def grown_to(self, size: int) -> Neighbourhood:
        """About `size` workers."""
        while self.workers.sum() < size and self.add_a_colleague():
            pass
        self.add_supervisors()
        self.add_bought_tasks()
        return Neighbourhood(self.workers, self.tasks)

    def add_task(self, task: int) -> None:
        """With all who work on it, so that it is free to move."""
        self.tasks[task] = True
        self._centre = [task, *(link.successor for link in self.problem.links_from[task])]
        self.add_workers(self.plan.worker[self.plan.task == task].tolist())

    def add_workers(self, workers: list[int]) -> None:
        self.workers[workers] = True
        self.tasks[self.plan.task[self.workers[self.plan.worker]]] = True

    def add_a_colleague(self) -> bool:
        """Someone who shares a task with the chosen workers, or could take one over."""
        problem, plan = self.problem, self.plan
        weight = self.tasks / max(self.tasks.sum(), 1)
        weight[self._centre] += 0.5
        known = problem.qualified[self.workers & self._busy].any(axis=0)
        wanted = np.bincount(problem.tasks.skill, weight, len(problem.skills))
        appeal = self._fitness @ (wanted + _ACQUAINTANCE * known / max(known.sum(), 1))
        within_reach = (known | (wanted > 0))[problem.tasks.skill]
        appeal *= ~self.workers & self._worth_hiring(within_reach)
        appeal = (appeal / max(appeal.max(), 1e-12)) ** 2
        appeal /= max(appeal.sum(), 1e-12)
        lengths = np.bincount(plan.task, minlength=len(problem.tasks))[plan.task]
        shared = np.bincount(plan.worker, weight[plan.task] / lengths, len(problem.workers))
        appeal += _PARTNER * shared * ~self.workers
        candidates = np.flatnonzero(appeal > 0).tolist()
        if candidates:
            self.add_workers([self.one_of(candidates, appeal[candidates])])
        return bool(candidates)

    def _worth_hiring(self, tasks: Bools) -> Bools:
        """By worker: false where one period would cost more than all that could be saved."""
        problem, cost = self.problem, self.plan.cost(self.problem)
        at_stake = self.paid[tasks].sum() + cost.hourly_pay + cost.overtime
        for contract in self.plan.contracts:
            if problem.qualified[contract.worker, problem.tasks.skill[tasks]].any():
                at_stake += contract.hiring_cost(problem) + contract.wage_cost(problem)
        least = problem.workers.temporary * (
            problem.workers.hire_cost + problem.workers.period_cost
        )
        return self._busy | (least <= at_stake)

    def add_supervisors(self) -> None:
        """A supervised worker's task is planned with its whole crew or not at all."""
        plan = self.plan
        supervised = self.problem.supervised[plan.worker, self.problem.tasks.skill[plan.task]]
        while True:
            crews = np.isin(plan.task, plan.task[supervised & self.workers[plan.worker]])
            if self.workers[plan.worker[crews]].all():
                return
            self.add_workers(plan.worker[crews].tolist())

    def add_bought_tasks(self) -> None:
        problem, plan, tasks = self.problem, self.plan, self.problem.tasks
        regulars = self.workers & self._busy
        team = regulars if regulars.any() else self.workers
        fitness = self._fitness[team].max(axis=0, initial=0.0)[tasks.skill]
        appeal = fitness * (self.paid > 0) * (plan.outsourced_share > 0) * ~self.tasks
        appeal *= tasks.outsource_cost / tasks.volume
        order = np.argsort(-(appeal**2) / self.rng.exponential(size=len(appeal)), kind="stable")
        most = min(_BOUGHT_TASKS_A_WORKER * self.workers.sum(), np.count_nonzero(appeal))
        self.tasks[order[:most]] = True
        # A successor that only a supplier works on can make way, if it is planned too.
        unstaffed = np.bincount(plan.task, minlength=len(tasks)) == 0
        waiting = np.flatnonzero(self.tasks).tolist()
        while waiting:
            for link in problem.links_from[waiting.pop()]:
                if unstaffed[link.successor] and not self.tasks[link.successor]:
                    self.tasks[link.successor] = True
                    waiting.append(link.successor)
