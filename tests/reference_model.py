"""A second formulation, written straight from the rules with big-M rows and no tightening.

It shares nothing with lpdc.solve, and suits tiny problems only.
"""

import math
from itertools import product

from pyscipopt import Model, quicksum

from lpdc.domain import IDLE, UNPLANNED, LinkKind, Outsourcing

LEAST_WORK = 1e-3  # stands for "above 0", so the optimum may be a few cents too high
LEAST_SHARE = 5e-5
BIG = 50


class _Reference:
    def __init__(self, problem):
        self.problem, self.scip = problem, Model()
        self.scip.hideOutput()
        self.scip.setParam("numerics/feastol", 1e-7)
        self.workers, self.tasks = range(len(problem.workers)), range(len(problem.tasks))
        self.periods, self.steps = range(1, problem.periods + 1), range(1, problem.steps + 1)
        cells = list(product(self.workers, self.tasks, self.steps))
        self.on = {cell: self.binary() for cell in cells}
        self.work = {cell: self.scip.addVar() for cell in cells}
        self.staffed = {cell: self.binary() for cell in product(self.tasks, self.steps)}
        self.overtime = {cell: self.binary() for cell in product(self.workers, self.steps)}
        self.start = [self.scip.addVar(vtype="I", lb=-BIG // 4, ub=BIG // 2) for _ in self.tasks]
        self.finish = [self.scip.addVar(vtype="I", lb=1, ub=problem.steps) for _ in self.tasks]
        self.require = self.scip.addCons

    def binary(self):
        return self.scip.addVar(vtype="B")

    def efficiency(self, worker, skill, before):
        problem = self.problem

        def own(k):
            total = problem.experience[worker, k]
            for t in range(1, before):
                total += quicksum(
                    self.work[worker, j, t] for j in self.tasks if problem.tasks.skill[j] == k
                )
                if t % problem.slots == 0:
                    total *= 0.5 ** (1 / problem.skills.half_life[k])
            return total

        moved = self.scip.addVar(ub=min(problem.skills.transfer_cap[skill], 1e9))
        self.require(moved <= quicksum(q * own(a) for a, b, q in problem.transfers if b == skill))
        curve = problem.skills.curves[skill]
        weights = [self.scip.addVar() for _ in curve.experience]
        self.require(quicksum(weights) == 1)
        self.require(quicksum(map(_times, weights, curve.experience)) <= own(skill) + moved)
        level = quicksum(map(_times, weights, curve.efficiency))
        return _times(level, problem.pace[worker, skill])

    def add_work(self):
        problem = self.problem
        for (w, j, t), on in self.on.items():
            skill, hours, work = problem.tasks.skill[j], problem.hours[w, t - 1], self.work[w, j, t]
            extra = problem.workers.overtime_hours[w] / problem.slots
            efficiency = self.efficiency(w, skill, t)
            self.require(work >= LEAST_WORK * on)
            self.require(work <= 3 * BIG * int(problem.qualified[w, skill] and hours > 0) * on)
            self.require(work <= (hours + extra) * efficiency)
            self.require(work <= hours * efficiency + BIG * self.overtime[w, t])
        for w, t in product(self.workers, self.steps):
            self.require(quicksum(self.on[w, j, t] for j in self.tasks) <= 1)
        for w, j, first, last in problem.pins:
            for t in range(first, min(last, problem.steps) + 1):
                if problem.slots == 1 or problem.hours[w, t - 1] > 0:
                    self.require(self.finish[j] <= t - 1 + BIG * self.on[w, j, t])

    def add_crews(self):
        problem, tasks = self.problem, self.problem.tasks
        for (j, t), staffed in self.staffed.items():
            crew = quicksum(self.on[w, j, t] for w in self.workers)
            self.require(crew >= _times(staffed, tasks.min_workers[j]))
            self.require(crew <= _times(staffed, tasks.max_workers[j]))
            trainees = [w for w in self.workers if problem.supervised[w, tasks.skill[j]]]
            mentors = quicksum(self.on[w, j, t] for w in self.workers if w not in trainees)
            for w in trainees:
                self.require(self.on[w, j, t] <= mentors)
        for j in (j for j in self.tasks if not tasks.handover[j]):
            ever = [self.binary() for _ in self.workers]
            self.require(quicksum(ever) <= tasks.max_workers[j])
            for w, t in product(self.workers, self.steps):
                self.require(self.on[w, j, t] <= ever[w])
            for w in (w for w in self.workers if (w, j) in problem.owners):
                self.require(ever[w] == 1)
        for (kind, count), t in product(enumerate(problem.equipment.count), self.steps):
            held = quicksum(n * self.staffed[j, t] for j, e, n in problem.needs if e == kind)
            self.require(held <= count)

    def add_goals(self):
        problem = self.problem

        def reached(worker, goal):
            end = (goal.due or problem.periods) * problem.slots
            return self.efficiency(worker, goal.skill, end + 1)

        for goal in problem.goals:
            self.require(reached(goal.worker, goal) >= goal.efficiency)
        for goal in problem.team_goals:
            may_count = problem.qualified[:, goal.skill] & ~problem.workers.temporary
            counts = {w: self.binary() for w in self.workers if may_count[w]}
            self.require(quicksum(counts.values()) >= goal.workers)
            for w, counted in counts.items():
                self.require(reached(w, goal) >= goal.efficiency * counted)

    def release(self, j):
        release = self.scip.addVar(vtype="I", lb=self.problem.tasks.ready[j], ub=BIG // 2)
        for a, _, lag, kind in (link for link in self.problem.precedences if link.successor == j):
            if kind == LinkKind.FF:
                self.require(self.finish[j] >= self.finish[a] + lag)
            else:
                after = self.start[a] if kind == LinkKind.SS else self.finish[a] + 1
                self.require(release >= after + lag)
        return release

    def add_start(self, j, release, share):
        """It is no sooner than some step of work, or than the release if anything is bought."""
        by_supplier, by_staff = self.binary(), {t: self.binary() for t in self.steps}
        self.require(by_supplier + quicksum(by_staff.values()) == 1)
        self.require(share >= LEAST_SHARE * by_supplier)
        self.require(self.start[j] >= release)
        for t, chosen in by_staff.items():
            self.require(chosen <= self.staffed[j, t])
            self.require(self.start[j] >= t - BIG * (1 - chosen))

    def task_cost(self, j):
        tasks, finish, slots = self.problem.tasks, self.finish[j], self.problem.slots
        kind, cells = tasks.outsourcing[j], list(product(self.workers, self.steps))
        share = self.scip.addVar(
            vtype="C" if kind == Outsourcing.PARTIAL else "B",
            lb=int(tasks.must_outsource[j]),
            ub=int(kind != Outsourcing.NO),
        )
        done = quicksum(self.work[w, j, t] for w, t in cells)
        self.require(done + share * tasks.volume[j] == tasks.volume[j])
        release = self.release(j)
        self.add_start(j, release, share)
        self.require(finish >= release)
        self.require(finish >= tasks.earliest_finish[j])
        self.require(finish >= release - 1 + share * (tasks.outsource_periods[j] * slots))
        for w, t in cells:
            self.require(release <= t + BIG * (1 - self.on[w, j, t]))
            self.require(finish >= t * self.on[w, j, t])
        firm = math.isinf(tasks.late_cost[j])
        late = self.scip.addVar(vtype="I", ub=0 if firm else None)
        self.require(finish <= tasks.due[j] + late * slots)
        return share * tasks.outsource_cost[j] + late * (0 if firm else tasks.late_cost[j])

    def contract_cost(self, w):
        workers = self.problem.workers
        firsts = [1] if workers.under_contract[w] else self.periods
        spans = [range(a, b + 1) for a in firsts for b in self.periods if a <= b]
        signed = {span: self.binary() for span in spans}
        self.require(quicksum(signed.values()) <= 1)
        for j, t in product(self.tasks, self.steps):
            period = math.ceil(t / self.problem.slots)
            self.require(self.on[w, j, t] <= quicksum(signed[s] for s in spans if period in s))
        prices = [workers.hire_cost[w] + workers.period_cost[w] * len(span) for span in spans]
        return quicksum(map(_times, signed.values(), prices))

    def pay(self, w, t):
        problem, workers = self.problem, self.problem.workers
        usual = problem.hours[w, t - 1] * workers.hourly_cost[w]
        extra = workers.overtime_hours[w] / problem.slots * workers.overtime_cost[w]
        busy = quicksum(self.on[w, j, t] for j in self.tasks)
        return _times(busy, usual) + _times(self.overtime[w, t], extra)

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
    model.add_crews()
    model.add_goals()
    cells = list(product(model.workers, model.steps))
    model.scip.setObjective(
        quicksum(model.task_cost(j) for j in model.tasks)
        + quicksum(model.contract_cost(w) for w in model.workers if problem.workers.temporary[w])
        + quicksum(model.pay(*cell) + model.changes(*cell) * problem.change_cost for cell in cells)
    )
    model.scip.optimize()
    return math.inf if model.scip.getStatus() == "infeasible" else model.scip.getObjVal()
