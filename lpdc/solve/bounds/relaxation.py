"""The MILP's rows without the learning, ready to be priced. Worker schedules bring it back."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from scipy import sparse

from lpdc.domain import Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.solve.milp import learning, rules, staffing
from lpdc.solve.milp.matrices import totals, variable
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.program import compile_program

# Worker schedules keep all of these but the last: they may be credited with more work than a
# real plan does, which breaks no other rule.
_LEFT_OUT = (
    learning.work_builds_experience,
    learning.experience_transfers,
    learning.work_within_capacity,
    staffing.work_needs_an_assignment,
    staffing.no_work_beyond_the_volume,
)


class Relaxation:
    """Minimise `cost @ values + offset` with `rows @ values + by_candidate @ (x, u) <= limit`.

    `values` are the variables other than assignments x and work u. Rows count periods, not
    hours, so that all their prices are of one size.
    """

    def __init__(self, model: Model, *, branching: bool) -> None:
        self.model, problem, candidates = model, model.problem, model.candidates
        constraints = [row for rule in rules.RULES if rule not in _LEFT_OUT for row in rule(model)]
        temp = np.arange(model.employed.size) // problem.periods
        length = _count("length", temp, model.employed, constraints)
        constraints += _identical_temps_in_order(model, length)
        # What to branch on, with a first guess of the gain in periods of work.
        gains = [
            (model.hired, 1.5),
            (model.bought, 1.5),
            (length, 0.25),
            (model.done.variable, 0.1),
        ]
        gains.append((model.employed, 0.02))
        if branching:
            pair = candidates.task * len(problem.workers) + candidates.worker
            gains.append((_count("periods", candidates.task, model.assigned, constraints), 0.15))
            gains.append((_count("turns", pair, model.assigned, constraints), 0.1))

        self._program = program = compile_program(model.cost(), constraints)
        open_ = program.low < program.high
        fixed = np.where(open_, 0.0, program.low)
        assigned, work = program.columns(model.assigned), program.columns(model.work)
        open_[assigned] = open_[work] = False
        self._columns = np.flatnonzero(open_)
        self.cost, self.offset = program.cost[open_], program.offset + program.cost @ fixed
        self.low, self.high = program.low[open_], program.high[open_]

        needed = program.may_bind()
        rows = program.rows[needed]
        scale = np.where(np.diff(rows[:, work].indptr) > 0, 1 / problem.hours_per_period, 1.0)
        rows = (sparse.diags_array(scale) @ rows).tocsc()
        self.rows = rows[:, open_]
        self.by_candidate = sparse.hstack([rows[:, assigned], rows[:, work]], format="csc")
        self.limit: Floats = program.limit[needed] * scale - rows @ fixed
        self.equal: Bools = program.equal[needed]

        self.period_price = _period_price(problem)
        self.gain = np.zeros(len(self.cost))  # 0 for the continuous variables
        for decisions, gain in gains:
            self.gain[self.places(decisions)] = gain * self.period_price
        self._bought = self.places(model.bought)

    @property
    def highest_cost(self) -> float:
        """No plan costs more, so a bound above it shows that there is none."""
        return float(self.offset + np.maximum(self.cost * self.low, self.cost * self.high).sum())

    def places(self, decisions: cp.Variable) -> Ints:
        """Which of the values are this variable's."""
        columns = self._program.columns(decisions)
        return np.arange(*np.searchsorted(self._columns, [columns.start, columns.stop]))

    def closed_candidates(self, low: Floats) -> Bools:
        """The candidates of the tasks that these lower bounds send to a supplier."""
        sent = np.zeros(len(self.model.problem.tasks), dtype=bool)
        sent[self.model.whole] = low[self._bought] == 1
        return sent[self.model.candidates.task]


def _count(name: str, keys: Ints, binaries: cp.Variable, rows: list[cp.Constraint]) -> cp.Variable:
    """An integer for each key, and the row that makes it the sum of that key's binaries."""
    wanted, most = np.unique(keys, return_counts=True)
    count = variable(name, 0, most, integer=True)
    rows.append(totals(keys, wanted) @ binaries == count)
    return count


def _identical_temps_in_order(model: Model, length: cp.Variable) -> Iterator[cp.Constraint]:
    """Of two temporary workers who could swap places, the first gets the longer contract."""
    problem, workers = model.problem, model.problem.workers
    named = {row.worker for rows in (problem.goals, problem.pins, problem.owners) for row in rows}
    traits = (
        problem.hours,
        problem.experience,
        problem.qualified,
        problem.supervised,
        problem.pace,
    )
    terms = (workers.hire_cost, workers.period_cost, workers.under_contract)
    terms += (workers.hourly_cost, workers.overtime_hours, workers.overtime_cost)
    last_of_kind: dict[bytes, int] = {}
    for temp, worker in enumerate(model.temps.tolist()):
        if worker not in named:
            kind = b"".join(array[worker].tobytes() for array in (*traits, *terms))
            if (earlier := last_of_kind.get(kind)) is not None:
                yield length[temp] <= length[earlier]
                yield model.hired[temp] <= model.hired[earlier]
            last_of_kind[kind] = temp


def _period_price(problem: Problem) -> float:
    """Roughly what one more period of work is worth."""
    tasks, workers = problem.tasks, problem.workers
    bought = tasks.outsource_cost / tasks.volume * problem.hours_per_period
    hired = (workers.period_cost + workers.hire_cost / problem.periods) * workers.temporary
    prices = np.concatenate([bought, hired, tasks.late_cost])
    prices = prices[(prices > 0) & np.isfinite(prices)]
    return float(np.median(prices)) if len(prices) else 1.0
