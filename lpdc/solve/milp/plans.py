"""From a plan to the model's integer variables, and from a solver's values back to a plan."""

from dataclasses import replace

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import TOLERANCE, Bools, Floats
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.timing import earliest_timing
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.program import Program

NOTHING = TOLERANCE / 100  # of a task's volume: less than this is a solver's rounding


def with_decisions_of(plan: Plan, model: Model, program: Program) -> Program:
    """The LP that is left when every integer variable is as in the plan."""
    problem, candidates = model.problem, model.candidates
    period = np.arange(problem.periods + 1)
    employed = np.zeros(problem.hours.shape, dtype=bool)
    for worker, first, last in plan.contracts:
        employed[worker, first - 1 : last] = True
    values = np.zeros(len(program.cost))
    for variable, value in (
        (
            model.assigned,
            plan.task_grid(problem)[candidates.worker, candidates.period - 1] == candidates.task,
        ),
        (model.done, period >= plan.finish[:, None]),
        (model.bought, plan.outsourced_share[model.whole].round()),
        (model.employed, employed[model.temps]),
        (model.hired, employed[model.temps].any(axis=1)),
    ):
        values[program.columns(variable)] = value.ravel()
    return program.fixing(program.integer, np.clip(values, program.low, program.high))


def read_plan(model: Model, program: Program, values: Floats) -> Plan:
    """The decisions as the solver left them, with its rounding and its idle assignments."""
    problem, candidates = model.problem, model.candidates
    chosen = values[program.columns(model.assigned)] > 0.5
    share = np.clip(values[program.columns(model.share)], 0, 1)
    share[share < NOTHING] = 0
    share[share > 1 - NOTHING] = 1
    share[model.whole] = share[model.whole].round()
    unfinished = values[program.columns(model.done)].reshape(-1, problem.periods + 1) < 0.5
    worker, period = candidates.worker[chosen], candidates.period[chosen]
    work = values[program.columns(model.work)][chosen]
    contracts = shortest_contracts(problem, worker, period)
    return Plan(
        worker, period, candidates.task[chosen], work, share, unfinished.sum(axis=1), contracts
    )


def without_empty_assignments(problem: Problem, plan: Plan) -> Plan:
    """Drop assignments without work, and end tasks and contracts as early as they can.

    The model lets work be 0 where rule 4 wants it above 0, which keeps its bound a proof. Such
    an assignment stays, with a trace of work, if a pin needs it or it saves a change.
    """
    volume = problem.tasks.volume[plan.task]
    stays = (plan.work > NOTHING * volume) | repeats_previous(problem, plan)
    pinned = is_pinned(problem, plan)
    timing = earliest_timing(problem, plan.task[stays], plan.step[stays], plan.outsourced_share)
    stays |= pinned & (plan.step <= timing.finish[plan.task])
    rows = np.flatnonzero(stays)
    rows = rows[np.lexsort((plan.step[rows], plan.worker[rows]))]
    worker, period = plan.worker[rows], plan.step[rows]
    return replace(
        plan,
        worker=worker,
        step=period,
        task=plan.task[rows],
        work=np.maximum(plan.work, NOTHING * volume / 10)[rows],
        finish=timing.finish,
        contracts=shortest_contracts(problem, worker, period),
    )


def is_pinned(problem: Problem, plan: Plan) -> Bools:
    """By row of the schedule."""
    pinned = np.full(problem.hours.shape, -1)
    grid = plan.task_grid(problem)
    for worker, task, first, last in problem.pins:
        cells = (worker, slice(max(first - 1, 0), max(last, 0)))
        pinned[cells][grid[cells] == task] = task
    return pinned[plan.worker, plan.step - 1] == plan.task


def repeats_previous(problem: Problem, plan: Plan) -> Bools:
    """By row of the schedule: dropping it would be paid for as a change."""
    if problem.previous is None or problem.change_cost == 0:
        return np.zeros(len(plan.task), dtype=bool)
    return problem.previous[plan.worker, plan.step - 1] == plan.task
