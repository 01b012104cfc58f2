"""Goals that together need more practice than a skill's tasks hold."""

from collections.abc import Iterator

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import TOLERANCE, Floats
from lpdc.explain.conflicts.evidence import Cause, Evidence
from lpdc.explain.constraints import Constraint, SkillGoal, TeamTarget
from lpdc.wording import hours, listing


def too_little_practice(facts: Evidence) -> Iterator[Cause]:
    """An hour of work trains one worker. Forgetting is left out, since it only asks for more."""
    problem, tasks = facts.problem, facts.problem.tasks
    work = np.bincount(tasks.skill, tasks.volume * ~tasks.must_outsource, len(problem.skills))
    most = problem.experience + work
    known = problem.experience + problem.effective_experience(most) - most  # with all transfer
    skills = {goal.skill for goal in problem.goals} | {goal.skill for goal in problem.team_goals}
    for skill in sorted(skills):
        goals, needed = _practice_needed(problem, skill, known[:, skill])
        if np.isfinite(needed) and needed > work[skill] * (1 + TOLERANCE) + TOLERANCE:
            statements = listing(goal.statement(problem, facts.say) for goal in goals)
            message = (
                f"{statements}. That takes at least {hours(needed)} hours of practice, but the "
                f"tasks in {problem.skills.names[skill]} hold {hours(work[skill])}."
            )
            yield Cause(message, tuple(goals))


def _practice_needed(problem: Problem, skill: int, known: Floats) -> tuple[list[Constraint], float]:
    """For the skill's own goals, and the team goal that adds most to them."""
    own, goals = np.zeros(len(problem.workers)), list[Constraint]()
    for index, goal in enumerate(problem.goals):
        if goal.skill == skill and (
            gap := _gap(problem, goal.worker, skill, goal.efficiency, known)
        ):
            own[goal.worker] = max(own[goal.worker], gap)
            goals.append(SkillGoal(index))
    extra, hardest = 0.0, list[Constraint]()
    for index, team in enumerate(problem.team_goals):
        if team.skill == skill and np.isfinite(own).all():
            members = problem.team_of(team)
            gaps = [_gap(problem, worker, skill, team.efficiency, known) for worker in members]
            more = np.sort(np.maximum(gaps - own[members], 0))[: team.workers].sum()
            if more > extra:
                extra, hardest = more, [TeamTarget(index)]
    return goals + hardest, own.sum() + extra


def _gap(problem: Problem, worker: int, skill: int, efficiency: float, known: Floats) -> float:
    """Infinite if the curve ends too low, which is a cause of its own."""
    level = (efficiency - TOLERANCE) / problem.pace[worker, skill]
    return max(problem.skills.curves[skill].experience_for(level) - known[worker], 0.0)
