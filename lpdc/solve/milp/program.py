"""A CVXPY problem compiled to matrices, in the one form that every back end is given."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from lpdc.domain.arrays import Bools, Floats

FEASIBILITY = 1e-6  # relative; for rows that are decided before a solver sees them


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x + offset` with `rows @ x <= limit`, and equality where `equal`."""

    cost: Floats
    offset: float
    rows: sparse.csr_array
    limit: Floats
    equal: Bools
    low: Floats
    high: Floats
    integer: Bools
    places: dict[int, slice]  # the columns of each CVXPY variable, by its id

    def columns(self, variable: cp.Variable) -> slice:
        return self.places.get(variable.id, slice(0, 0))

    def fixing(self, columns: Bools, values: Floats) -> "Program":
        low, high = (np.where(columns, values, side) for side in (self.low, self.high))
        return replace(self, low=low, high=high)

    def may_bind(self) -> Bools:
        """By row: false where the columns' own bounds already keep it."""
        most = self.rows.maximum(0) @ self.high + self.rows.minimum(0) @ self.low
        return self.equal | (most > self.limit)

    def reduced(self) -> "Program | None":
        """Without fixed columns and rows that always hold; None if some row never does.

        CVXPY's SCIP interface, for one, would take `0 x >= 1` for satisfied.
        """
        open_ = self.low < self.high
        fixed = np.where(open_, 0.0, self.low)
        limit = self.limit - self.rows @ fixed
        slack = FEASIBILITY * np.maximum(np.abs(self.limit), 1.0)
        rows, low, high = self.rows[:, open_], self.low[open_], self.high[open_]
        rows.eliminate_zeros()
        empty = np.diff(rows.indptr) == 0
        if np.any(empty & (np.where(self.equal, -np.abs(limit), limit) < -slack)):
            return None
        needed = ~empty & self.may_bind()
        return Program(
            self.cost[open_],
            self.offset + float(self.cost @ fixed),
            rows[needed],
            limit[needed],
            self.equal[needed],
            low,
            high,
            self.integer[open_],
            {},
        )

    def restored(self, reduced_values: Floats) -> Floats:
        """All columns' values, from those of `reduced()`."""
        values = self.low.copy()
        values[self.low < self.high] = reduced_values
        return values


def compile_program(objective: cp.Expression, constraints: Iterable[cp.Constraint]) -> Program:
    problem = cp.Problem(cp.Minimize(objective), list(constraints))
    data, _, inverse = problem.get_problem_data(cp.HIGHS)
    compiled, count = data["param_prob"], len(data["c"])
    integer = np.zeros(count, dtype=bool)
    integer[data["int_vars_idx"]] = True
    first = compiled.var_id_to_col
    return Program(
        cost=data["c"],
        offset=float(inverse[-1]["offset"]),
        rows=sparse.csr_array(data["A"]),
        limit=data["b"],
        equal=np.arange(len(data["b"])) < data["dims"].zero,
        low=data["lower_bounds"] if count else np.zeros(0),
        high=data["upper_bounds"] if count else np.zeros(0),
        integer=integer,
        places={v.id: slice(first[v.id], first[v.id] + v.size) for v in compiled.variables},
    )
