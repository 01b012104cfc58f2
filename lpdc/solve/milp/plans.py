"""From a plan to the model's integer variables, and from a solver's values back to a plan."""

import numpy as np

from lpdc.domain import Plan
from lpdc.domain.arrays import TOLERANCE, Bools, Floats
from lpdc.domain.experience import goal_efficiencies
from lpdc.domain.plan import shortest_contracts
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.program import Program

NOTHING = TOLERANCE / 100  # of a task's volume: less than this is a solver's rounding


def with_decisions_of(plan: Plan, model: Model, program: Program) -> Program:
    """The LP that is left when every integer variable is as in the plan."""
    problem, candidates = model.problem, model.candidates
    cells = candidates.worker, candidates.step - 1
    same_shift = (plan.overtime_grid(problem)[cells] > 0) == (candidates.overtime > 0)
    employed = np.zeros((len(problem.workers), problem.periods), dtype=bool)
    for worker, first, last in plan.contracts:
        employed[worker, first - 1 : last] = True
    values = np.zeros(len(program.cost))
    for variable, value in (
        (model.assigned, (plan.task_grid(problem)[cells] == candidates.task) & same_shift),
        (model.crewed, np.isin(model.key(*model.crews), model.key(plan.task, plan.step))),
        (model.owns, np.isin(model.pair(*model.owners), model.pair(plan.worker, plan.task))),
        (model.counts, _best_of_each_team(plan, model)),
        (model.done.variable, model.done.step >= plan.finish[model.done.task]),
        (model.bought, plan.outsourced_share[model.whole].round()),
        (model.employed, employed[model.temps]),
        (model.hired, employed[model.temps].any(axis=1)),
    ):
        values[program.columns(variable)] = value.ravel()
    return program.fixing(program.integer, np.clip(values, program.low, program.high))


def _best_of_each_team(plan: Plan, model: Model) -> Bools:
    goal_of, worker = model.team_members
    counts = np.zeros(len(worker), dtype=bool)
    for number, goal in enumerate(model.problem.team_goals):
        team = np.flatnonzero(goal_of == number)
        reached = goal_efficiencies(model.problem, plan, goal)[worker[team]]
        counts[team[np.argsort(-reached)[: goal.workers]]] = True
    return counts


def read_plan(model: Model, program: Program, values: Floats) -> Plan:
    """The decisions as the solver left them, with its rounding and its idle assignments."""
    chosen = values[program.columns(model.assigned)] > 0.5
    share = np.clip(values[program.columns(model.share)], 0, 1)
    share[share < NOTHING] = 0
    share[share > 1 - NOTHING] = 1
    share[model.whole] = share[model.whole].round()
    worker, task, step = (column[chosen] for column in model.candidates[:3])
    return Plan(
        worker=worker,
        step=step,
        task=task,
        work=values[program.columns(model.work)][chosen],
        outsourced_share=share,
        finish=model.done.steps_from(values[program.columns(model.done.variable)]),
        contracts=shortest_contracts(model.problem, worker, step),
        overtime=model.candidates.overtime[chosen],
    )
