"""Solving a Program. SCIP and HiGHS are driven directly, other back ends through CVXPY.

CVXPY's own interfaces take no start, raise at a limit, and for SCIP hold the GIL.
"""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import cvxpy as cp
import highspy
import numpy as np
import pyscipopt
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

from lpdc.domain.arrays import Floats
from lpdc.solve.budget import Budget
from lpdc.solve.milp.program import Program
from lpdc.solve.result import OPTIMALITY_GAP

GAP = OPTIMALITY_GAP / 2
POLL_SECONDS = 0.05

# The options that limit a CVXPY back end's seconds and its relative gap.
OTHER_SOLVERS: dict[str, Callable[[float], dict[str, Any]]] = {
    "CBC": lambda seconds: {"maximumSeconds": seconds, "allowableFractionGap": GAP},
    "COPT": lambda seconds: {"TimeLimit": seconds, "RelGap": GAP},
    "CPLEX": lambda seconds: {"cplex_params": {"timelimit": seconds, "mip.tolerances.mipgap": GAP}},
    "GUROBI": lambda seconds: {"TimeLimit": seconds, "MIPGap": GAP},
    "SCIPY": lambda seconds: {"scipy_options": {"time_limit": seconds, "mip_rel_gap": GAP}},
}


@dataclass(frozen=True)
class Job:
    budget: Budget
    start: Floats | None = None
    nodes: int | None = None
    seed: int = 0
    priority: Floats | None = None  # by column: branch on the highest first
    on_bound: Callable[[float], None] | None = None


class Solution(NamedTuple):
    values: Floats | None
    bound: float  # proven; infinite when there is no solution at all


def check_solver(name: str) -> None:
    """Raise ValueError unless the name, in any case, is a back end that can be used here."""
    usable = sorted({"SCIP", "HIGHS", *OTHER_SOLVERS} & set(INSTALLED_MI_SOLVERS))
    if name.upper() not in usable:
        raise ValueError(f"The solver {name!r} is not available. Use one of {', '.join(usable)}.")


def solve_program(program: Program, solver: str, job: Job) -> Solution:
    reduced = program.reduced()
    if reduced is None:
        return Solution(None, math.inf)
    if not reduced.cost.size:
        return Solution(program.low, reduced.offset)
    if job.budget.spent:
        return Solution(None, -math.inf)
    open_ = program.low < program.high
    job = replace(
        job,
        start=None if job.start is None else job.start[open_],
        priority=None if job.priority is None else job.priority[open_],
    )
    match solver.upper():
        case "SCIP":
            values, bound = _run_scip(reduced, job)
        case "HIGHS":
            values, bound = _run_highs(reduced, job)
        case other:
            values, bound = _run_cvxpy(reduced, other, job)
    return Solution(None if values is None else program.restored(values), bound)


def load_highs(program: Program) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("parallel", "off")
    rows, lp = program.rows, highspy.HighsLp()
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_cost_, lp.offset_ = program.cost, program.offset
    lp.col_lower_, lp.col_upper_ = program.low, program.high
    lp.row_lower_, lp.row_upper_ = np.where(program.equal, program.limit, -np.inf), program.limit
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = rows.indptr, rows.indices
    lp.a_matrix_.value_ = rows.data
    if program.integer.any():
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in program.integer]
    highs.passModel(lp)
    return highs


def _run_highs(program: Program, job: Job) -> Solution:
    highs = load_highs(program)
    highs.setOptionValue("time_limit", job.budget.seconds)
    highs.setOptionValue("mip_rel_gap", GAP)
    highs.setOptionValue("random_seed", job.seed % 2**31)
    if job.nodes is not None:
        highs.setOptionValue("mip_max_nodes", job.nodes)
    if job.start is not None:
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    reported = -math.inf

    def check_in(event: Any) -> None:
        nonlocal reported
        if job.on_bound is not None and reported < event.data_out.mip_dual_bound < math.inf:
            reported = event.data_out.mip_dual_bound
            job.on_bound(reported)
        event.interrupt(job.budget.spent)

    highs.cbMipInterrupt.subscribe(check_in)
    with _when_spent(job.budget, lambda: highs.setOptionValue("time_limit", 0.0)):
        highs.run()  # an LP does not check in
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Solution(None, math.inf)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if program.integer.any() and info.valid:
        return Solution(values, info.mip_dual_bound)
    optimal = status == highspy.HighsModelStatus.kOptimal
    return Solution(values, info.objective_function_value if optimal else -math.inf)


