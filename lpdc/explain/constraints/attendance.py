"""Where a worker must be: pins and absences. Their level is the range of steps that remains."""

import math
from abc import abstractmethod
from typing import Any

from lpdc.domain import Absence, Pin, Problem
from lpdc.explain.constraints.easing import Constraint, Draft
from lpdc.wording import Wording, hours


class _Span(Constraint):
    """A run of steps, which may be shortened from either end."""

    keeps_index = False

    @abstractmethod
    def row(self, problem: Problem) -> Pin | Absence: ...

    def steps(self, problem: Problem) -> range:
        row = self.row(problem)
        return range(max(row.first, 1), min(row.last, problem.steps) + 1)

    def lifted(self, problem: Problem, horizon: int) -> range:
        return range(0)

    def easier_levels(self, problem: Problem, horizon: int) -> list[list[range]]:
        whole = self.steps(problem)
        cuts = range(1, len(whole) + 1)
        return [[whole[:-cut] for cut in cuts], [whole[cut:] for cut in cuts]]

    def _shorten(self, rows: dict[int, Any], kept: range) -> None:
        if kept:
            rows[self.index] = rows[self.index]._replace(first=kept[0], last=kept[-1])
        else:
            del rows[self.index]

    def _when(self, problem: Problem, say: Wording, but: range = range(0)) -> str:
        steps = [step for step in self.steps(problem) if step not in but]
        return say.throughout(steps[0], steps[-1])


class Pinning(_Span):
    def row(self, problem: Problem) -> Pin:
        return problem.pins[self.index]

    def ease(self, draft: Draft, level: range) -> None:
        self._shorten(draft.pins, level)

    def columns(self, problem: Problem) -> dict[str, Any]:
        pin = self.row(problem)
        worker, task = problem.workers.names[pin.worker], problem.tasks.names[pin.task]
        return {"kind": "pin", "worker": worker, "task": task}

    def statement(self, problem: Problem, say: Wording) -> str:
        names = self.columns(problem)
        return f"{names['worker']} is pinned to {names['task']} {self._when(problem, say)}"

    def remedy(self, problem: Problem, level: range, say: Wording) -> str:
        names = self.columns(problem)
        return f"unpin {names['worker']} from {names['task']} {self._when(problem, say, level)}"


class Leave(_Span):
    def row(self, problem: Problem) -> Absence:
        return problem.absences[self.index]

    def ease(self, draft: Draft, level: range) -> None:
        self._shorten(draft.absences, level)

    def columns(self, problem: Problem) -> dict[str, Any]:
        return {"kind": "absence", "worker": problem.workers.names[self.row(problem).worker]}

    def statement(self, problem: Problem, say: Wording) -> str:
        row = self.row(problem)
        in_full = math.isinf(row.hours) or (
            problem.slots > 1 and row.hours >= problem.workers.hours_per_period[row.worker]
        )
        steps = min(len(self.steps(problem)), problem.slots)
        rate = " a period" if steps == problem.slots else ""
        part = "" if in_full else f" for {hours(row.hours * steps / problem.slots)} hours{rate}"
        return f"{self.columns(problem)['worker']} is away{part} {self._when(problem, say)}"

    def remedy(self, problem: Problem, level: range, say: Wording) -> str:
        worker = self.columns(problem)["worker"]
        return f"cancel {worker}'s absence {self._when(problem, say, level)}"


def leaves(problem: Problem) -> list[Leave]:
    """The absences that a planner could cancel: not holidays, and within the horizon."""
    own = (Leave(n) for n, absence in enumerate(problem.absences) if not absence.holiday)
    return [leave for leave in own if leave.steps(problem)]
