"""A second formulation, written straight from the rules with big-M rows and no tightening.

It shares nothing with lpdc.solve, and suits tiny problems only.
"""

import math
from itertools import product

from pyscipopt import Model, quicksum

from lpdc.domain import IDLE, UNPLANNED, Outsourcing

LEAST_WORK = 1e-3  # stands for "above 0", so the optimum may be a few cents too high
BIG = 50


class _Reference:
    def __init__(self, problem):
        self.problem, self.scip = problem, Model()
        self.scip.hideOutput()
        self.workers, self.tasks = range(len(problem.workers)), range(len(problem.tasks))
        self.periods = range(1, problem.periods + 1)
        cells = list(product(self.workers, self.tasks, self.periods))
        self.on = {cell: self.scip.addVar(vtype="B") for cell in cells}
        self.work = {cell: self.scip.addVar() for cell in cells}
        self.finish = [self.scip.addVar(vtype="I", lb=1, ub=problem.periods) for _ in self.tasks]
        self.require = self.scip.addCons

    def efficiency(self, worker, skill, before):
        problem = self.problem

        def own(k):
            of_skill = [j for j in self.tasks if problem.tasks.skill[j] == k]
            gained = quicksum(self.work[worker, j, t] for j in of_skill for t in range(1, before))
            return problem.experience[worker, k] + gained

        moved = self.scip.addVar(ub=min(problem.skills.transfer_cap[skill], 1e9))
        self.require(moved <= quicksum(q * own(a) for a, b, q in problem.transfers if b == skill))
        curve = problem.skills.curves[skill]
        weights = [self.scip.addVar() for _ in curve.experience]
        self.require(quicksum(weights) == 1)
        self.require(quicksum(map(_times, weights, curve.experience)) <= own(skill) + moved)
        return quicksum(map(_times, weights, curve.efficiency))

    def add_work(self):
        problem = self.problem
        for (w, j, t), on in self.on.items():
            skill, hours, work = problem.tasks.skill[j], problem.hours[w, t - 1], self.work[w, j, t]
            self.require(work >= LEAST_WORK * on)
            self.require(work <= hours * int(problem.qualified[w, skill]) * on)
            self.require(work <= hours * self.efficiency(w, skill, t))
        for w, t in product(self.workers, self.periods):
            self.require(quicksum(self.on[w, j, t] for j in self.tasks) <= 1)
        for j, t in product(self.tasks, self.periods):
            self.require(quicksum(self.on[w, j, t] for w in self.workers) <= 1)
        for goal in problem.goals:
            end = goal.due or problem.periods
            self.require(self.efficiency(goal.worker, goal.skill, end + 1) >= goal.efficiency)
        for w, j, first, last in problem.pins:
            for t in range(first, min(last, problem.periods) + 1):
                self.require(self.finish[j] <= t - 1 + BIG * self.on[w, j, t])

    def task_cost(self, j):
        tasks, finish = self.problem.tasks, self.finish[j]
        kind, cells = tasks.outsourcing[j], list(product(self.workers, self.periods))
        share = self.scip.addVar(
            vtype="C" if kind == Outsourcing.PARTIAL else "B",
            lb=int(tasks.must_outsource[j]),
            ub=int(kind != Outsourcing.NO),
        )
        done = quicksum(self.work[w, j, t] for w, t in cells)
        self.require(done + share * tasks.volume[j] == tasks.volume[j])
        release = self.scip.addVar(vtype="I", lb=tasks.ready[j], ub=BIG // 2)
        for a, b, lag, _ in self.problem.precedences:
            if b == j:
                self.require(release >= self.finish[a] + 1 + lag)
        self.require(finish >= release)
        self.require(finish >= tasks.earliest_finish[j])
        self.require(finish >= release - 1 + share * tasks.outsource_periods[j])
        for w, t in cells:
            self.require(release <= t + BIG * (1 - self.on[w, j, t]))
            self.require(finish >= t * self.on[w, j, t])
        firm = math.isinf(tasks.late_cost[j])
        late = self.scip.addVar(ub=0 if firm else None)
        self.require(finish <= tasks.due[j] + late)
        return share * tasks.outsource_cost[j] + late * (0 if firm else tasks.late_cost[j])

    def contract_cost(self, w):
        workers = self.problem.workers
        firsts = [1] if workers.under_contract[w] else self.periods
        spans = [range(a, b + 1) for a in firsts for b in self.periods if a <= b]
        signed = {span: self.scip.addVar(vtype="B") for span in spans}
        self.require(quicksum(signed.values()) <= 1)
        for j, t in product(self.tasks, self.periods):
            self.require(self.on[w, j, t] <= quicksum(signed[span] for span in spans if t in span))
        prices = [workers.hire_cost[w] + workers.period_cost[w] * len(span) for span in spans]
        return quicksum(map(_times, signed.values(), prices))

    def changes(self, w, t):
        before = UNPLANNED if self.problem.previous is None else self.problem.previous[w, t - 1]
        if before == IDLE:
            return quicksum(self.on[w, j, t] for j in self.tasks)
        return 0 if before == UNPLANNED else 1 - self.on[w, before, t]


def _times(variable, number):
    return variable * float(number)


def reference_optimum(problem):
    """The least objective of any plan; infinite where there is none."""
    model = _Reference(problem)
    model.add_work()
    changes = quicksum(model.changes(w, t) for w, t in product(model.workers, model.periods))
    model.scip.setObjective(
        quicksum(model.task_cost(j) for j in model.tasks)
        + quicksum(model.contract_cost(w) for w in model.workers if problem.workers.temporary[w])
        + changes * problem.change_cost
    )
    model.scip.optimize()
    return math.inf if model.scip.getStatus() == "infeasible" else model.scip.getObjVal()
