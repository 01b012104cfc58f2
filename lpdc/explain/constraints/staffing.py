"""Who and what a task takes: qualifications, supervisors, crews, one owner and equipment."""

from abc import abstractmethod
from typing import Any

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import Bools
from lpdc.explain.constraints.easing import Constraint, Draft
from lpdc.wording import Wording, count, listing


class _Permission(Constraint):
    """A rule of a skill. Its level is the workers who are freed from it."""

    @abstractmethod
    def _held_back(self, problem: Problem) -> Bools: ...

    def lifted(self, problem: Problem, horizon: int) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self._held_back(problem)).tolist())

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[tuple[int, ...]]]:
        """The most experienced worker, then the next too, and in the end everybody."""
        known = problem.effective_experience(problem.experience)[:, self.index]
        ranked = sorted(self.lifted(problem, horizon), key=lambda worker: -known[worker])
        return [[tuple(ranked[:size]) for size in range(1, len(ranked) + 1)]]


def _names(problem: Problem, workers: Any) -> str:
    return listing(problem.workers.names[worker] for worker in workers)


class Qualification(_Permission):
    """That a skill is closed to some."""

    def _held_back(self, problem: Problem) -> Bools:
        return ~problem.qualified[:, self.index]

    def ease(self, draft: Draft, level: tuple[int, ...]) -> None:
        draft.qualified[list(level), self.index] = True

    def _able(self, problem: Problem) -> list[int]:
        working = problem.workers.hours_per_period > 0
        return list(np.flatnonzero(problem.qualified[:, self.index] & working))

    def columns(self, problem: Problem) -> dict[str, Any]:
        kind = "qualification" if self._able(problem) else "nobody_qualified"
        return {"kind": kind, "skill": problem.skills.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        able = self._able(problem)
        who = f"only {_names(problem, able)}" if able else "nobody with working hours"
        verb = "are" if len(able) > 1 else "is"
        return f"{who} {verb} qualified in {problem.skills.names[self.index]}"

    def remedy(self, problem: Problem, level: tuple[int, ...], say: Wording) -> str:
        return f"qualify {_names(problem, level)} in {problem.skills.names[self.index]}"


class Supervision(_Permission):
    """That some may do a skill only beside a supervisor."""

    def _held_back(self, problem: Problem) -> Bools:
        return problem.supervised[:, self.index]

    def ease(self, draft: Draft, level: tuple[int, ...]) -> None:
        draft.supervised[list(level), self.index] = False

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "supervision", "skill": problem.skills.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        trainees = _names(problem, self.lifted(problem, problem.periods))
        return f"{trainees} may do {problem.skills.names[self.index]} only with a supervisor"

    def remedy(self, problem: Problem, level: tuple[int, ...], say: Wording) -> str:
        skill = problem.skills.names[self.index]
        return f"let {_names(problem, level)} do {skill} without a supervisor"


class CrewSize(Constraint):
    """A task's `min_workers`."""

    def lifted(self, problem: Problem, horizon: int) -> int:
        return 1

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[int]]:
        return [list(reversed(range(1, problem.tasks.min_workers[self.index])))]

    def ease(self, draft: Draft, level: int) -> None:
        draft.min_workers[self.index] = level

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "min_workers", "task": problem.tasks.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        tasks = problem.tasks
        crew = count(int(tasks.min_workers[self.index]), "worker")
        skill, name = problem.skills.names[tasks.skill[self.index]], tasks.names[self.index]
        return f"{name} needs {crew}{'' if skill == name else f' in {skill}'} at once"

    def remedy(self, problem: Problem, level: int, say: Wording) -> str:
        return f"lower min_workers of {problem.tasks.names[self.index]} to {level}"


class CrewLimit(Constraint):
    """A task's `max_workers`. It is never blamed for a clash, only offered as a way out."""

    def lifted(self, problem: Problem, horizon: int) -> int:
        qualified = problem.qualified[:, problem.tasks.skill[self.index]].sum()
        return int(max(qualified, problem.tasks.max_workers[self.index]))

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[int]]:
        most = int(problem.tasks.max_workers[self.index])
        return [list(range(most + 1, self.lifted(problem, horizon) + 1))]

    def ease(self, draft: Draft, level: int) -> None:
        draft.max_workers[self.index] = level

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "max_workers", "task": problem.tasks.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        most = count(int(problem.tasks.max_workers[self.index]), "worker")
        return f"{problem.tasks.names[self.index]} has room for {most} at a time"

    def remedy(self, problem: Problem, level: int, say: Wording) -> str:
        name = problem.tasks.names[self.index]
        return f"let {level} work on {name} at once (max_workers = {level})"


class OneOwner(Constraint):
    """A task's `handover = no`."""

    def lifted(self, problem: Problem, horizon: int) -> bool:
        return True

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[bool]]:
        return [[True]]

    def ease(self, draft: Draft, level: bool) -> None:
        draft.handover[self.index] = level

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "handover", "task": problem.tasks.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        return f"{problem.tasks.names[self.index]} may not be handed over"

    def remedy(self, problem: Problem, level: bool, say: Wording) -> str:
        return f"let {problem.tasks.names[self.index]} be handed over"


class EquipmentCount(Constraint):
    def lifted(self, problem: Problem, horizon: int) -> int:
        """Enough for every worker to be on one of the tasks that need most of it."""
        units = sorted(need.units for need in problem.needs if need.equipment == self.index)
        return max(sum(units[-len(problem.workers) :]), int(problem.equipment.count[self.index]))

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[int]]:
        there = int(problem.equipment.count[self.index])
        return [list(range(there + 1, self.lifted(problem, horizon) + 1))]

    def can_bind(self, problem: Problem) -> bool:
        return bool(self.lifted(problem, problem.periods) > problem.equipment.count[self.index])

    def ease(self, draft: Draft, level: int) -> None:
        draft.equipment[self.index] = level

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "equipment", "equipment": problem.equipment.names[self.index]}

    def statement(self, problem: Problem, say: Wording) -> str:
        there = problem.equipment.count[self.index]
        return f"the count of {problem.equipment.names[self.index]} is {there}"

    def remedy(self, problem: Problem, level: int, say: Wording) -> str:
        return f"raise the count of {problem.equipment.names[self.index]} to {level}"


def staffing_rules(problem: Problem) -> list[Constraint]:
    """The owners, supervisors, crews and equipment that can rule a plan out."""
    equipment = map(EquipmentCount, range(len(problem.equipment)))
    return [
        *map(OneOwner, np.flatnonzero(~problem.tasks.handover).tolist()),
        *map(Supervision, np.flatnonzero(problem.supervised.any(axis=0)).tolist()),
        *map(CrewSize, np.flatnonzero(problem.tasks.min_workers > 1).tolist()),
        *(each for each in equipment if each.can_bind(problem)),
    ]
