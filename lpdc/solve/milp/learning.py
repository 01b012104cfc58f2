"""The rules that depend on experience. Variables count only what is gained within the horizon."""

from collections.abc import Iterator, Sequence

import cvxpy as cp
import numpy as np

from lpdc.domain import Goal, TeamGoal
from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.milp.learners import Learners
from lpdc.solve.milp.matrices import totals
from lpdc.solve.milp.model import Model
from lpdc.solve.time_windows import SLACK, CurveTable


def work_builds_experience(model: Model) -> Iterator[cp.Constraint]:
    """Rules 2 and 20; equations 4 and 31. `learned_before` is what has not faded."""
    yield model.learned == model.learned_before + model.cells.total @ model.work


def experience_transfers(model: Model) -> Iterator[cp.Constraint]:
    """Rule 3; equations 7 and 8. The cap is the upper bound of `moved`."""
    yield model.moved <= model.cells.sources @ model.learned


def work_within_capacity(model: Model) -> Iterator[cp.Constraint]:
    """Rules 3, 4, 18 and 19; equations 22 to 25, with a row for each piece of the curve in reach.

    The level is multiplied by the assignments, so half an assignment gets half the output.
    """
    cells = model.cells
    shift, level, slope = _pieces(model)
    total = cells.shift_total[shift]
    gained = (model.learned_before + model.moved)[cells.shift_cell[shift]]
    efficiency = cp.multiply(level, total @ model.assigned) + cp.multiply(slope, gained)
    yield total @ model.work <= cp.multiply(cells.shift_hours[shift], efficiency)


def goals_are_reached(model: Model) -> Iterator[cp.Constraint]:
    """Rule 9; equations 26 to 29 and 35."""
    goals = model.problem.goals
    worker = np.array([goal.worker for goal in goals], dtype=np.int64)
    for gained, missing in _experience_for(model, goals, worker):
        yield gained >= missing


def team_goals_are_reached(model: Model) -> Iterator[cp.Constraint]:
    """Rule 21: enough workers count, and each of those reaches the goal."""
    goals, (goal, worker) = model.problem.team_goals, model.team_members
    wanted = np.array([row.workers for row in goals])
    yield totals(goal, np.arange(len(goals))) @ model.counts >= wanted
    for gained, missing in _experience_for(model, [goals[n] for n in goal], worker):
        yield gained >= cp.multiply(missing, model.counts)


def _experience_for(
    model: Model, goals: Sequence[Goal | TeamGoal], worker: Ints
) -> Iterator[tuple[cp.Expression, Floats]]:
    """What each goal's worker gains and must gain: in all, and beyond what can transfer."""
    if not goals:
        return
    problem = model.problem
    skill, due = np.array([(goal.skill, problem.goal_period(goal)) for goal in goals]).T
    learners = Learners(problem, model.scope, worker, skill, problem.last_step(due) + 1)
    needed = [
        problem.skills.curves[goal.skill].experience_for((goal.efficiency - SLACK / 100) / pace)
        for goal, pace in zip(goals, problem.pace[worker, skill], strict=True)
    ]
    # Out of reach is said with a finite number: more than all the work there is could teach.
    beyond = 1 + problem.tasks.volume.sum() * (1 + learners.shares.sum(axis=1))
    missing = np.minimum(needed - learners.start, beyond)
    own, transferred = learners.gains()
    yield (own + transferred) @ model.work, np.maximum(missing, 0)
    yield own @ model.work, np.maximum(missing - learners.room, 0)


def _pieces(model: Model) -> tuple[Ints, Floats, Floats]:
    """Each shift's pieces, from the one that holds without practice to the best within reach.

    Returns the shift, the piece's level without practice, and its slope. Both include the pace.
    """
    cells, curves = model.cells, CurveTable(model.problem)
    cell = cells.shift_cell
    worker, skill, start = cells.worker[cell], cells.skill[cell], cells.start[cell]
    pace = model.problem.pace[worker, skill, None]
    slope = pace * curves.slope[skill]
    level = pace * curves.intercept[skill] + slope * start[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.where(slope > 0, (cells.best_efficiency[:, None] - level) / slope, -np.inf)
    first, last = level.argmin(axis=1)[:, None], needed.argmax(axis=1)[:, None]
    piece = np.arange(level.shape[1])
    within = (first <= piece) & (piece <= last) & (needed > 0)
    return np.nonzero(within)[0], level[within], slope[within]
