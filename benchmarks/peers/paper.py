"""The linearised model of Corominas, Olivella and Pastor (2008), in the paper's letters.

It has the corrections that docs/model.md lists, and the rules that the paper lacks, so that it
solves the same problem as lpdc. Nothing is tightened. Comments give the equation numbers.
"""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from benchmarks.peers.program import Program, Terms
from lpdc.domain import Contract, Outsourcing, Plan, Problem
from lpdc.domain.arrays import Floats

LEAST_PINNED_WORK = 0.01


def _ones(variables: list[int]) -> list[tuple[float, int]]:
    return [(1.0, variable) for variable in variables]


def _scaled(factor: float, terms: Terms) -> list[tuple[float, int]]:
    return [(factor * coefficient, variable) for coefficient, variable in terms]


class PaperModel:
    """j is a task, i a worker, k a skill and t a period."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.program = problem, Program()
        self.r, self.m = self._windows()
        self.d = problem.deadline.tolist()
        self.sources = defaultdict(list)
        for source, target, share in problem.transfers:
            self.sources[target].append((source, share))
        self.x: dict[tuple[int, int, int], int] = {}
        self.u: dict[tuple[int, int, int], int] = {}
        self.delta: dict[tuple[int, int], int] = {}
        self.contracts: dict[int, tuple[int, int]] = {}
        self.share: list[list[tuple[float, int]]] = []
        self.finish: list[int] = []
        self._assignments()
        self.e = self._experience()
        self._capacities()
        for j in range(len(problem.tasks)):
            self._completion(j)
        self._precedences()
        self._contracts()
        self._goals()
        self._pins()

    def _windows(self) -> tuple[list[int], list[int]]:
        """Each task's ready time r, pushed through the precedences, and its least length m."""
        problem, tasks = self.problem, self.problem.tasks
        ceilings = np.array([curve.ceiling for curve in problem.skills.curves])[tasks.skill]
        m = np.ceil(tasks.volume / (problem.workers.hours_per_period.max() * ceilings) - 1e-9)
        m = np.where(tasks.outsourcing == Outsourcing.WHOLE, m.clip(max=tasks.outsource_periods), m)
        m = np.where(tasks.outsourcing == Outsourcing.PARTIAL, 1, m).clip(min=1).astype(int)
        r, rank = tasks.ready.copy(), {j: n for n, j in enumerate(problem.task_order)}
        for a, b, lag, _ in sorted(problem.precedences, key=lambda link: rank[link.successor]):
            r[b] = max(r[b], r[a] + m[a] + lag)
        return r.tolist(), m.tolist()

    def _periods(self, j: int) -> range:
        return range(self.r[j], self.d[j] + 1)

    def _cells(self, j: int, t: int) -> list[tuple[int, int, int]]:
        return [(j, i, t) for i in range(len(self.problem.workers)) if (j, i, t) in self.x]

    def _assignments(self) -> None:
        problem, program, rivals = self.problem, self.program, defaultdict(list)
        for j, k in enumerate(problem.tasks.skill):
            for t in self._periods(j):
                most = problem.hours[:, t - 1] * problem.skills.curves[k].ceiling
                for i in np.flatnonzero(most * problem.qualified[:, k]).tolist():
                    x = self.x[j, i, t] = program.binary()
                    u = self.u[j, i, t] = program.amount(most[i])
                    program.at_most([(1, u), (-most[i], x)], 0)  # 30
                    rivals[i, t].append(x)
        for variables in rivals.values():
            program.at_most(_ones(variables), 1)  # 1

    def _experience(self) -> dict[tuple[int, int], list[tuple[int, int]]]:
        """By skill and worker, (t, experience gained by the end of t) wherever it can change."""
        work = defaultdict(list)
        for (j, i, t), u in self.u.items():
            work[int(self.problem.tasks.skill[j]), i, t].append(u)
        gained, most = defaultdict(list), self.problem.hours.sum(axis=1)
        for (k, i, t), variables in sorted(work.items()):
            e = self.program.amount(most[i])
            before = [variable for _, variable in gained[k, i][-1:]]
            self.program.equal([(-1, e), *_ones(before + variables)], 0)  # 4, 31, 32
            gained[k, i].append((t, e))
        return gained

    def _gain_before(self, k: int, i: int, t: int) -> list[tuple[float, int]]:
        return _ones([e for period, e in self.e[k, i] if period < t][-1:])

    def _efficiency(self, k: int, i: int, t: int) -> list[tuple[float, int]]:
        """The rise of the performance function above its intercept when period t begins."""
        problem, program = self.problem, self.program
        curve, known = problem.skills.curves[k], problem.experience[i]
        if len(curve.experience) == 1:
            return []
        rise = []
        for (x0, y0), (x1, y1) in pairwise(zip(curve.experience, curve.efficiency, strict=True)):
            rise.append(((y1 - y0) / (x1 - x0), program.amount(x1 - x0)))  # 22, 23, 26, 27
        experience = self._gain_before(k, i, t)
        if sources := self.sources[k]:
            lent = program.amount(min(problem.skills.transfer_cap[k], curve.experience[-1]))  # 8
            gains = [term for s, q in sources for term in _scaled(-q, self._gain_before(s, i, t))]
            program.at_most([(1, lent), *gains], sum(q * known[s] for s, q in sources))  # 7
            experience.append((1, lent))
        used = _ones([y for _, y in rise])
        program.at_most(used + _scaled(-1, experience), known[k])  # 24, 28
        return rise

    def _capacities(self) -> None:
        problem, rises = self.problem, {}
        for (j, i, t), u in self.u.items():
            k, hours = int(problem.tasks.skill[j]), problem.hours[i, t - 1]
            if (k, i, t) not in rises:
                rises[k, i, t] = _scaled(-hours, self._efficiency(k, i, t))
            intercept = hours * problem.skills.curves[k].efficiency[0]
            self.program.at_most([(1, u), *rises[k, i, t]], intercept)  # 25

    def _outsourced_share(self, j: int) -> list[tuple[float, int]]:
        tasks = self.problem.tasks
        price, volume = tasks.outsource_cost[j], tasks.volume[j]
        if tasks.outsourcing[j] == Outsourcing.PARTIAL:
            return [(1 / volume, self.program.amount(volume, price / volume))]  # in hours
        if tasks.outsourcing[j] == Outsourcing.WHOLE:
            return [(1, self.program.binary(price))]  # 21
        return []

    def _completion(self, j: int) -> None:
        program, tasks, d = self.program, self.problem.tasks, self.d[j]
        share, volume = self._outsourced_share(j), tasks.volume[j]
        bought = _scaled(volume, share)
        whole = share if tasks.outsourcing[j] == Outsourcing.WHOLE else []
        deltas = {t: program.binary() for t in range(self.r[j] + self.m[j] - 1, d)}
        done: list[int] = []
        for t in self._periods(j):
            assigned = _ones([self.x[cell] for cell in self._cells(j, t)])
            program.at_most(assigned + whole, 1)  # 2, 3
            s = program.amount(volume)
            program.equal([(-1, s), *_ones(done + [self.u[c] for c in self._cells(j, t)])], 0)  # 34
            done = [s]
            if t - 1 in deltas:
                program.at_most([*assigned, (1, deltas[t - 1])], 1)  # 14
            if t in deltas:
                program.at_least([(1, s), *bought, (-volume, deltas[t])], 0)  # 37
        program.equal(_ones(done) + bought, volume)  # 11, 12, 20
        for earlier, later in pairwise(deltas.values()):
            program.at_most([(1, earlier), (-1, later)], 0)  # 36

        finish = program.count(self.problem.periods)
        program.equal(_ones([finish, *deltas.values()]), d)
        lead = _scaled(-tasks.outsource_periods[j], share)
        program.at_least([(1, finish)], self.r[j])
        program.at_least([(1, finish), *lead], self.r[j] - 1)
        if tasks.due[j] < d:
            late = program.count(d - tasks.due[j], tasks.late_cost[j])
            program.at_most([(1, finish), (-1, late)], tasks.due[j])
        self.delta |= {(j, t): delta for t, delta in deltas.items()}
        self.share.append(share)
        self.finish.append(finish)

    def _finished_by(self, j: int, t: int) -> list[tuple[float, int]]:
        """For periods before d; there is no term where the task cannot be finished yet."""
        return [(1, self.delta[j, t])] if (j, t) in self.delta else []

    def _precedences(self) -> None:
        for a, b, lag, _ in self.problem.precedences:
            for t in range(self.r[b], min(self.d[b], self.d[a] + lag) + 1):
                free = _scaled(-1, self._finished_by(a, t - 1 - lag))
                for cell in self._cells(b, t):
                    self.program.at_most([(1, self.x[cell]), *free], 0)  # 18
            apart = [(1, self.finish[b]), (-1, self.finish[a])]
            lead = _scaled(-self.problem.tasks.outsource_periods[b], self.share[b])
            self.program.at_least(apart, lag + 1)
            self.program.at_least(apart + lead, lag)

    def _contracts(self) -> None:
        program, workers, horizon = self.program, self.problem.workers, self.problem.periods
        for i in np.flatnonzero(workers.temporary).tolist():
            hired = program.binary(workers.hire_cost[i])  # 21
            first, length = program.count(horizon), program.count(horizon, workers.period_cost[i])
            program.at_most([(1, first), (1, length), (-horizon - 1, hired)], 0)  # 15
            program.at_most([(1, hired), (-1, length)], 0)  # 38
            program.at_most([(1, hired), (-1, first)], 0)
            self.contracts[i] = first, length
        for (_, i, t), x in self.x.items():
            if i in self.contracts:
                first, length = self.contracts[i]
                program.at_most([(horizon - t, x), (1, first)], horizon)  # 16
                # As printed, 17 reads 0 <= -1 for a worker who is not hired.
                program.at_most([(t + 1, x), (-1, first), (-1, length)], 0)

    def _goals(self) -> None:
        problem, hours = self.problem, self.problem.hours_per_period
        for goal in problem.goals:
            rise = self._efficiency(goal.skill, goal.worker, (goal.due or problem.periods) + 1)
            needed = goal.efficiency - problem.skills.curves[goal.skill].efficiency[0]
            self.program.at_least(_scaled(hours, rise), hours * needed)  # 29, 35

    def _pins(self) -> None:
        for i, j, first, last in self.problem.pins:
            for t in range(first, min(last, self.d[j]) + 1):
                on_it = [(1.0, self.x[j, i, t])] if (j, i, t) in self.x else []
                self.program.at_least(on_it + self._finished_by(j, t - 1), 1)
                if on_it:
                    least = _scaled(-LEAST_PINNED_WORK, on_it)
                    self.program.at_least([(1, self.u[j, i, t]), *least], 0)

    def plan(self, values: Floats, volume: Floats) -> Plan:
        """The plan that a solution stands for, with its work fitted to the exact volumes."""
        values = np.where([v.integer for v in self.program.variables], values.round(), values)
        cells = [cell for cell, x in self.x.items() if values[x] and values[self.u[cell]] > 1e-7]
        task, worker, period = np.array(cells, dtype=np.int64).reshape(-1, 3).T
        work = values[[self.u[cell] for cell in cells]]
        share = np.array([math.fsum(c * values[v] for c, v in terms) for terms in self.share])
        share = share.round(9).clip(0, 1)
        work *= (volume * (1 - share))[task] / np.bincount(task, work, len(volume))[task]
        contracts = tuple(
            Contract(i, int(values[first]), int(values[first] + values[length]) - 1)
            for i, (first, length) in self.contracts.items()
            if values[length]
        )
        finish = values[self.finish].astype(np.int64)
        return Plan(worker, period, task, work, share, finish, contracts)
