"""What holds for every plan of a case, and so can prove that it has none."""

from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lpdc.domain import Outsourcing, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.explain.constraints import Constraint, Leave, ease, leaves, no_due_dates, staffing_rules
from lpdc.solve.time_windows import Windows, best_final_efficiency, time_windows
from lpdc.wording import Wording


@dataclass(frozen=True)
class Cause:
    """A proof that no plan exists. The suspects clash even when all else is lifted."""

    message: str
    suspects: tuple[Constraint, ...]
    task: int | None = None
    nobody_available: bool = False
    larger_crew_helps: bool = False

    def __str__(self) -> str:
        return self.message


def undated_windows(problem: Problem) -> Windows:
    """The time windows that hold whichever due dates are lifted."""
    return time_windows(ease(problem, no_due_dates(problem)))


class Evidence:
    """Its figures hold whichever due dates, goals and staffing rules are lifted."""

    def __init__(self, problem: Problem, say: Wording) -> None:
        self.problem, self.say, tasks = problem, say, problem.tasks
        lifted = {rule: rule.lifted(problem, problem.periods) for rule in staffing_rules(problem)}
        self._loose = ease(problem, lifted | no_due_dates(problem))
        self.windows = time_windows(self._loose)
        self.leaves = leaves(problem)
        self.able: Bools = problem.qualified & (problem.workers.hours_per_period > 0)[:, None]
        self.in_house: Bools = (tasks.outsourcing == Outsourcing.NO) & ~tasks.must_outsource
        self.release: Ints = np.maximum(self.windows.release, 1)
        self._has_leads = any(link.lag < 0 for link in problem.precedences)
        self._best_after: dict[int, Floats] = {}

    @cached_property
    def finish_with_all_present(self) -> Ints:
        """What fails even so cannot be blamed on an absence."""
        if not self.leaves:
            return self.windows.earliest_finish
        return time_windows(ease(self._loose, dict.fromkeys(self.leaves, range(0)))).earliest_finish

    def leaves_until(self, last: int, workers: Container[int] | None = None) -> list[Leave]:
        """The absences that can matter by this step. Through a lead, a later one can too."""
        last = self.problem.steps if self._has_leads else last
        rows = ((leave, leave.row(self.problem)) for leave in self.leaves)
        return [
            leave
            for leave, row in rows
            if row.first <= last and (workers is None or row.worker in workers)
        ]

    def best_efficiency_after(self, period: int) -> Floats:
        """Worker x skill: no plan has more when the period has ended."""
        if period not in self._best_after:
            self._best_after[period] = best_final_efficiency(self._loose, period)
        return self._best_after[period]

    @cached_property
    def best_efficiency(self) -> Floats:
        """Worker x skill: no plan has more at any time."""
        skills = replace(self.problem.skills, half_life=np.full(len(self.problem.skills), np.inf))
        return best_final_efficiency(replace(self._loose, skills=skills)) * self.able

    def best_output(self, task: int) -> Floats:
        """Worker x step, from the task's release to its deadline, with overtime."""
        problem = self.problem
        window = slice(self.release[task] - 1, max(problem.deadline[task], 0))
        hours = problem.hours[:, window] + problem.overtime[:, window]
        return hours * self.best_efficiency[:, problem.tasks.skill[task], None]


def crew_output(output: Floats, size: int) -> Floats:
    """By step: what the best `size` workers do together."""
    return np.sort(output, axis=0)[-size:].sum(axis=0)
