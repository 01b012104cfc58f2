"""The rules that depend on experience. Variables count only what is gained within the horizon."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.milp.learners import Learners
from lpdc.solve.milp.model import Model
from lpdc.solve.time_windows import SLACK, CurveTable


def work_builds_experience(model: Model) -> Iterator[cp.Constraint]:
    """Rule 2; equations 4 and 31."""
    yield model.learned == model.learned_before + model.cells.total @ model.work


def experience_transfers(model: Model) -> Iterator[cp.Constraint]:
    """Rule 3; equations 7 and 8. The cap is the upper bound of `moved`."""
    yield model.moved <= model.cells.sources @ model.learned


def work_within_capacity(model: Model) -> Iterator[cp.Constraint]:
    """Rules 3 and 4; equations 22 to 25, with a row for each piece of the curve within reach.

    The level is multiplied by the assignments, so half an assignment gets half the output.
    """
    cells = model.cells
    cell, level, slope = _pieces(model)
    assigned, work = cells.total[cell] @ model.assigned, cells.total[cell] @ model.work
    gained = (model.learned_before + model.moved)[cell]
    efficiency = cp.multiply(level, assigned) + cp.multiply(slope, gained)
    yield work <= cp.multiply(cells.hours[cell], efficiency)


def goals_are_reached(model: Model) -> Iterator[cp.Constraint]:
    """Rule 9; equations 26 to 29 and 35, as the least experience that gives the efficiency."""
    problem, goals = model.problem, model.problem.goals
    worker, skill = np.array([goal[:2] for goal in goals], dtype=np.int64).reshape(-1, 2).T
    dues = [problem.periods if goal.due is None else goal.due for goal in goals]
    due = np.clip(np.array(dues, dtype=np.int64), 0, problem.periods)
    learners = Learners(problem, model.scope, worker, skill)
    curves = problem.skills.curves
    needed = [curves[goal.skill].experience_for(goal.efficiency - SLACK / 100) for goal in goals]
    # Out of reach is said with a finite number: more than all the work there is could teach.
    beyond = 1 + problem.tasks.volume.sum() * (1 + learners.shares.sum(axis=1))
    missing = np.minimum(needed - learners.start, beyond)
    own, transferred = learners.gains_until(due)
    yield (own + transferred) @ model.work >= np.maximum(missing, 0)
    yield own @ model.work >= np.maximum(missing - learners.room, 0)


def _pieces(model: Model) -> tuple[Ints, Floats, Floats]:
    """Each cell's pieces, from the one that holds at the start to the best that it can reach.

    Returns the cell, the piece's level at the starting experience, and its slope.
    """
    cells, curves = model.cells, CurveTable(model.problem)
    slope = curves.slope[cells.skill]
    level = curves.intercept[cells.skill] + slope * cells.start[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.where(slope > 0, (cells.best_efficiency[:, None] - level) / slope, -np.inf)
    first, last = level.argmin(axis=1)[:, None], needed.argmax(axis=1)[:, None]
    piece = np.arange(level.shape[1])
    within = (first <= piece) & (piece <= last) & (needed > 0)
    return np.nonzero(within)[0], level[within], slope[within]
