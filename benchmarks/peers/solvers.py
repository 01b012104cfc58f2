"""A Program on each general solver, with that solver's default settings.

Each solver is imported where it is used, since OR-Tools and highspy bring clashing copies of HiGHS.
"""

import math
import os
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peers.program import Program, Row
from lpdc.domain.arrays import Floats

GRID = 100  # CP-SAT has only integers, so it counts hundredths of an hour
PRECISION = 10**6  # and takes coefficients to six decimals

OnPlan = Callable[[float], None]


class Answer(NamedTuple):
    values: Floats | None
    bound: float  # infinite when infeasible


def _seconds_until(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0.01)


def on_scip(program: Program, deadline: float, seed: int, on_plan: OnPlan) -> Answer:
    from pyscipopt import SCIP_EVENTTYPE, Model, quicksum

    model = Model()
    model.hideOutput()
    variables = [
        model.addVar(vtype="I" if v.integer else "C", ub=v.upper, obj=v.cost)
        for v in program.variables
    ]
    for terms, limit, equal in program.rows:
        total = quicksum(float(c) * variables[v] for c, v in terms)
        model.addCons(total == limit if equal else total <= limit)
    model.attachEventHandlerCallback(
        lambda *_: on_plan(model.getSolObjVal(model.getBestSol())), [SCIP_EVENTTYPE.BESTSOLFOUND]
    )
    model.setParams(
        {"limits/time": _seconds_until(deadline), "randomization/randomseedshift": seed}
    )
    model.optimize()
    if model.getStatus() == "infeasible":
        return Answer(None, math.inf)
    values = np.array([model.getVal(v) for v in variables]) if model.getNSols() else None
    return Answer(values, model.getDualbound())


def on_highs(program: Program, deadline: float, seed: int, on_plan: OnPlan) -> Answer:
    import highspy

    highs = highspy.Highs()
    highs.silent()
    upper, integer, cost = map(np.array, zip(*program.variables, strict=True))
    columns = np.arange(len(upper))
    highs.addVars(len(columns), np.zeros(len(columns)), upper)
    highs.changeColsCost(len(columns), columns, cost)
    highs.changeColsIntegrality(len(columns), columns, integer.astype(np.uint8))
    rows = program.rows
    coefficients, indices = zip(*(term for row in rows for term in row.terms), strict=True)
    highs.addRows(
        len(rows),
        np.array([row.limit if row.equal else -math.inf for row in rows]),
        np.array([row.limit for row in rows]),
        len(indices),
        np.cumsum([0, *(len(row.terms) for row in rows[:-1])]),
        np.array(indices),
        np.array(coefficients),
    )
    highs.cbMipImprovingSolution += lambda event: on_plan(event.data_out.objective_function_value)
    highs.setOptionValue("random_seed", seed)
    highs.setOptionValue("time_limit", _seconds_until(deadline))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Answer(None, math.inf)
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Answer(np.array(highs.getSolution().col_value) if found else None, info.mip_dual_bound)


def _in_integers(row: Row, steps: list[int]) -> tuple[list[int], int]:
    """The row's coefficients and limit on the grid, rounded so that no invalid plan gets in."""
    exact = [round(c * GRID * PRECISION / steps[v], 3) for c, v in row.terms]
    limit = round(row.limit * GRID * PRECISION, 3)
    if row.equal:
        return list(map(round, exact)), round(limit)
    return list(map(math.ceil, exact)), math.floor(limit)


def cp_sat_solver(deadline: float, seed: int) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.random_seed = seed
    # With fewer than eight workers CP-SAT leaves out most of its search strategies.
    solver.parameters.num_workers = max(8, os.cpu_count() or 1)
    solver.parameters.max_time_in_seconds = _seconds_until(deadline)
    return solver


def on_cp_sat(program: Program, deadline: float, seed: int, on_plan: OnPlan) -> Answer:
    """Its bound holds for plans on the grid only."""
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            on_plan(self.objective_value)

    model, weighted_sum = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    steps = [1 if v.integer else GRID for v in program.variables]
    variables, costs = [], []
    for v, step in zip(program.variables, steps, strict=True):
        variables.append(model.new_int_var(0, math.floor(round(v.upper * step, 6)), ""))
        costs.append(v.cost / step)
    for row in program.rows:
        coefficients, limit = _in_integers(row, steps)
        total = weighted_sum([variables[v] for _, v in row.terms], coefficients)
        model.add_linear_constraint(total, limit if row.equal else cp_model.INT_MIN, limit)
    model.minimize(weighted_sum(variables, costs))
    solver = cp_sat_solver(deadline, seed)
    status = solver.solve(model, Reporter())
    if status == cp_model.INFEASIBLE:
        return Answer(None, math.inf)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = np.array([solver.value(v) for v in variables]) / steps if found else None
    return Answer(values, solver.best_objective_bound)


SOLVERS = {"scip": on_scip, "highs": on_highs, "cp-sat": on_cp_sat}
