"""Every schedule that a worker can have within a group of skills, as paths through a network.

A node is a step and how often each skill of the group has been practised. Schedules that
differ only in order meet in one node, which remembers the most that any of them has learnt, so an
arc's work is never less than a real plan's.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.curve import effective_experience
from lpdc.solve.bounds.relaxation import Relaxation
from lpdc.solve.bounds.schedules import Cheapest
from lpdc.solve.bounds.shortest_paths import Network, cheapest_paths
from lpdc.solve.budget import Budget
from lpdc.solve.milp import learning, rules, staffing
from lpdc.solve.milp.model import Model
from lpdc.solve.time_windows import (
    SLACK,
    CurveTable,
    most_hours,
    retention_of_transfer,
    transfer_shares,
)

# The schedules keep the first four. They may be credited with more work than a real plan does,
# which breaks only the others.
_LEFT_OUT = (
    learning.work_builds_experience,
    learning.experience_transfers,
    learning.work_within_capacity,
    staffing.work_needs_an_assignment,
    staffing.no_work_beyond_the_volume,
    staffing.only_owners_work,
)
NETWORK_RULES = tuple(rule for rule in rules.RULES if rule not in _LEFT_OUT)


class NetworkSchedules:
    """They supply the model's `assigned` and `work`."""

    def __init__(self, network: Network, relaxation: Relaxation) -> None:
        self._network, self._relaxation, self.worker = network, relaxation, network.worker
        self.group = np.zeros_like(network.worker)
        self.may_rest = np.zeros(len(network.worker), dtype=bool)

    def cheapest(self, prices: Floats, low: Floats) -> Cheapest:
        assignment_price, work_price = prices.reshape(2, -1)
        closed = self._relaxation.closed_candidates(low)
        paths = cheapest_paths(
            self._network, np.where(closed, np.inf, assignment_price), work_price
        )
        places = np.append(paths.candidate, len(work_price) + paths.candidate)
        amounts = np.append(np.ones(len(paths.work)), paths.work)
        shape = (len(prices), len(paths.price))
        supply = sparse.csc_array((amounts, (places, np.tile(paths.subproblem, 2))), shape)
        return Cheapest(paths.price, lambda chosen: supply[:, chosen])


class _States(NamedTuple):
    """One step's nodes. All but `subproblem` are node x skill of the group."""

    subproblem: Ints
    practised: Ints  # steps
    own: Floats  # experience, at most
    credited: Floats  # work so far, at least
    moved: Floats  # transferred experience, at most


