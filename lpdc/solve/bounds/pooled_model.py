"""The model with one variable for a task and step, whoever does the work.

The workers appear only as totals, which their schedules supply: how many are on each skill in each
step, how much they do there, what that counts as in whole steps, who is busy, and their pay.
"""

from collections.abc import Callable, Iterator

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from lpdc.domain import Problem
from lpdc.domain.arrays import Bools, Ints
from lpdc.solve.bounds.rounded_work import RoundedWork
from lpdc.solve.milp import rules, staffing, timing
from lpdc.solve.milp.matrices import picks, totals, variable
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.scope import Candidates, Scope
from lpdc.solve.time_windows import Windows, best_efficiencies, most_hours, skills_with_work
from lpdc.solve.time_windows import open_steps as open_task_steps

Singles = NDArray[np.float32]


class PooledModel(Model):
    def __init__(self, problem: Problem, windows: Windows) -> None:
        self.has_work = skills_with_work(problem, windows.release, windows.latest_finish)
        self.best_efficiency = _best_efficiency(problem, self.has_work)  # worker x skill x step
        hours = most_hours(problem)[:, None, :].astype(np.float32)
        best_output = (self.best_efficiency * hours).max(axis=0) * (1 + 1e-6)
        is_open = open_task_steps(problem, windows.release, windows.latest_finish)
        task, column = np.nonzero(is_open & (best_output > 0)[problem.tasks.skill])
        self._best_output = best_output[problem.tasks.skill[task], column].astype(float)
        unknown = np.zeros((4, len(task)))
        candidates = Candidates(np.zeros_like(task), task, column + 1, *unknown)
        super().__init__(problem, Scope.all_open(problem, candidates, windows))

    def _add_assignments(self) -> None:
        problem, task = self.problem, self.candidates.task
        tasks, workers = problem.tasks, problem.workers
        crew, volume = tasks.max_workers[task], tasks.volume[task]
        self.most_work = np.minimum(self._best_output, volume)
        self.assigned = variable("assigned", 0, crew, integer=True)
        self.work = variable("work", 0, self.most_work * crew)
        # The totals. Their limits are loose, so that no row is dropped as implied by them.
        self.on_skill = variable("on_skill", np.zeros(self.has_work.size), len(workers) + 1)
        self.output = variable("output", np.zeros(self.has_work.size), tasks.volume.sum())
        self.busy = variable("busy", np.zeros(problem.hours.size), 2)
        self.rounding = RoundedWork(problem, self.best_step())
        most_counted = self.rounding.counted[:, :, -1] * problem.hours.size
        self.counted = variable("counted", 0, most_counted)
        most_pay = workers.hourly_cost @ problem.hours + workers.overtime_cost @ problem.overtime
        self.paid = variable("paid", 0, most_pay.sum())

    def _add_experience(self) -> None:
        """The schedules hold it."""

    def worker_steps(self) -> tuple[Ints, Ints]:
        worker, column = np.nonzero(self.problem.hours)
        return worker, column + 1

    def tasks_of(self, worker: Ints, step: Ints) -> cp.Expression:
        return picks(worker * self.problem.steps + step - 1, self.busy.size) @ self.busy

    def pay(self) -> cp.Expression:
        return cp.sum(self.paid)


def tasks_share_their_skills_workers(model: PooledModel) -> Iterator[cp.Constraint]:
    problem, candidates = model.problem, model.candidates
    cell = problem.tasks.skill[candidates.task] * problem.steps + candidates.step - 1
    cells = np.flatnonzero(model.has_work)
    by_skill, own = totals(cell, cells), picks(cells, model.has_work.size)
    yield by_skill @ model.assigned == own @ model.on_skill
    yield by_skill @ model.work <= own @ model.output


def rounded_work_covers_the_volume(model: PooledModel) -> Iterator[cp.Constraint]:
    rounding, roundings = model.rounding, model.rounding.needed.shape[1]
    own = model.problem.tasks.skill[rounding.task, None] * roundings + np.arange(roundings)
    bought = np.where(model.partial[rounding.task, None], rounding.volume, rounding.needed)
    counted = picks(own.ravel(), model.counted.size) @ model.counted
    covered = counted + model.share_of(rounding.task.repeat(roundings), bought.ravel())
    yield covered >= rounding.needed.ravel()


POOLED_RULES: tuple[Callable[..., Iterator[cp.Constraint]], ...] = (
    tasks_share_their_skills_workers,
    rounded_work_covers_the_volume,
    staffing.one_task_a_worker,
    staffing.one_crew_a_task,
    staffing.crews_have_their_size,
    staffing.equipment_suffices,
    staffing.work_needs_an_assignment,
    staffing.volume_is_covered,
    staffing.tasks_take_whole_steps,
    staffing.last_steps_are_worked_or_bought,
    staffing.work_within_contracts,
    staffing.contracts_are_unbroken,
    *(rule for rule in rules.RULES if rule.__module__ == timing.__name__),
)


def _best_efficiency(problem: Problem, has_work: Bools) -> Singles:
    """0 where the worker may not do the skill, or it has no open task."""
    best = np.empty((*problem.experience.shape, problem.steps), dtype=np.float32)
    ceilings = best_efficiencies(problem, has_work, np.arange(len(problem.workers)))
    for column, ceiling in zip(range(problem.steps), ceilings, strict=False):
        present = problem.hours[:, column, None] > 0
        rounded_up = ceiling * (1 + 1e-7)
        best[:, :, column] = rounded_up * (problem.qualified & present & has_work[:, column])
    return best
