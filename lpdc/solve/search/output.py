"""Replay one worker's periods: what they can do, what they do, what they cost.

Only the workers that a move touches are replayed. Each takes as much of a task as the others have
left, so the work on record is always possible, and more work for someone else can only help.
"""

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import set_output
from lpdc.solve.search.layout import LEAST_PENALTY, Search

_NOISE = 1e-9


@kernel
def efficiency_at(s: Search, skill: int, experience: float) -> float:
    facts = s.skills[skill]
    efficiency = facts.ceiling
    if experience < facts.mastery:
        for index in range(facts.pieces_from, facts.pieces_to):
            piece = s.pieces[index]
            efficiency = min(efficiency, piece.intercept + piece.slope * experience)
    return efficiency


@kernel
def _experience(s: Search, worker: int, skill: int) -> float:
    """Own and transferred experience, with what `s.gained` holds (rule 3)."""
    facts, aptitude = s.skills[skill], s.aptitudes[worker, skill]
    moved = aptitude.moved
    for index in range(facts.sources_from, facts.sources_to):
        moved += s.sources[index].share * s.gained[s.sources[index].skill]
    return aptitude.own + s.gained[skill] + min(moved, facts.transfer_cap)


@kernel
def _recall(s: Search, worker: int, end: int) -> None:
    row = s.cells[worker]
    for period in range(end):
        if row[period].task != IDLE:
            s.gained[s.tasks[row[period].task].skill] += row[period].work


@kernel
def _forget(s: Search, worker: int, end: int) -> None:
    row, last = s.cells[worker], IDLE
    for period in range(end):
        task = row[period].task
        if task != last and task != IDLE:
            s.gained[s.tasks[task].skill] = 0.0
            last = task


@kernel
def experience_before(s: Search, worker: int, period: int, skill: int) -> float:
    if not s.control[0].learning:
        return 0.0
    _recall(s, worker, period)
    experience = _experience(s, worker, skill)
    _forget(s, worker, period)
    return experience


@kernel
def _work_through(s: Search, worker: int, start: int, end: int) -> None:
    row = s.cells[worker]
    for period in range(start, end):
        if row[period].task != IDLE:
            s.withdrawn[row[period].task] += row[period].work
    current, skill, experience = IDLE, 0, 0.0
    for period in range(start, end):
        cell = row[period]
        task = cell.task
        if task == IDLE:
            continue
        if task != current:
            current, skill = task, s.tasks[task].skill
            experience = _experience(s, worker, skill)
        capacity = cell.hours * efficiency_at(s, skill, experience)
        left = s.tasks[task].volume - s.task_states[task].done + s.withdrawn[task]
        work = max(0.0, min(capacity, left))
        s.withdrawn[task] -= cell.work
        if abs(capacity - cell.capacity) + abs(work - cell.work) > _NOISE:
            set_output(s, worker, period, capacity, work)
        experience += work
        s.gained[skill] += work


@kernel
def _contract_cost(s: Search, worker: int) -> float:
    """The shortest contract that covers the work (rule 8)."""
    facts, row = s.workers[worker], s.cells[worker]
    first, last = 0, len(row) - 1
    while last >= 0 and row[last].task == IDLE:
        last -= 1
    if last < 0:
        return 0.0
    while not facts.under_contract and row[first].task == IDLE:
        first += 1
    return facts.hire_cost + facts.period_cost * (last - first + 1)


@kernel
def replay_worker(s: Search, worker: int) -> None:
    facts, state, control = s.workers[worker], s.worker_states[worker], s.control[0]
    periods = s.cells.shape[1]
    if control.learning:
        _recall(s, worker, state.stale_from)
    _work_through(s, worker, state.stale_from, periods if control.learning else state.stale_to)
    state.stale_to = 0
    if control.learning:
        _forget(s, worker, periods)
    behind, penalty = 0, 0.0
    for index in range(facts.goals_from, facts.goals_to):
        goal = s.goals[index]
        missing = goal.experience - experience_before(s, worker, goal.periods, goal.skill)
        if missing > _NOISE:
            behind += 1
            penalty += facts.goal_weight * (missing + LEAST_PENALTY * control.cell_hours)
    cost = _contract_cost(s, worker) if facts.temporary else 0.0

    totals = s.totals[0]
    totals.cost += cost - state.cost
    totals.energy += cost + penalty - state.energy
    totals.broken += behind - state.behind
    state.cost, state.energy, state.behind = cost, cost + penalty, behind