class _Subproblems:
    """What a network is grown from. Arrays are subproblem x skill of the group, then step."""

    def __init__(self, model: Model, groups: Ints) -> None:
        problem, candidates = model.problem, model.candidates
        tasks, horizon = problem.tasks, problem.steps
        shape = (len(problem.workers), len(problem.skills) + 1, horizon)  # skill -1 pads a group
        keys = np.ravel_multi_index(
            (candidates.worker, tasks.skill[candidates.task], candidates.step - 1), shape
        )
        self.candidate = np.argsort(keys, kind="stable")
        cells, first = np.unique(keys[self.candidate], return_index=True)
        self.first_candidate = np.append(first, len(keys))
        self.outside = len(cells)  # the cell of a step that is not given to the group
        cell, most_work = np.full(shape, -1), np.zeros(shape)
        cell.flat[cells] = np.arange(len(cells))
        # An arc's work includes overtime, and a candidate without it gets its share of that.
        longest = most_hours(problem)[candidates.worker, candidates.step - 1]
        self.share_of_hours = candidates.hours / longest
        np.maximum.at(most_work.reshape(-1), keys, model.most_work / self.share_of_hours)

        self.worker, group = np.nonzero(cell.max(axis=2)[:, groups].max(axis=2) >= 0)
        worker, self.skill = self.worker[:, None], groups[group]
        self.cell, self.most_work = cell[worker, self.skill], most_work[worker, self.skill]
        self.hours = most_hours(problem)[self.worker]
        self.curves, self.cap = CurveTable(problem), problem.skills.transfer_cap[self.skill]
        self.start, self.pace = (
            by[worker, self.skill] for by in (problem.experience, problem.pace)
        )

        self.slots, self.retention = problem.slots, problem.skills.retention[self.skill]
        self.moved_retention = retention_of_transfer(problem)[self.skill]

        shares = transfer_shares(problem)
        self.moved = (problem.experience @ shares.T)[worker, self.skill]
        shares.resize((shape[1], shape[1]))
        target, source = np.broadcast_arrays(self.skill[:, None, :], self.skill[:, :, None])
        self.teaches = np.zeros(target.shape)  # subproblem x from x to
        if target.size:
            self.teaches.flat[:] = shares[target.ravel(), source.ravel()]
        self.from_outside = _outside_transfer(shares, groups, most_work)[worker, self.skill]

        # Where a skill has one task, a schedule need not be credited with more than its volume.
        # That credits work earlier than it may be done, which must then be worth no less.
        fades = (problem.skills.retention < 1).any()
        alone = np.bincount(tasks.skill, minlength=shape[1]) == 1
        alone &= not (fades or problem.overtime.any())
        volume = np.where(alone, np.bincount(tasks.skill, tasks.volume, shape[1]), np.inf)
        self.volume = volume[self.skill]
        goal = np.zeros(shape[:2])
        for row in problem.goals:
            if not fades or problem.goal_period(row) == problem.periods:  # it holds at the end
                pair = row.worker, row.skill
                goal[pair] = max(goal[pair], row.efficiency - SLACK)
        self.goal = goal[worker, self.skill] / self.pace

    def efficiency(self, states: _States) -> Floats:
        """Before the pace."""
        subproblem = states.subproblem
        effective = effective_experience(states.own, states.moved, self.cap[subproblem])
        return self.curves.at(self.skill[subproblem], effective)

    def remembered(self, column: int) -> Bools:
        """The skills whose practice, up to this column, can still change a schedule's work."""
        needed = (self.cell[:, :, column + 1 :] >= 0).any(axis=2) | (self.goal > 0)
        return needed | ((self.teaches > 0) & needed[:, None, :]).any(axis=2)

    def advance(self, states: _States, column: int) -> tuple[Ints, Ints, Floats, _States]:
        """Every choice for one step: each arc's tail, cell and work, and the state it ends in."""
        cells = np.pad(
            self.cell[states.subproblem, :, column], ((0, 0), (0, 1)), constant_values=-1
        )
        possible = cells >= 0
        possible[:, -1] = True
        tail, choice = np.nonzero(possible)
        after = _States._make(field[tail] for field in states)
        cell, work = cells[tail, choice], np.zeros(len(tail))
        outside, arc = np.flatnonzero(cell < 0), np.flatnonzero(cell >= 0)
        after.moved[outside] += self.from_outside[after.subproblem[outside], :, column]

        subproblem, skill = after.subproblem[arc], choice[arc]
        efficiency = self.efficiency(states)[tail[arc], skill]
        output = efficiency * self.pace[subproblem, skill] * self.hours[subproblem, column]
        volume = self.volume[subproblem, skill]
        left = volume - after.credited[arc, skill]
        work[arc] = np.minimum(output, np.minimum(self.most_work[subproblem, skill, column], left))
        learns = efficiency < self.curves.ceiling[self.skill[subproblem, skill]]
        learns |= self.retention[subproblem, skill] < 1
        counts = learns | (self.teaches.max(axis=2)[subproblem, skill] > 0) | np.isfinite(volume)
        after.practised[arc, skill] += counts & (left > SLACK)
        after.credited[arc, skill] = np.minimum(after.credited[arc, skill] + work[arc], volume)
        most_own = self.start[subproblem, skill] + volume
        after.own[arc, skill] = np.minimum(after.own[arc, skill] + work[arc], most_own)
        after.moved[arc] += self.teaches[subproblem, skill] * work[arc, None]
        if (column + 1) % self.slots == 0:
            after.own[:] *= self.retention[after.subproblem]
            after.moved[:] *= self.moved_retention[after.subproblem]
        return tail, np.where(cell < 0, self.outside, cell), work, after


