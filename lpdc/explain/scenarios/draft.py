"""A problem while a scenario changes it, in forms that are easy to change."""

from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from lpdc.domain import Equipment, Need, Problem, Skills, Tasks, Workers
from lpdc.explain.scenarios.references import References

Records = dict[str, dict[str, Any]]  # name -> column -> value
_BY_WORKER_AND_SKILL = ("experience", "pace", "qualified", "supervised")


class WorkingTimeChanges(NamedTuple):
    """Rows for the case's own tables. What leave takes depends on a worker's hours and days."""

    new_workers: dict[str, str | None]  # each with the worker whom they are like
    workers: Records
    absences: list[dict[str, Any]]  # with dates


class Draft:
    def __init__(self, problem: Problem, refer: References) -> None:
        self.problem, self.refer = problem, refer
        self.workers, self.tasks = _records(problem.workers), _records(problem.tasks)
        self.skills = _records(problem.skills)
        self.equipment = dict(zip(problem.equipment.names, problem.equipment.count, strict=True))
        self.by_worker = {
            name: list(getattr(problem, name).copy()) for name in _BY_WORKER_AND_SKILL
        }
        self.goals = {(goal.worker, goal.skill): goal for goal in problem.goals}
        self.team_goals, self.links = list(problem.team_goals), list(problem.precedences)
        self.needs = {(need.task, need.equipment): need.units for need in problem.needs}
        self.pins, self.owners = list(problem.pins), list(problem.owners)
        self.working_time = WorkingTimeChanges({}, {}, [])
        self.absences, self.more_absences = problem.absences, list[Any]()
        self.cancelled: set[int] = set()
        self.leavers: dict[int, int] = {}  # each with the first step without them

    def worker(self, key: str, name: str) -> int | None:
        return self.refer.index(key, "worker", name, self.workers)

    def task(self, key: str, name: str) -> int | None:
        return self.refer.index(key, "task", name, self.tasks)

    def skill(self, key: str, name: str) -> int | None:
        return self.refer.index(key, "skill", name, self.skills)

    def build(self) -> Problem:
        """Cancelled tasks go, and the rest are numbered anew."""
        problem, rows = self.problem, list(self.tasks.values())
        kept = [task for task in range(len(self.tasks)) if task not in self.cancelled]
        new = {old: number for number, old in enumerate(kept)}
        tasks = {name: row for n, (name, row) in enumerate(self.tasks.items()) if n in new}
        matrices: dict[str, Any] = {
            name: np.array(values, getattr(problem, name).dtype).reshape(-1, len(self.skills))
            for name, values in self.by_worker.items()
            if values and self.skills
        }

        def renumbered(of_tasks: Any) -> tuple:
            return tuple(row._replace(task=new[row.task]) for row in of_tasks if row.task in new)

        return replace(
            problem,
            workers=_table(problem.workers, self.workers),
            tasks=_table(problem.tasks, tasks),
            skills=_table(problem.skills, self.skills),
            equipment=Equipment(
                tuple(self.equipment), np.array([*self.equipment.values()], np.int64)
            ),
            precedences=tuple(
                link._replace(predecessor=new[link.predecessor], successor=new[link.successor])
                for link in self.links
                if link.predecessor in new and link.successor in new
            ),
            goals=tuple(goal for goal in self.goals.values() if goal.efficiency > 0),
            team_goals=tuple(goal for goal in self.team_goals if goal.workers),
            absences=(*self.absences, *self.more_absences),
            pins=renumbered(self.pins),
            owners=renumbered(each for each in self.owners if not rows[each.task]["handover"]),
            needs=renumbered(Need(*pair, units) for pair, units in self.needs.items() if units),
            **matrices,
        )


def _records(table: Workers | Tasks | Skills) -> Records:
    columns = [field.name for field in fields(table) if field.name != "names"]
    return {
        name: {column: getattr(table, column)[row] for column in columns}
        for row, name in enumerate(table.names)
    }


def _table(like: Any, records: Records) -> Any:
    """A column that a record leaves out is 0."""
    columns = {
        field.name: np.array([row.get(field.name, 0) for row in records.values()], old.dtype)
        for field in fields(like)
        if isinstance(old := getattr(like, field.name), np.ndarray)
    }
    return replace(like, names=tuple(records), **columns)
