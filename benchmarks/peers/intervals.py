"""A CP-SAT model of optional intervals, as a scheduling practitioner would write it.

One worker does a task unbroken, at full speed, and learns only within it. A task is bought whole or
not at all. That restricts the plans, so the model proves no bound. It knows rules 1 to 11 but for
pins, and a goal is met by enough tasks of its own skill.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peers.solvers import cp_sat_solver
from lpdc.domain import Curve, Outsourcing, Plan, Problem
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.problem import whole_steps
from lpdc.domain.timing import earliest_timing

CENTS = 100


class _Option(NamedTuple):
    """One worker doing one task."""

    worker: int
    task: int
    work: list[float]  # by step of the interval
    chosen: Any


def _work_by_step(curve: Curve, experience: float, hours: float, volume: float) -> list[float]:
    work: list[float] = []
    while (left := volume - sum(work)) > 1e-9:
        work.append(min(hours * float(curve.at(experience + sum(work))), left))
    return work


class IntervalModel:
    def __init__(self, problem: Problem) -> None:
        from ortools.sat.python import cp_model  # it clashes with highspy, so only where needed

        self.problem, self.model = problem, cp_model.CpModel()
        self.options: list[_Option] = []
        self._intervals = defaultdict[int, list](list)  # by worker
        self._costs: list[tuple[float, Any]] = []
        ready, deadline = np.maximum(problem.tasks.ready, 1).tolist(), problem.deadline.tolist()
        self.start = [self.model.new_int_var(step, problem.steps, "") for step in ready]
        self.end = [self.model.new_int_var(1, step + 1, "") for step in deadline]  # the step after
        self.bought = [self.model.new_bool_var("") for _ in ready]
        self._experience = problem.effective_experience(problem.experience)
        for task in range(len(problem.tasks)):
            self._add_task(task, deadline[task] - ready[task] + 1)
        for worker in range(len(problem.workers)):
            self._add_worker(worker)
        for link in problem.precedences:
            self.model.add(self.start[link.successor] >= self.end[link.predecessor] + link.lag)
        self._add_goals()
        self.model.minimize(sum(round(CENTS * price) * amount for price, amount in self._costs))

    def _add_task(self, task: int, window: int) -> None:
        problem, tasks, model = self.problem, self.problem.tasks, self.model
        start, end, bought, skill = (
            self.start[task],
            self.end[task],
            self.bought[task],
            tasks.skill[task],
        )
        ways = [bought]
        model.add(
            end == start + max(int(whole_steps(problem.supplier_steps[task])), 1)
        ).only_enforce_if(bought)
        if tasks.outsourcing[task] == Outsourcing.NO:
            model.add(bought == 0)
        self._costs.append((tasks.outsource_cost[task], bought))
        for worker in np.flatnonzero(problem.qualified[:, skill] & problem.hours.any(axis=1)):
            curve, experience = problem.skills.curves[skill], self._experience[worker, skill]
            work = _work_by_step(curve, experience, problem.hours[worker].max(), tasks.volume[task])
            if len(work) <= window:
                ways.append(chosen := model.new_bool_var(""))
                interval = model.new_optional_fixed_size_interval_var(start, len(work), chosen, "")
                model.add(end == start + len(work)).only_enforce_if(chosen)
                self._intervals[worker].append(interval)
                self.options.append(_Option(int(worker), task, work, chosen))
        model.add_exactly_one(ways)
        if math.isfinite(tasks.late_cost[task]):
            late = model.new_int_var(0, max(problem.steps - int(tasks.due[task]), 0), "")
            model.add(end - 1 <= int(tasks.due[task]) + late)
            self._costs.append((tasks.late_cost[task], late))

    def _add_worker(self, worker: int) -> None:
        problem, workers, model = self.problem, self.problem.workers, self.model
        short = np.flatnonzero(problem.hours[worker] < problem.hours[worker].max()) + 1
        away = [model.new_fixed_size_interval_var(step, 1, "") for step in short.tolist()]
        model.add_no_overlap(self._intervals[worker] + away)
        if not workers.temporary[worker]:
            return
        hired = model.new_bool_var("")
        first, length = (model.new_int_var(0, problem.steps, "") for _ in range(2))
        own = [option for option in self.options if option.worker == worker]
        for _, task, _, chosen in own:
            model.add_implication(chosen, hired)
            model.add(first <= self.start[task]).only_enforce_if(chosen)
            model.add(self.end[task] <= first + length).only_enforce_if(chosen)
        model.add(length >= sum(len(option.work) * option.chosen for option in own))
        self._costs += [(workers.hire_cost[worker], hired), (workers.period_cost[worker], length)]

    def _add_goals(self) -> None:
        problem, tasks = self.problem, self.problem.tasks
        for worker, skill, efficiency, _ in problem.goals:
            needed = problem.skills.curves[skill].experience_for(efficiency)
            missing = min(needed - self._experience[worker, skill], tasks.volume.sum() + 1)
            practice = (
                math.floor(tasks.volume[option.task]) * option.chosen
                for option in self.options
                if option.worker == worker and tasks.skill[option.task] == skill
            )
            self.model.add(sum(practice) >= math.ceil(missing))

    def plan(self, value_of: Callable[[Any], int]) -> Plan:
        rows = [
            (option.worker, value_of(self.start[option.task]) + step, option.task, work)
            for option in self.options
            if value_of(option.chosen)
            for step, work in enumerate(option.work)
        ]
        columns = np.array(rows).reshape(-1, 4).T
        worker, step, task = columns[:3].astype(np.int64)
        share = np.array([value_of(bought) for bought in self.bought], dtype=float)
        finish = earliest_timing(self.problem, task, step, share).finish
        contracts = shortest_contracts(self.problem, worker, step)
        return Plan(worker, step, task, columns[3], share, finish, contracts)


def solve_intervals(
    problem: Problem, deadline: float, seed: int, on_plan: Callable[[float], None]
) -> Plan | None:
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            on_plan(self.objective_value / CENTS)

    intervals, solver = IntervalModel(problem), cp_sat_solver(deadline, seed)
    found = solver.solve(intervals.model, Reporter()) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return intervals.plan(solver.value) if found else None
