"""Which workers and tasks to plan again when a constraint is lifted."""

from collections.abc import Sequence

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.explain.constraints import Constraint, DueDate, EquipmentCount, SkillGoal, TeamTarget
from lpdc.explain.costs.changes import Change
from lpdc.solve.local.neighbourhoods import Draw, Neighbourhood


def focus(problem: Problem, constraint: Constraint | None) -> tuple[list[int], list[int]]:
    """The tasks and the workers that a constraint names."""
    if isinstance(constraint, DueDate):
        return [constraint.index], []
    if isinstance(constraint, SkillGoal):
        return [], [problem.goals[constraint.index].worker]
    if isinstance(constraint, TeamTarget):
        return [], problem.team_of(problem.team_goals[constraint.index]).tolist()
    if isinstance(constraint, EquipmentCount):
        return [need.task for need in problem.needs if need.equipment == constraint.index], []
    return [], []


def draw_neighbourhood(
    problem: Problem,
    plan: Plan,
    constraint: Constraint | None,
    size: int,
    rng: np.random.Generator,
    changes: Sequence[Change] = (),
) -> Neighbourhood:
    """About `size` workers around the constraint, or with none around a task that costs money.

    It holds all that the `changes` touch, and the whole crew of a task that they make late.
    """
    draw = Draw(problem, plan, rng)
    tasks, workers = focus(problem, constraint)
    if workers:
        draw.add_workers([draw.one_of(workers, _practice(problem, plan, constraint)[workers])])
    else:
        draw.add_one_task(tasks)
    for change in changes:
        draw.tasks[change.tasks] = True
        late = change.tasks[plan.finish[change.tasks] > problem.tasks.due[change.tasks]]
        draw.add_workers([*change.workers, *plan.worker[np.isin(plan.task, late)]])
    return draw.grown_to(size)


def _practice(problem: Problem, plan: Plan, constraint: Constraint | None) -> Floats:
    """By worker: the work done in a team goal's skill."""
    rows = np.ones(len(plan.work), dtype=bool)
    if isinstance(constraint, TeamTarget):
        rows = problem.tasks.skill[plan.task] == problem.team_goals[constraint.index].skill
    return np.bincount(plan.worker, plan.work * rows, len(problem.workers)).astype(float)
