"""A plan gone through step by step in plain Python, for the rules to look at."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lpdc.domain.arrays import Floats
from lpdc.domain.plan import Plan
from lpdc.domain.problem import Problem


@dataclass(frozen=True)
class Breach:
    """A broken rule, by its number in docs/model.md. The other fields are indices or None."""

    rule: int
    message: str
    worker: int | None = None
    task: int | None = None
    skill: int | None = None
    step: int | None = None
    equipment: int | None = None


class Row(NamedTuple):
    step: int
    worker: int
    task: int
    work: float
    overtime: float

    def breach(self, rule: int, message: str) -> Breach:
        return Breach(rule, message, worker=self.worker, task=self.task, step=self.step)


class Walkthrough:
    def __init__(self, problem: Problem, plan: Plan, when: Callable[[int], str] | None) -> None:
        self.problem, self.plan, self.when = problem, plan, when or self._numbered
        self.worker_names, self.task_names = problem.workers.names, problem.tasks.names
        self.skill_of: list[int] = problem.tasks.skill.tolist()
        columns = (plan.step, plan.worker, plan.task, plan.work, plan.overtime)
        rows = sorted(map(Row, *(column.tolist() for column in columns)))
        end = problem.periods * problem.slots
        self.rows = [row for row in rows if 1 <= row.step <= end]
        self.stray_rows = [row for row in rows if not 1 <= row.step <= end]
        self.rows_by_task = defaultdict(list)
        self.crews = defaultdict(list)  # by task and step
        for row in self.rows:
            self.rows_by_task[row.task].append(row)
            self.crews[row.task, row.step].append(row.worker)
        self._sources = defaultdict(list)
        for transfer in problem.transfers:
            self._sources[transfer.to_skill].append(transfer)
        self.efficiencies: list[float] = []  # by row
        self._own_after: dict[int, Floats] = {}  # by period in which a goal is due
        self._gain_experience()

    def efficiency_at_end(self, worker: int, skill: int, due: int | None) -> float:
        """For a goal with this due period."""
        return self._efficiency(self._own_after[self._within_horizon(due)], worker, skill)

    def _gain_experience(self) -> None:
        problem, own = self.problem, self.problem.experience.astype(float)
        dues = [goal.due for goal in problem.goals] + [goal.due for goal in problem.team_goals]
        judged = set(map(self._within_horizon, dues))
        kept = 0.5 ** (1 / problem.skills.half_life)
        rows_in = defaultdict(list)
        for row in self.rows:
            rows_in[(row.step - 1) // problem.slots + 1].append(row)
        for period in range(problem.periods + 1):
            for row in rows_in[period]:
                skill = self.skill_of[row.task]
                self.efficiencies.append(self._efficiency(own, row.worker, skill))
                own[row.worker, skill] += row.work
            if period and (kept < 1).any():
                own *= kept
            if period in judged:
                self._own_after[period] = own.copy()

    def _efficiency(self, own: Floats, worker: int, skill: int) -> float:
        skills = self.problem.skills
        moved = sum(t.share * own.item(worker, t.from_skill) for t in self._sources[skill])
        experience = own.item(worker, skill) + min(moved, skills.transfer_cap.item(skill))
        xs, ys = skills.curves[skill].experience, skills.curves[skill].efficiency
        n = bisect_right(xs, max(experience, 0.0)) - 1
        slope = (ys[n + 1] - ys[n]) / (xs[n + 1] - xs[n]) if n + 1 < len(xs) else 0.0
        return self.problem.pace.item(worker, skill) * (ys[n] + slope * (experience - xs[n]))

    def _within_horizon(self, due: int | None) -> int:
        return self.problem.periods if due is None else min(max(due, 0), self.problem.periods)

    def _numbered(self, step: int) -> str:
        period, slot = divmod(step - 1, self.problem.slots)
        return f"period {period + 1}" + (f", slot {slot + 1}" if self.problem.slots > 1 else "")
