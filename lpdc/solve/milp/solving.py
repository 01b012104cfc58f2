"""Solving the model: whole, or only for the amounts of work."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import Outsourcing, Plan, Problem, check_plan
from lpdc.domain.arrays import Floats
from lpdc.solve.budget import Budget
from lpdc.solve.milp.backends import Job, check_solver, solve_program
from lpdc.solve.milp.matrices import variable
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.plans import read_plan, with_decisions_of
from lpdc.solve.milp.program import Program, compile_program
from lpdc.solve.milp.rules import constraints_of
from lpdc.solve.milp.scope import amounts_scope, whole_scope
from lpdc.solve.milp.trimming import is_pinned, repeats_previous, trimmed

FAIR_PART = 0.25  # of a step: what an assignment that has to stay gets, if that costs nothing
GRACE_SECONDS = 1.0  # granted after a limit, so that the best solution is not lost


class Answer(NamedTuple):
    plan: Plan | None  # the rule checker accepts it
    bound: float  # as the solver gave it; `Result` holds it against the plan

    @property
    def infeasible(self) -> bool:
        return self.plan is None and self.bound == math.inf


def solve_model(
    problem: Problem,
    *,
    seconds: float,
    start: Plan | None = None,
    nodes: int | None = None,
    solver: str = "SCIP",
    seed: int = 0,
    stop: threading.Event | None = None,
    on_bound: Callable[[float], None] | None = None,
) -> Answer:
    """Solve the MILP from the start plan, which is ignored unless it is valid."""
    check_solver(solver)
    budget = Budget.of(seconds, stop=stop)
    if start is not None and check_plan(problem, start):
        start = None
    if budget.spent:
        return Answer(start, 0.0)
    model = Model(problem, whole_scope(problem))
    if model.windows.impossible.any():
        return Answer(start, math.inf)
    program = compile_program(model.objective(), constraints_of(model))
    job = Job(budget, None, nodes, seed, _priorities(model, program), on_bound)
    if start is not None:
        completed = solve_program(with_decisions_of(start, model, program), "HIGHS", Job(budget))
        job = replace(job, start=completed.values)
    values, bound = solve_program(program, solver, job)
    found = None
    if values is not None:
        grace = max(budget.seconds, GRACE_SECONDS)
        found = optimise_amounts(problem, read_plan(model, program, values), seconds=grace)
    plans = [plan for plan in (start, found) if plan is not None]
    best = min(plans, key=lambda plan: round(plan.cost(problem).objective, 6), default=None)
    return Answer(best, max(bound, 0.0))


def optimise_amounts(
    problem: Problem, plan: Plan, *, seconds: float, stop: threading.Event | None = None
) -> Plan | None:
    """The cheapest amounts of work and outsourcing for the plan's assignments and finishes.

    At that cost, work is done as early as it can be. The plan's own amounts only say who counts
    toward a team goal. None if no amounts keep the rules, or time runs out.
    """
    job = Job(Budget.of(seconds, stop=stop))
    model = Model(problem, amounts_scope(problem, plan))
    in_a_crew = problem.tasks.min_workers[plan.task] > 1
    held = np.flatnonzero(is_pinned(problem, plan) | repeats_previous(problem, plan) | in_a_crew)
    part = variable("part", 0, FAIR_PART * model.most_work[held])
    constraints = [*constraints_of(model), part <= model.work[held]]
    program = with_decisions_of(plan, model, compile_program(model.cost(), constraints))
    program = replace(program, integer=np.zeros_like(program.integer))
    share = program.columns(model.share)
    if np.any(problem.tasks.outsourcing == Outsourcing.PARTIAL):
        if (cheapest := solve_program(program, "HIGHS", job).values) is None:
            return None
        high = program.high.copy()
        high[share] = np.clip(cheapest[share], program.low[share], high[share])
        program = replace(program, high=high)
    reward = np.zeros_like(program.cost)
    reward[program.columns(model.work)] = problem.steps + 1 - plan.step
    reward[program.columns(part)] = 2 * problem.steps
    if (values := solve_program(replace(program, cost=-reward), "HIGHS", job).values) is None:
        return None
    found = trimmed(problem, read_plan(model, program, values))
    return None if check_plan(problem, found) else found


def _priorities(model: Model, program: Program) -> Floats:
    """Branching on what costs money moves the bound; assignments can wait."""
    priority = np.zeros_like(program.cost)
    for rank, decisions in enumerate(
        (model.done.variable, model.employed, model.bought, model.hired), 1
    ):
        priority[program.columns(decisions)] = rank
    return priority