def _outside_transfer(shares: sparse.csr_array, groups: Ints, most_work: Floats) -> Floats:
    """Worker x skill x step: the most that work outside the skill's group can transfer to it."""
    group_of = np.zeros(shares.shape[0], dtype=int)
    group_of[groups] = np.arange(len(groups))[:, None]
    from_outside, entries = np.zeros_like(most_work), shares.tocoo()
    for target, source, share in zip(*entries.coords, entries.data, strict=True):
        if group_of[source] != group_of[target]:
            from_outside[:, target] = np.maximum(
                from_outside[:, target], share * most_work[:, source]
            )
    return from_outside


def schedule_network(
    model: Model, groups: Ints, most_arcs: float, budget: Budget
) -> Network | None:
    """`groups` is group x skill, padded with -1. None if it gets too large or time runs out."""
    subproblems = _Subproblems(model, groups)
    count = len(subproblems.worker)
    nothing = np.zeros(subproblems.skill.shape)
    states = _States(
        np.arange(count), nothing.astype(np.int64), subproblems.start, nothing, subproblems.moved
    )
    layers, first_node, arcs = [], 0, 0
    for column in range(model.problem.steps):
        width = ((subproblems.cell[:, :, column] >= 0).sum(axis=1) + 1)[states.subproblem].sum()
        arcs += width
        # Layers shrink slowly if at all, so a wide one shows early that the rest will not fit.
        if arcs + width * (model.problem.steps - column - 1) / 3 > most_arcs or budget.spent:
            return None
        tail, cell, work, after = subproblems.advance(states, column)
        next_node = first_node + len(states.subproblem)
        head, states = _merge(after, subproblems.remembered(column))
        layers.append((first_node + tail, next_node + head, cell, work))
        first_node = next_node
    tail, head, cell, work = map(np.concatenate, zip(*layers, strict=True))
    missed = (subproblems.efficiency(states) < subproblems.goal[states.subproblem]).any(axis=1)
    return Network(
        worker=subproblems.worker,
        first_arc=np.searchsorted(tail, np.arange(first_node + 1)).astype(np.uint32),
        end_cost=np.where(missed, np.inf, 0.0),
        head=head.astype(np.uint32),
        cell=cell.astype(np.uint32),
        work=np.nextafter(work.astype(np.float32), np.float32(np.inf)),  # rounded up
        first_candidate=np.append(
            subproblems.first_candidate, len(subproblems.candidate) + 1
        ).astype(np.uint32),
        candidate=subproblems.candidate,
        share_of_hours=np.append(subproblems.share_of_hours[subproblems.candidate], 0.0),
        most_work=np.append(model.most_work[subproblems.candidate], 0.0),
    )


def _merge(states: _States, remembered: Bools) -> tuple[Ints, _States]:
    """Join the states that agree in the practice that is remembered; say where each one went."""
    # Two states whose hashes collide are joined too, which weakens the bound but keeps it valid.
    weights = np.random.default_rng(0).integers(2**62, size=remembered.shape[1])
    key = (states.practised * remembered[states.subproblem]) @ weights
    order = np.lexsort((key, states.subproblem))
    new = np.ones(len(order), dtype=bool)
    new[1:] = (np.diff(key[order]) != 0) | (np.diff(states.subproblem[order]) != 0)
    first, node = np.flatnonzero(new), np.empty_like(order)
    node[order] = np.cumsum(new) - 1
    return node, _States(
        states.subproblem[order[first]],
        states.practised[order[first]],
        np.maximum.reduceat(states.own[order], first),
        np.minimum.reduceat(states.credited[order], first),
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
