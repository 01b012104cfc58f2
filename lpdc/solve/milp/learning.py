"""The rules that depend on experience. Variables count only what is gained within the horizon."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from scipy import sparse

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.solve.milp.matrices import matrix, totals, totals_between
from lpdc.solve.milp.model import Model, variable
from lpdc.solve.time_windows import SLACK, CurveTable, transfer_shares


class _Learners:
    """Worker-skill pairs: their effective experience at the start, and what can add to it."""

    def __init__(self, model: Model, worker: Ints, skill: Ints) -> None:
        problem = model.problem
        self.worker, self.skill, self.skills = worker, skill, len(problem.skills)
        self.pair = worker * self.skills + skill
        sources = sparse.coo_array(transfer_shares(problem)[skill])
        # One entry for each learner and skill that transfers to them.
        self.learner, source = (index.astype(np.int64) for index in sources.coords)
        self.source_pair = worker[self.learner] * self.skills + source
        entry = np.arange(len(source))
        self.shares = matrix(self.learner, entry, sources.data, (len(skill), len(entry)))
        moved = self.shares @ problem.experience[worker[self.learner], source]
        cap = problem.skills.transfer_cap[skill]
        self.start: Floats = problem.experience[worker, skill] + np.minimum(moved, cap)
        self.room: Floats = np.maximum(cap - moved, 0.0)  # for more transfer


def work_within_capacity(model: Model) -> Iterator[cp.Constraint]:
    """Rules 2 to 4; equations 4 to 8, 22 to 25 and 31.

    One row for each worker, skill, period and piece of the curve that is within reach. The
    intercept is multiplied by the assignments, so half an assignment gets half the output.
    """
    problem, slots, curves = model.problem, model.slots, CurveTable(model.problem)
    decided = np.isnan(model.scope.given_work)
    slot_keys = model.key(_pairs(model), slots.period)
    keys, slot = np.unique(slot_keys[decided], return_index=True)
    slot = np.flatnonzero(decided)[slot]
    period, best, hours = slots.period[slot], slots.efficiency[slot], model.hours[slot]
    learners = _Learners(model, slots.worker[slot], problem.tasks.skill[slots.task[slot]])
    in_cell = totals(slot_keys, keys)

    learned = variable("learned", np.zeros(len(keys)), np.inf)  # by the end of the period
    learned_before = _latest(model, keys, learners.pair, period - 1) @ learned
    yield learned == learned_before + in_cell @ model.work

    source_period = period[learners.learner] - 1
    transferred = learners.shares @ _latest(model, keys, learners.source_pair, source_period)
    moved = variable("moved", 0, np.where(np.diff(transferred.indptr) > 0, learners.room, 0))
    yield moved <= transferred @ learned

    slope = curves.slope[learners.skill]
    level = curves.intercept[learners.skill] + slope * learners.start[:, None]
    cell, piece = np.nonzero(_pieces_in_reach(level, slope, best))
    allowed = cp.multiply((hours[:, None] * level)[cell, piece], in_cell[cell] @ model.assigned)
    allowed += cp.multiply((hours[:, None] * slope)[cell, piece], (learned_before + moved)[cell])
    yield in_cell[cell] @ model.work <= allowed


def goals_are_reached(model: Model) -> Iterator[cp.Constraint]:
    """Rule 9; equations 26 to 29 and 35, as the least experience that gives the efficiency."""
    problem, goals = model.problem, model.problem.goals
    worker, skill = np.array([goal[:2] for goal in goals], dtype=np.int64).reshape(-1, 2).T
    dues = [problem.periods if goal.due is None else goal.due for goal in goals]
    due = np.clip(np.array(dues, dtype=np.int64), 0, problem.periods)
    learners = _Learners(model, worker, skill)
    curves = problem.skills.curves
    needed = [curves[goal.skill].experience_for(goal.efficiency - SLACK / 100) for goal in goals]
    # Out of reach is said with a finite number: more than all the work there is could teach.
    beyond = 1 + problem.tasks.volume.sum() * (1 + learners.shares.sum(axis=1))
    missing = np.minimum(needed - learners.start, beyond)
    keys = model.key(_pairs(model), model.slots.period)

    def work_until(pair: Ints, period: Ints) -> sparse.csr_array:
        return totals_between(keys, model.key(pair, 0), model.key(pair, period))

    own = work_until(learners.pair, due)
    transferred = learners.shares @ work_until(learners.source_pair, due[learners.learner])
    yield (own + transferred) @ model.work >= np.maximum(missing, 0)
    yield own @ model.work >= np.maximum(missing - learners.room, 0)


def _pairs(model: Model) -> Ints:
    """By slot: one integer for its worker and skill."""
    problem, slots = model.problem, model.slots
    return slots.worker * len(problem.skills) + problem.tasks.skill[slots.task]


def _latest(model: Model, keys: Ints, pair: Ints, period: Ints) -> sparse.csr_array:
    """Picks, for each pair, the last of the sorted keys up to the period, if it has one."""
    place = np.searchsorted(keys, model.key(pair, period), "right") - 1
    row = np.flatnonzero(place >= np.searchsorted(keys, model.key(pair, 0)))
    return matrix(row, place[row], 1.0, (len(pair), len(keys)))


def _pieces_in_reach(level: Floats, slope: Floats, best: Floats) -> Bools:
    """Cell x piece: from the piece that holds at the start to the one that reaches `best`."""
    first = level.argmin(axis=1)[:, None]
    piece = np.arange(level.shape[1])
    with np.errstate(divide="ignore", invalid="ignore"):
        gain_needed = np.where(slope > 0, (best[:, None] - level) / slope, -np.inf)
    last = gain_needed.argmax(axis=1)[:, None]
    return (first <= piece) & (piece <= last) & (gain_needed > 0)