def _load_scip(program: Program, job: Job) -> tuple[pyscipopt.Model, list[Any]] | None:
    """None if the budget is spent first."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    columns = [
        scip.addVar(lb=low, ub=high, obj=cost, vtype="I" if integer else "C")
        for low, high, cost, integer in zip(
            program.low, program.high, program.cost, program.integer, strict=True
        )
    ]
    scip.addObjoffset(program.offset)
    terms = [pyscipopt.scip.Term(column) for column in columns]
    ends, places, values = (
        a.tolist() for a in (program.rows.indptr, program.rows.indices, program.rows.data)
    )
    for row, (limit, equal) in enumerate(zip(program.limit.tolist(), program.equal, strict=True)):
        if job.budget.spent:
            return None
        total = pyscipopt.Expr(
            {terms[places[n]]: values[n] for n in range(ends[row], ends[row + 1])}
        )
        scip.addCons(pyscipopt.ExprCons(total, lhs=limit if equal else None, rhs=limit))
    return scip, columns


def _run_scip(program: Program, job: Job) -> Solution:
    if (loaded := _load_scip(program, job)) is None:
        return Solution(None, -math.inf)
    scip, columns = loaded
    if job.start is not None:  # the search's plans are better than those of SCIP's heuristics
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    # SCIP's full cutting costs more here than it saves in nodes.
    scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
    scip.setParams(
        {
            "separating/maxroundsroot": 5,
            "presolving/maxrestarts": 0,
            "estimation/restarts/restartpolicy": "n",
            "limits/gap": GAP,
            "limits/time": min(job.budget.seconds, scip.infinity()),
            "limits/totalnodes": -1 if job.nodes is None else job.nodes,
            "misc/catchctrlc": False,
            "randomization/randomseedshift": job.seed % 2**31,
        }
    )
    if job.priority is not None:
        for column in np.flatnonzero(job.priority):
            scip.chgVarBranchPriority(columns[column], int(job.priority[column]))
    if job.start is not None:
        start = scip.createSol()
        for column, value in zip(columns, job.start, strict=True):
            scip.setSolVal(start, column, value)
        scip.addSol(start)
    if (on_bound := job.on_bound) is not None:

        def report(model: pyscipopt.Model, _: Any) -> None:
            if not model.isInfinity(abs(bound := model.getDualbound())):
                on_bound(bound)

        # Not DUALBOUNDIMPROVED: it also comes when no node is open, with the best cost as bound.
        scip.attachEventHandlerCallback(report, [pyscipopt.SCIP_EVENTTYPE.LPSOLVED])
    # Unlike an interrupt, a new time limit is accepted at every stage of the solve.
    with _when_spent(job.budget, lambda: scip.setParam("limits/time", 0.0)):
        scip.optimizeNogil()
    if scip.getStatus() == "infeasible":
        return Solution(None, math.inf)
    best = scip.getBestSol() if scip.getNSols() else None
    values = None if best is None else np.array([scip.getSolVal(best, c) for c in columns])
    return Solution(values, scip.getDualbound())


@contextlib.contextmanager
def _when_spent(budget: Budget, act: Callable[[], object]) -> Iterator[None]:
    over = threading.Event()

    def watch() -> None:
        while not over.wait(POLL_SECONDS):
            if budget.spent:
                act()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def _run_cvxpy(program: Program, solver: str, job: Job) -> Solution:
    """These back ends take no start and no node limit, and give a bound only when they finish."""
    integer = np.nonzero(program.integer) if program.integer.any() else False
    x = cp.Variable(len(program.cost), integer=integer)
    rows, equal, finite = program.rows, program.equal, np.isfinite(program.high)
    constraints = [
        rows[equal] @ x == program.limit[equal],
        rows[~equal] @ x <= program.limit[~equal],
        x >= program.low,
        x[finite] <= program.high[finite],
    ]
    problem = cp.Problem(cp.Minimize(program.cost @ x), constraints)
    options = OTHER_SOLVERS[solver](min(job.budget.seconds, 1e9))
    try:
        # Unlike `solve`, these steps do not warn of a solution that a limit cut short.
        data, chain, inverse = problem.get_problem_data(solver)
        solution = chain.invert(chain.solve_via_data(problem, data, solver_opts=options), inverse)
    except cp.SolverError:
        return Solution(None, -math.inf)
    if solution.status == cp.INFEASIBLE:
        return Solution(None, math.inf)
    values = solution.primal_vars.get(x.id)
    if solution.status != cp.OPTIMAL:
        return Solution(values, -math.inf)
    return Solution(values, solution.opt_val - GAP * abs(solution.opt_val) + program.offset)
