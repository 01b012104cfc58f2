"""The MILP's rows without the learning, ready to be priced. Worker schedules bring it back."""

from collections.abc import Iterable, Iterator, Sequence

import cvxpy as cp
import numpy as np
from scipy import sparse

from lpdc.domain import Problem
from lpdc.domain.arrays import Bools, Floats, Ints
from lpdc.solve.milp.matrices import totals, variable
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.program import compile_program
from lpdc.solve.milp.rules import Rule, constraints_of


class Relaxation:
    """Minimise `cost @ values + supply_cost @ supply + offset` within the rows' limits.

    The rows are `rows @ values + by_supply @ supply`. The schedules give the `supplied` variables,
    and `values` are the others. Rows count steps, not hours, so that their prices are of one size.
    """

    def __init__(
        self,
        model: Model,
        rules: Iterable[Rule],
        supplied: Sequence[cp.Variable],
        *,
        branching: bool,
    ) -> None:
        self.model, problem, candidates = model, model.problem, model.candidates
        constraints = constraints_of(model, rules)
        temp = np.arange(model.employed.size) // problem.periods
        length = _count("length", temp, model.employed, constraints)
        constraints += _identical_temps_in_order(model, length)
        # What to branch on, with a first guess of the gain in steps of work.
        gains = [
            (model.hired, 1.5 * problem.slots),
            (model.bought, 1.5),
            (length, 0.25 * problem.slots),
            (model.done.variable, 0.1),
        ]
        gains.append((model.employed, 0.02))
        if branching:
            pair = candidates.task * len(problem.workers) + candidates.worker
            gains.append((_count("steps", candidates.task, model.assigned, constraints), 0.15))
            gains.append((_count("turns", pair, model.assigned, constraints), 0.1))

        mentions = sum(0 * cp.sum(each) for each in supplied if each.size)  # even if no row does
        self._program = program = compile_program(model.cost() + mentions, constraints)
        open_ = program.low < program.high
        fixed = np.where(open_, 0.0, program.low)
        every = np.arange(len(open_))
        supply = np.concatenate([every[program.columns(each)] for each in supplied])
        open_[supply], fixed[supply] = False, 0.0
        self._columns = np.flatnonzero(open_)
        self.cost, self.offset = program.cost[open_], program.offset + program.cost @ fixed
        self.low, self.high = program.low[open_], program.high[open_]
        self.supply_cost: Floats = program.cost[supply]
        # No plan costs more, so a bound above it shows that there is none.
        extremes = np.maximum(program.cost * program.low, program.cost * program.high)
        self.highest_cost = float(program.offset + extremes.sum())

        needed = program.may_bind()
        rows = program.rows[needed]
        in_hours = np.diff(rows[:, program.columns(model.work)].indptr) > 0
        scale = np.where(in_hours, 1 / problem.slot_hours, 1.0)
        rows = (sparse.diags_array(scale) @ rows).tocsc()
        self.rows, self.by_supply = rows[:, open_], rows[:, supply]
        self.limit: Floats = program.limit[needed] * scale - rows @ fixed
        self.equal: Bools = program.equal[needed]

        self.step_price = _step_price(problem)
        self.gain = np.zeros(len(self.cost))  # 0 for the continuous variables
        for decisions, gain in gains:
            self.gain[self.places(decisions)] = gain * self.step_price
        self._bought = self.places(model.bought)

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
    pay = (workers.hourly_cost, workers.overtime_hours, workers.overtime_cost)
    last_of_kind: dict[bytes, int] = {}
    for temp, worker in enumerate(model.temps.tolist()):
        if worker not in named:
            kind = b"".join(array[worker].tobytes() for array in (*traits, *terms, *pay))
            if (earlier := last_of_kind.get(kind)) is not None:
                yield length[temp] <= length[earlier]
                yield model.hired[temp] <= model.hired[earlier]
            last_of_kind[kind] = temp


def _step_price(problem: Problem) -> float:
    """Roughly what one more step of work is worth."""
    tasks, workers = problem.tasks, problem.workers
    bought = tasks.outsource_cost / tasks.volume * problem.hours_per_period
    hired = (workers.period_cost + workers.hire_cost / problem.periods) * workers.temporary
    hourly = np.append(workers.hourly_cost, workers.overtime_cost) * problem.hours_per_period
    prices = np.concatenate([bought, hired, hourly, tasks.late_cost]) / problem.slots
    prices = prices[(prices > 0) & np.isfinite(prices)]
    return float(np.median(prices)) if len(prices) else 1.0
