"""Every career that a worker can have within a group of skills, as paths through a network.

A node is a period and how often each skill of the group has been practised. Careers that differ
only in order meet in one node, which remembers the most that any of them has learnt, so an
arc's work is never less than a real plan's.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.solve.bounds.shortest_paths import Network
from lpdc.solve.deadline import Deadline
from lpdc.solve.milp.model import Model
from lpdc.solve.time_windows import SLACK, CurveTable, transfer_shares


class _States(NamedTuple):
    """One period's nodes. All but `career` are node x skill of the group."""

    career: Ints
    practised: Ints  # periods
    most: Floats  # experience gained
    least: Floats
    moved: Floats  # transferred experience, at most


class _Careers:
    """What a network is grown from. Arrays are career x skill of the group, then period."""

    def __init__(self, model: Model, groups: Ints) -> None:
        problem, slots = model.problem, model.slots
        tasks, horizon = problem.tasks, problem.periods
        shape = (len(problem.workers), len(problem.skills) + 1, horizon)  # skill -1 pads a group
        keys = np.ravel_multi_index(
            (slots.worker, tasks.skill[slots.task], slots.period - 1), shape
        )
        self.slot = np.argsort(keys, kind="stable")
        cells, first = np.unique(keys[self.slot], return_index=True)
        self.first_slot = np.append(first, len(keys))
        self.outside = len(cells)  # the cell of a period that is not given to the group
        cell, most_work = np.full(shape, -1), np.zeros(shape)
        cell.flat[cells] = np.arange(len(cells))
        np.maximum.at(most_work.reshape(-1), keys, model.most_work)

        self.worker, group = np.nonzero(cell.max(axis=2)[:, groups].max(axis=2) >= 0)
        worker, self.skill = self.worker[:, None], groups[group]
        self.cell, self.most_work = cell[worker, self.skill], most_work[worker, self.skill]
        self.hours = problem.hours[self.worker]
        self.curves, self.cap = CurveTable(problem), problem.skills.transfer_cap[self.skill]
        self.start = problem.experience[worker, self.skill]

        shares = transfer_shares(problem)
        self.moved = (problem.experience @ shares.T)[worker, self.skill]
        shares.resize((shape[1], shape[1]))
        target, source = np.broadcast_arrays(self.skill[:, None, :], self.skill[:, :, None])
        self.teaches = np.zeros(target.shape)  # career x from x to
        if target.size:
            self.teaches.flat[:] = shares[target.ravel(), source.ravel()]
        self.lesson = _lessons(shares, groups, most_work)[worker, self.skill]

        # Where a skill has one task, a career need not be credited with more than its volume.
        alone = np.bincount(tasks.skill, minlength=shape[1]) == 1
        volume = np.where(alone, np.bincount(tasks.skill, tasks.volume, shape[1]), np.inf)
        self.volume = volume[self.skill]
        goal = np.zeros(shape[:2])
        for row in problem.goals:
            goal[row.worker, row.skill] = max(goal[row.worker, row.skill], row.efficiency - SLACK)
        self.goal = goal[worker, self.skill]

    def efficiency(self, states: _States) -> Floats:
        career = states.career
        effective = self.start[career] + states.most + np.minimum(states.moved, self.cap[career])
        return self.curves.at(self.skill[career], effective)

    def remembered(self, column: int) -> Bools:
        """The skills whose practice, up to this column, can still change the career's work."""
        needed = (self.cell[:, :, column + 1 :] >= 0).any(axis=2) | (self.goal > 0)
        return needed | ((self.teaches > 0) & needed[:, None, :]).any(axis=2)

    def advance(self, states: _States, column: int) -> tuple[Ints, Ints, Floats, _States]:
        """Every choice for one period: each arc's tail, cell and work, and the state it ends in."""
        cells = np.pad(self.cell[states.career, :, column], ((0, 0), (0, 1)), constant_values=-1)
        possible = cells >= 0
        possible[:, -1] = True
        tail, choice = np.nonzero(possible)
        after = _States._make(field[tail] for field in states)
        cell, work = cells[tail, choice], np.zeros(len(tail))
        outside, arc = np.flatnonzero(cell < 0), np.flatnonzero(cell >= 0)
        after.moved[outside] += self.lesson[after.career[outside], :, column]

        career, skill = after.career[arc], choice[arc]
        efficiency = self.efficiency(states)[tail[arc], skill]
        output = efficiency * self.hours[career, column]
        volume = self.volume[career, skill]
        left = volume - after.least[arc, skill]
        work[arc] = np.minimum(output, np.minimum(self.most_work[career, skill, column], left))
        learns = efficiency < self.curves.ceiling[self.skill[career, skill]]
        counts = learns | (self.teaches.max(axis=2)[career, skill] > 0) | np.isfinite(volume)
        after.practised[arc, skill] += counts & (left > SLACK)
        for gained in (after.most, after.least):
            gained[arc, skill] = np.minimum(gained[arc, skill] + work[arc], volume)
        after.moved[arc] += self.teaches[career, skill] * work[arc, None]
        return tail, np.where(cell < 0, self.outside, cell), work, after


