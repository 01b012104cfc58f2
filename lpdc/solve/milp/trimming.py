"""Taking out of a solver's plan what it does not need: empty assignments and unused overtime.

The model lets work be 0 where rule 4 wants it above 0, which keeps its bound a proof. An empty
assignment that some rule needs stays, with a trace of work.
"""

from dataclasses import replace

import numpy as np

from lpdc.domain import LinkKind, Outsourcing, Plan, Problem
from lpdc.domain.arrays import Bools, Floats
from lpdc.domain.experience import row_efficiencies
from lpdc.domain.plan import shortest_contracts
from lpdc.domain.timing import earliest_timing, pull_back, supplier_time
from lpdc.solve.milp.plans import NOTHING

_TRACE_OF_A_SHARE = 1e-15  # starts a task at its release (rule 17) at a cost that rounds to 0


def trimmed(problem: Problem, plan: Plan) -> Plan:
    """Tasks and contracts then end as early as they can."""
    volume, pinned = problem.tasks.volume[plan.task], is_pinned(problem, plan)
    stays = (plan.work > NOTHING * volume) | repeats_previous(problem, plan)
    while True:  # each row that stays can call for more
        starts, share = _early_starts(problem, plan, stays)
        finish = earliest_timing(problem, plan.task[stays], plan.step[stays], share).finish
        needed = stays | starts | (pinned & (plan.step <= finish[plan.task]))
        needed = _with_whole_crews(problem, plan, needed)
        if np.array_equal(needed, stays):
            break
        stays = needed
    rows = np.flatnonzero(stays)
    plan = replace(plan, work=np.maximum(plan.work, NOTHING * volume / 10))
    plan = plan.with_rows(rows[np.lexsort((plan.step[rows], plan.worker[rows]))])
    return replace(
        plan,
        outsourced_share=share,
        finish=finish,
        contracts=shortest_contracts(problem, plan.worker, plan.step),
        overtime=_overtime_in_use(problem, plan),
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


def _with_whole_crews(problem: Problem, plan: Plan, stays: Bools) -> Bools:
    """These rows, with those that give their crews a supervisor and enough members."""
    stays, crew = stays.copy(), plan.task * (problem.steps + 1) + plan.step
    leads = ~problem.supervised[plan.worker, problem.tasks.skill[plan.task]]
    spare = np.flatnonzero(~stays & np.isin(crew, crew[stays]))
    for row in spare[np.argsort(~leads[spare], kind="stable")]:
        members = stays & (crew == crew[row])
        too_few = members.sum() < problem.tasks.min_workers[plan.task[row]]
        stays[row] = too_few or not leads[members].any()
    return stays


def _early_starts(problem: Problem, plan: Plan, stays: Bools) -> tuple[Bools, Floats]:
    """The rows, or else the shares, that start each task in time for those that wait for that."""
    starts, share = np.zeros_like(stays), plan.outsourced_share.copy()
    if not any(link.kind == LinkKind.SS for link in problem.precedences):
        return starts, share
    first_work = plan.finish + 1
    np.minimum.at(first_work, plan.task[stays], plan.step[stays])
    last_release = np.minimum(first_work, plan.finish - supplier_time(problem, share) + 1)
    start_by, _ = pull_back(problem, plan.finish, lambda task, _: int(last_release[task]))
    for task in np.flatnonzero((share == 0) & (start_by < first_work)):
        in_time = np.flatnonzero((plan.task == task) & (plan.step <= start_by[task]))
        if len(in_time):
            starts[in_time[plan.step[in_time].argmax()]] = True
        elif problem.tasks.outsourcing[task] == Outsourcing.PARTIAL:
            share[task] = _TRACE_OF_A_SHARE
    return starts, share


def _overtime_in_use(problem: Problem, plan: Plan) -> Floats:
    if not plan.overtime.any():
        return plan.overtime
    without = plan.hours(problem) * row_efficiencies(problem, plan)
    return plan.overtime * (plan.work > without + NOTHING * problem.slot_hours)
