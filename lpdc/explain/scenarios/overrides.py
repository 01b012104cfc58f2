"""A scenario's overrides, applied to a problem. All else is kept."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from lpdc.domain import (
    Absence,
    Fault,
    Goal,
    InputError,
    Outsourcing,
    Precedence,
    Problem,
    Tasks,
    Workers,
)
from lpdc.explain.scenarios.references import Dates, References, day_before, place_of
from lpdc.schemas.settings.scenarios import (
    NewTask,
    NewWorker,
    Scenario,
    TaskOverride,
    WorkerOverride,
)

BASE = "base"
_Records = dict[str, dict[str, Any]]  # name -> column -> value


def apply_scenarios(
    problem: Problem, scenarios: Mapping[str, Scenario], calendar: Dates | None = None
) -> dict[str, Problem]:
    """The base case and each scenario by name. Raises InputError with the faults of them all."""
    problem = replace(problem, previous=None, change_cost=0.0)  # what-ifs compare money alone
    problems, faults = {BASE: problem}, list[Fault]()
    for name, scenario in scenarios.items():
        references = References(name, problem.periods, calendar)
        if name == BASE:
            references.fault("", "this name stands for the case itself.", "Choose another.")
        problems[name] = _Overrider(problem, scenario, references).apply()
        faults += references.faults
    if faults:
        raise InputError(faults)
    return problems


def _records(table: Workers | Tasks) -> _Records:
    columns = [field.name for field in fields(table) if field.name != "names"]
    return {
        name: {column: getattr(table, column)[row] for column in columns}
        for row, name in enumerate(table.names)
    }


def _table(like: Any, records: _Records) -> Any:
    columns = {
        field.name: np.array([row[field.name] for row in records.values()], old.dtype)
        for field in fields(like)
        if isinstance(old := getattr(like, field.name), np.ndarray)
    }
    return replace(like, names=tuple(records), **columns)


class _Overrider:
    def __init__(self, problem: Problem, scenario: Scenario, references: References) -> None:
        self.problem, self.scenario, self.refer = problem, scenario, references
        self.workers, self.tasks = _records(problem.workers), _records(problem.tasks)
        self.experience, self.qualified = list(problem.experience), list(problem.qualified.copy())
        self.goals = {(goal.worker, goal.skill): goal for goal in problem.goals}
        self.absences, self.pins = list(problem.absences), list(problem.pins)
        self.precedences = list(problem.precedences)
        self.cancelled: set[int] = set()

    def apply(self) -> Problem:
        scenario = self.scenario
        for column, factor in scenario.scale:
            for row in (*self.workers.values(), *self.tasks.values()):
                if column in row:
                    row[column] *= factor
        for name, new_worker in scenario.new_workers.items():
            self._add_worker(name, new_worker)
        for name, worker in scenario.workers.items():
            key = f"workers.{name}"
            if (number := self.refer.index(key, "worker", name, self.workers)) is not None:
                self._change_worker(key, list(self.workers)[number], worker)
        for name, new_task in scenario.new_tasks.items():
            self._add_task(name, new_task)
        for name, task in scenario.tasks.items():
            if (number := self.refer.index(f"tasks.{name}", "task", name, self.tasks)) is not None:
                self._change_task(f"tasks.{name}", list(self.tasks)[number], task)
                if task.cancelled:
                    self.cancelled.add(number)
        self._add_rows()
        return self._build()

    def _add_worker(self, name: str, new: NewWorker) -> None:
        problem, key, number = self.problem, f"new_workers.{name}", len(self.workers)
        if place_of(name, self.workers) is not None:
            self.refer.fault(key, "the case has this worker already.", "Change it under workers.")
            return
        names = problem.workers.names
        model = self.refer.index(f"{key}.like", "worker", new.like, names) if new.like else None
        if model is None:
            record = {"hours_per_period": problem.hours_per_period, "temporary": False}
            self.workers[name] = record | {"hire_cost": 0.0, "period_cost": 0.0}
            self.experience.append(np.zeros(len(problem.skills)))
            self.qualified.append(problem.qualified.all(axis=0))
        else:
            self.workers[name] = dict(self.workers[names[model]])
            self.experience.append(problem.experience[model])
            self.qualified.append(problem.qualified[model].copy())
        self.workers[name]["under_contract"] = False
        self.absences += self._holidays(number, self.workers[name]["hours_per_period"])
        self._change_worker(key, name, new)
        if new.joins is not None:
            hours = self.workers[name]["hours_per_period"]
            self.absences += self.refer.time_off(key, number, hours, None, day_before(new.joins))

    def _holidays(self, worker: int, hours: float) -> list[Absence]:
        """The same share of each period as the colleague with most hours loses."""
        usual = self.problem.workers.hours_per_period
        model = int(usual.argmax())
        return [
            day._replace(worker=worker, hours=min(day.hours / usual[model], 1.0) * hours)
            for day in self.problem.absences
            if day.holiday and day.worker == model
        ]

    def _change_worker(self, key: str, name: str, override: WorkerOverride) -> None:
        row, number = self.workers[name], list(self.workers).index(name)
        if override.hours_per_period is not None:
            others = (a for a in self.absences if not (a.holiday and a.worker == number))
            self.absences = [*others, *self._holidays(number, override.hours_per_period)]
        row.update({column: x for column, x in override if x is not None and column in row})
        row["under_contract"] &= row["temporary"]
        if not row["temporary"] and (override.hire_cost or override.period_cost):
            message = f"{name} is not temporary, so these prices would never be paid."
            self.refer.fault(key, message, "Add temporary = true.")
        if override.leaves is not None:
            off = self.refer.time_off(key, number, row["hours_per_period"], override.leaves, None)
            self.absences += off
            if off:
                self.goals = {pair: goal for pair, goal in self.goals.items() if pair[0] != number}
                self._unpin(number, min(away.first for away in off))

    def _unpin(self, worker: int, first: int) -> None:
        self.pins = [
            pin._replace(last=min(pin.last, first - 1)) if pin.worker == worker else pin
            for pin in self.pins
            if pin.worker != worker or pin.first < first
        ]

    def _add_task(self, name: str, new: NewTask) -> None:
        problem, key, number = self.problem, f"new_tasks.{name}", len(self.tasks)
        if place_of(name, self.tasks) is not None:
            self.refer.fault(key, "the case has this task already.", "Change it under tasks.")
            return
        for other in new.predecessors:
            if (before := self.refer.index(key, "task", other, self.tasks)) is not None:
                self.precedences.append(Precedence(before, number))
        self.tasks[name] = {
            "skill": self.refer.index(key, "skill", new.skill, problem.skills.names) or 0,
            "volume": new.volume,
            "ready": 1,
            "due": problem.periods,
            "late_cost": math.inf,
            "outsourcing": Outsourcing.NO,
            "outsource_cost": 0.0,
            "outsource_periods": math.ceil(new.volume / problem.hours_per_period),
            "must_outsource": False,
            "earliest_finish": 1,
        }
        self._change_task(key, name, new)

    def _change_task(self, key: str, name: str, override: TaskOverride | NewTask) -> None:
        row = self.tasks[name]
        for column in ("volume", "late_cost", "outsource_cost", "outsource_periods"):
            if (value := getattr(override, column)) is not None:
                row[column] = value
        if override.ready is not None:
            row["ready"] = max(self.refer.ready(key, override.ready), 1)
        if override.due is not None:
            row["due"] = self.refer.due(key, override.due)
        if override.outsourcing is not None:
            unpriced = row["outsourcing"] == Outsourcing.NO and not row["outsource_cost"]
            row["outsourcing"] = Outsourcing[override.outsourcing.upper()]
            if unpriced and row["outsourcing"] and override.outsource_cost is None:
                message = f"{name} may be outsourced but has no price."
                self.refer.fault(key, message, "Add outsource_cost.")

    def _add_rows(self) -> None:
        refer, skills = self.refer, self.problem.skills.names
        for goal in self.scenario.goals:
            worker = refer.index("goals", "worker", goal.worker, self.workers)
            skill = refer.index("goals", "skill", goal.skill, skills)
            if worker is not None and skill is not None:
                old = self.goals.get((worker, skill), Goal(worker, skill, 0.0))
                self.goals[worker, skill] = old._replace(efficiency=goal.efficiency)
        for gain in self.scenario.qualifications:
            worker = refer.index("qualifications", "worker", gain.worker, self.workers)
            skill = refer.index("qualifications", "skill", gain.skill, skills)
            if worker is not None and skill is not None:
                self.qualified[worker][skill] = True
        for away in self.scenario.absences:
            if (worker := refer.index("absences", "worker", away.worker, self.workers)) is not None:
                usual = list(self.workers.values())[worker]["hours_per_period"]
                self.absences += refer.time_off(
                    "absences", worker, usual, away.first, away.last, hours=away.hours
                )

    def _build(self) -> Problem:
        """Cancelled tasks go, and the rest are numbered anew."""
        problem = self.problem
        kept = [task for task in range(len(self.tasks)) if task not in self.cancelled]
        new = {old: number for number, old in enumerate(kept)}
        tasks = {name: row for n, (name, row) in enumerate(self.tasks.items()) if n in new}
        return replace(
            problem,
            workers=_table(problem.workers, self.workers),
            tasks=_table(problem.tasks, tasks),
            experience=np.array(self.experience),
            qualified=np.array(self.qualified),
            precedences=tuple(
                link._replace(predecessor=new[link.predecessor], successor=new[link.successor])
                for link in self.precedences
                if link.predecessor in new and link.successor in new
            ),
            goals=tuple(goal for goal in self.goals.values() if goal.efficiency > 0),
            absences=tuple(self.absences),
            pins=tuple(pin._replace(task=new[pin.task]) for pin in self.pins if pin.task in new),
        )
