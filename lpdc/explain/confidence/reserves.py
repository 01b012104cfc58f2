"""Reserves: how a problem is tightened so that its cheapest plan has room for bad luck."""

from dataclasses import dataclass, replace

import numpy as np

from lpdc.domain import Curve, Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats, Ints
from lpdc.domain.experience import Experience


@dataclass(frozen=True, eq=False)
class Reserves:
    """Each only forbids plans or adds work, so the solver needs to know nothing of risk."""

    earlier: Ints  # by task: steps before its due date by which it is to finish
    padding: Floats  # by task: standard hours that are added to its volume
    margin: Floats  # by goal, then by team goal: efficiency that is added

    @classmethod
    def none(cls, problem: Problem) -> "Reserves":
        tasks, goals = len(problem.tasks), len(problem.goals) + len(problem.team_goals)
        return cls(np.zeros(tasks, np.int64), np.zeros(tasks), np.zeros(goals))

    def exceeds(self, other: "Reserves") -> Bools:
        """By task, then by goal."""
        tasks = (self.earlier > other.earlier) | (self.padding > other.padding + 1e-3)
        return np.append(tasks, self.margin > other.margin + 1e-4)

    def tighten(self, problem: Problem) -> Problem:
        if self.padding.any():
            problem = _learning_slower(problem, 1 + self.padding.sum() / problem.tasks.volume.sum())
        tasks, margins = problem.tasks, iter(self.margin.tolist())
        due = np.where(self.earlier > 0, np.minimum(tasks.due, problem.steps), tasks.due)
        return replace(
            problem,
            tasks=replace(tasks, due=due - self.earlier, volume=tasks.volume + self.padding),
            goals=tuple(g._replace(efficiency=g.efficiency + next(margins)) for g in problem.goals),
            team_goals=tuple(
                g._replace(efficiency=g.efficiency + next(margins)) for g in problem.team_goals
            ),
        )


def _learning_slower(problem: Problem, factor: float) -> Problem:
    """Padding is work that nobody learns from."""
    skills = problem.skills
    curves = tuple(
        Curve(tuple(factor * hours for hours in curve.experience), curve.efficiency)
        for curve in skills.curves
    )
    skills = replace(skills, curves=curves, transfer_cap=factor * skills.transfer_cap)
    return replace(problem, skills=skills, experience=factor * problem.experience)


def without_padding(problem: Problem, padded: Plan) -> Plan:
    """The same assignments with the tasks' true volumes, so that the padding is spare time.

    Less work gives less experience, so a task that only just fitted may now be left short.
    """
    volume = problem.tasks.volume * (1 - padded.outsourced_share)
    planned = np.bincount(padded.task, padded.work, minlength=len(volume))
    work = padded.work * volume[padded.task] / planned[padded.task]
    hours, owed = (padded.hours(problem) + padded.overtime).tolist(), np.zeros(len(volume))
    experience, skills = Experience(problem), problem.tasks.skill.tolist()
    for row in np.argsort(padded.step, kind="stable").tolist():
        worker, task = int(padded.worker[row]), int(padded.task[row])
        experience.move_to(int(padded.step[row]))
        capacity = hours[row] * experience.efficiency(worker, skills[task])
        wanted = work[row] + owed[task]
        work[row] = wanted if wanted <= capacity * (1 + TOLERANCE / 10) else capacity
        owed[task] = wanted - work[row]
        experience.gain(worker, skills[task], work[row])
    return replace(padded, work=work)
