"""lpdc's peers: the paper's model on general solvers, lpdc's MILP alone, and an interval model."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.peers.intervals import solve_intervals
from benchmarks.peers.paper import PaperModel
from benchmarks.peers.solvers import GRID, SOLVERS
from lpdc.domain import Problem
from lpdc.solve.result import Progress, Result, SolveOptions

PEERS = ("lpdc-milp", "cp-sat-intervals", *SOLVERS)


def solve_with_peer(peer: str, problem: Problem, time_limit: float, seed: int = 0) -> Result:
    """The time limit covers building the model. The plan has not been checked."""
    began = time.monotonic()
    trace: list[Progress] = []

    def on_plan(cost: float) -> None:
        trace.append(Progress(time.monotonic() - began, cost, 0.0, peer))

    if peer == "lpdc-milp":
        from lpdc.solve import solve  # highspy clashes with OR-Tools, so only where needed

        return solve(problem, SolveOptions(time_limit, seed, method="milp"))
    if peer == "cp-sat-intervals":
        found = solve_intervals(problem, began + time_limit, seed, on_plan)
        objective = found.cost(problem).total if found else None
        return Result(found, objective, 0.0, time.monotonic() - began, trace=tuple(trace))
    volume = problem.tasks.volume
    if peer == "cp-sat":
        volume = np.ceil(np.round(volume * GRID, 6)) / GRID
    model = PaperModel(replace(problem, tasks=replace(problem.tasks, volume=volume)))
    values, bound = SOLVERS[peer](model.program, began + time_limit, seed, on_plan)
    seconds, bound = time.monotonic() - began, max(bound, 0.0)
    if values is None:
        return Result(None, None, bound, seconds)
    plan = model.plan(values, problem.tasks.volume)
    cost = plan.cost(problem).total
    trace.append(Progress(seconds, cost, bound, peer))
    return Result(plan, cost, bound, seconds, trace=tuple(trace))