def _lessons(shares: sparse.csr_array, groups: Ints, most_work: Floats) -> Floats:
    """Worker x skill x period: the most that work outside the skill's group can transfer to it."""
    group_of = np.zeros(shares.shape[0], dtype=int)
    group_of[groups] = np.arange(len(groups))[:, None]
    lesson, entries = np.zeros_like(most_work), shares.tocoo()
    for target, source, share in zip(*entries.coords, entries.data, strict=True):
        if group_of[source] != group_of[target]:
            lesson[:, target] = np.maximum(lesson[:, target], share * most_work[:, source])
    return lesson


def career_network(
    model: Model, groups: Ints, most_arcs: float, deadline: Deadline
) -> Network | None:
    """`groups` is group x skill, padded with -1. None if it gets too large or time runs out."""
    careers = _Careers(model, groups)
    count = len(careers.worker)
    nothing = np.zeros(careers.skill.shape)
    states = _States(np.arange(count), nothing.astype(np.int64), nothing, nothing, careers.moved)
    layers, first_node, arcs = [], 0, 0
    for column in range(model.problem.periods):
        width = ((careers.cell[:, :, column] >= 0).sum(axis=1) + 1)[states.career].sum()
        arcs += width
        # Layers shrink slowly if at all, so a wide one shows early that the rest will not fit.
        if arcs + width * (model.problem.periods - column - 1) / 3 > most_arcs or deadline.passed:
            return None
        tail, cell, work, after = careers.advance(states, column)
        next_node = first_node + len(states.career)
        head, states = _merge(after, careers.remembered(column))
        layers.append((first_node + tail, next_node + head, cell, work))
        first_node = next_node
    tail, head, cell, work = map(np.concatenate, zip(*layers, strict=True))
    missed = (careers.efficiency(states) < careers.goal[states.career]).any(axis=1)
    return Network(
        worker=careers.worker,
        first_arc=np.searchsorted(tail, np.arange(first_node + 1)).astype(np.uint32),
        toll=np.where(missed, np.inf, 0.0),
        head=head.astype(np.uint32),
        cell=cell.astype(np.uint32),
        work=np.nextafter(work.astype(np.float32), np.float32(np.inf)),  # rounded up
        first_slot=np.append(careers.first_slot, len(careers.slot) + 1).astype(np.uint32),
        slot=careers.slot,
        most_work=np.append(model.most_work[careers.slot], 0.0),
    )


def _merge(states: _States, remembered: Bools) -> tuple[Ints, _States]:
    """Join the states that agree in the practice that is remembered; say where each one went."""
    # Two states whose hashes collide are joined too, which weakens the bound but keeps it valid.
    weights = np.random.default_rng(0).integers(2**62, size=remembered.shape[1])
    key = (states.practised * remembered[states.career]) @ weights
    order = np.lexsort((key, states.career))
    new = np.ones(len(order), dtype=bool)
    new[1:] = (np.diff(key[order]) != 0) | (np.diff(states.career[order]) != 0)
    first, node = np.flatnonzero(new), np.empty_like(order)
    node[order] = np.cumsum(new) - 1
    return node, _States(
        states.career[order[first]],
        states.practised[order[first]],
        np.maximum.reduceat(states.most[order], first),
        np.minimum.reduceat(states.least[order], first),
        np.maximum.reduceat(states.moved[order], first),
    )


def skill_groups(model: Model, size: int) -> Ints:
    """Groups of at most `size` skills that keep the strongest transfers inside."""
    shares = transfer_shares(model.problem)
    ties = (shares + shares.T).tocoo()
    group = np.arange(len(model.problem.skills))
    for tie in np.argsort(-ties.data, kind="stable"):
        joined = np.isin(group, group[[ties.row[tie], ties.col[tie]]])
        if np.count_nonzero(joined) <= size:
            group[joined] = group[joined].min()
    members = [np.flatnonzero(group == name) for name in np.unique(group)]
    width = max(map(len, members))
    return np.array([np.pad(row, (0, width - len(row)), constant_values=-1) for row in members])
