"""The model's variables, their prices, and the sums that its rules speak of."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from lpdc.domain import IDLE, UNPLANNED, LinkKind, Outsourcing, Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.domain.problem import whole_steps
from lpdc.solve.milp.events import Event
from lpdc.solve.milp.learners import Cells
from lpdc.solve.milp.matrices import binaries, picks, spans, totals, totals_between, variable
from lpdc.solve.milp.scope import Scope


class Links(NamedTuple):
    """Links of one kind: each successor waits until `delay` steps after an event."""

    predecessor: Ints
    successor: Ints
    delay: Ints
    event: Event  # of the predecessor


class Model:
    def __init__(self, problem: Problem, scope: Scope) -> None:
        self.problem, self.scope = problem, scope
        self.candidates, self.windows = scope.candidates, scope.windows
        self._add_assignments()
        self._add_crews()
        self._add_experience()
        self._add_timing()
        self._add_suppliers()
        self._add_contracts()

    def _add_assignments(self) -> None:
        """By candidate: the paper's x and u."""
        scope, candidates = self.scope, self.candidates
        self.most_work = np.minimum(
            candidates.hours * candidates.efficiency, self.problem.tasks.volume[candidates.task]
        )
        self.assigned = variable(
            "assigned", np.full(len(candidates.task), scope.kept), 1, integer=True
        )
        self.work = variable("work", 0, self.most_work)

    def _add_crews(self) -> None:
        tasks, candidates = self.problem.tasks, self.candidates
        # By task and step, for the tasks that can have several workers: any are on it.
        self.crews = self.distinct(candidates.task, tasks.max_workers[candidates.task] > 1)
        self.crewed = binaries("crewed", len(self.crews[0]))
        # By worker and task, for the tasks that may not be handed over: ever works on it.
        pairs = np.array([candidates.worker, candidates.task])[:, ~tasks.handover[candidates.task]]
        earlier = np.array(self.problem.owners, dtype=np.int64).reshape(-1, 2).T
        self.owners: Ints = np.unique(np.hstack([pairs, earlier]), axis=1)
        began_it = np.isin(self.pair(*self.owners), self.pair(*earlier))
        self.owns = variable("owns", began_it, 1, integer=True)

    def _add_experience(self) -> None:
        """By worker, skill and step: the paper's e and e', less what is left of the start's."""
        self.cells = Cells(self.problem, self.scope)
        self.learned = variable("learned", np.zeros_like(self.cells.room), np.inf)  # at its end
        self.learned_before = self.cells.previous @ self.learned
        self.moved = variable("moved", 0, self.cells.room)
        # By team goal and worker who can count toward it: does.
        teams = [self.problem.team_of(goal) for goal in self.problem.team_goals]
        pairs = [(goal, worker) for goal, team in enumerate(teams) for worker in team]
        self.team_members: Ints = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        self.counts = binaries("counts", len(pairs))

    def _add_timing(self) -> None:
        release, earliest, latest = self.windows[:3]
        links = np.array(self.problem.precedences, dtype=np.int64).reshape(-1, 4)
        fs, ss, ff = (links[links[:, 3] == kind, :3].T for kind in LinkKind)
        self.done = Event("done", np.arange(len(latest)), earliest, latest, integer=True)
        # An earlier start never harms, so a solver has no reason to leave it a fraction.
        self.begun = Event("begun", np.unique(ss[0]), release, latest, integer=False)
        self.release_links = (
            Links(fs[0], fs[1], fs[2] + 1, self.done),
            Links(ss[0], ss[1], ss[2], self.begun),
        )
        self.finish_links = Links(ff[0], ff[1], ff[2], self.done)

    def _add_suppliers(self) -> None:
        tasks, exact = self.problem.tasks, self.problem.supplier_steps
        self.whole = np.flatnonzero(tasks.outsourcing == Outsourcing.WHOLE)
        self.partial: Bools = tasks.outsourcing == Outsourcing.PARTIAL
        self.delivery: Ints = whole_steps(exact)  # of all of the task
        self.lead: Floats = np.where(self.partial, np.minimum(exact, self.delivery), self.delivery)
        may_buy = (tasks.outsourcing != Outsourcing.NO) | tasks.must_outsource
        self.share = variable("share", tasks.must_outsource, may_buy)
        self.bought = binaries("bought", len(self.whole))

    def _add_contracts(self) -> None:
        """Temporary worker x period, then by temporary worker."""
        workers = self.problem.workers
        self.temps = np.flatnonzero(workers.temporary)
        may_start = ~workers.under_contract[self.temps, None] | (
            np.arange(self.problem.periods) == 0
        )
        self.employed = binaries("employed", may_start.size)
        self.starts = variable("starts", 0, may_start)
        self.hired = binaries("hired", len(self.temps))

    def share_of(self, task: Ints, weight: ArrayLike = 1.0) -> cp.Expression:
        return picks(task, self.share.size, weight) @ self.share

    def workers_on(self, task: Ints, step: Ints, among: Bools | bool = True) -> cp.Expression:
        """How many there are, counting only the candidates `among`."""
        keys = np.where(among, self.key(self.candidates.task, self.candidates.step), -1)
        return totals(keys, self.key(task, step)) @ self.assigned

    def staffed(self, task: Ints, step: Ints) -> cp.Expression:
        """1 where anybody works on the task in the step."""
        alone = self.problem.tasks.max_workers[self.candidates.task] == 1
        crewed = totals(self.key(*self.crews), self.key(task, step)) @ self.crewed
        return self.workers_on(task, step, alone) + crewed

    def worker_steps(self) -> tuple[Ints, Ints]:
        """The (worker, step) pairs that can hold an assignment."""
        return self.distinct(self.candidates.worker)

    def tasks_of(self, worker: Ints, step: Ints) -> cp.Expression:
        keys = self.key(self.candidates.worker, self.candidates.step)
        return totals(keys, self.key(worker, step)) @ self.assigned

    def is_on(self, worker: Ints, task: Ints, step: Ints) -> cp.Expression:
        """1 where the worker is assigned to the task in the step."""
        candidates = self.candidates
        keys = self.key(self.pair(candidates.worker, candidates.task), candidates.step)
        return totals(keys, self.key(self.pair(worker, task), step)) @ self.assigned

    def total_until(self, amounts: cp.Variable, task: Ints, step: ArrayLike) -> cp.Expression:
        """The task's `assigned` or `work` by the end of the step. Of work, it is the paper's s."""
        keys = self.key(self.candidates.task, self.candidates.step)
        return totals_between(keys, self.key(task, 0), self.key(task, step)) @ amounts

    def best_step(self) -> Floats:
        """By task: the most work that one worker can do in a step."""
        best = np.zeros(len(self.problem.tasks))
        np.maximum.at(best, self.candidates.task, self.most_work)
        return best

    def key(self, owner: Ints, step: ArrayLike) -> Ints:
        """One integer for a task's or worker's step, sorted by owner first. Step 0 has no work."""
        return np.asarray(owner * (self.problem.steps + 1) + np.maximum(step, 0))

    def pair(self, worker: Ints, task: Ints) -> Ints:
        """One integer for a worker and a task."""
        return worker * len(self.problem.tasks) + task

    def distinct(self, owner: Ints, among: Bools | slice = slice(None)) -> tuple[Ints, Ints]:
        """The (owner, step) pairs among the candidates, for an owner given by candidate."""
        keys = self.key(owner, self.candidates.step)[among]
        return np.divmod(np.unique(keys), self.problem.steps + 1)

    def cost(self) -> cp.Expression:
        """Rules 11 and 18; equation 21."""
        tasks, workers = self.problem.tasks, self.problem.workers
        return (
            tasks.outsource_cost @ self.share
            + workers.hire_cost[self.temps] @ self.hired
            + np.repeat(workers.period_cost[self.temps], self.problem.periods) @ self.employed
            + self.pay()
            + self._late_costs()
        )

    def pay(self) -> cp.Expression:
        return self.candidates.pay @ self.assigned

    def _late_costs(self) -> cp.Expression:
        """A task pays if it is unfinished when it is due, and again after each period's length."""
        tasks, slots = self.problem.tasks, self.problem.slots
        most = np.where(np.isinf(tasks.late_cost), 0, -((tasks.due - self.done.last) // slots))
        task, periods = spans(np.zeros_like(most), most)
        return tasks.late_cost[task] @ (1 - self.done.by(task, tasks.due[task] + periods * slots))

    def objective(self) -> cp.Expression:
        """The cost, and the price of each worker-step that differs from the previous plan."""
        previous, candidates = self.problem.previous, self.candidates
        if previous is None:
            return self.cost()
        before = previous[candidates.worker, candidates.step - 1]
        effect = (before == IDLE).astype(float) - (before == candidates.task)
        if_all_idle = np.count_nonzero((previous != IDLE) & (previous != UNPLANNED))
        return self.cost() + self.problem.change_cost * (if_all_idle + effect @ self.assigned)
