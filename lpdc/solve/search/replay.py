"""Replay one worker's steps: what they can do, what they do, what they cost.

Only the workers that a move touches are replayed. Each takes as much of a task as the others have
left, so the work on record is always possible, and more work for someone else can only help.
"""

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import set_output
from lpdc.solve.search.experience import (
    clear_gains,
    collect_gains,
    efficiency_at,
    experience_before,
    experience_now,
    gain,
)
from lpdc.solve.search.layout import LEAST_PENALTY, NOBODY, NOW, Search

_NOISE = 1e-9


@kernel
def _work_through(s: Search, worker: int, start: int, end: int) -> None:
    row, control, overtime = s.cells[worker], s.control[0], s.workers[worker].overtime
    for step in range(start, end):
        if row[step].task != IDLE:
            s.withdrawn[row[step].task] += row[step].work
    current, skill, experience = IDLE, 0, 0.0
    for step in range(start, end):
        cell = row[step]
        task = cell.task
        if task == IDLE:
            continue
        if task != current or control.fading:
            current, skill = task, s.tasks[task].skill
            experience = experience_now(s, worker, skill, step)
        hours = cell.hours + cell.overtime * overtime
        capacity = hours * efficiency_at(s, worker, skill, experience)
        state = s.task_states[task]
        left = s.tasks[task].volume - state.ordered - state.done + s.withdrawn[task]
        work = max(0.0, min(capacity, left))
        s.withdrawn[task] -= cell.work
        if abs(capacity - cell.capacity) + abs(work - cell.work) > _NOISE:
            set_output(s, worker, step, capacity, work)
        if control.learning:
            experience += work
            gain(s, skill, step, work)


@kernel
def _contract(s: Search, worker: int) -> tuple[float, int]:
    """The cost of the shortest contract (rules 8 and 12), and its unused steps at both ends."""
    facts, row, slots = s.workers[worker], s.cells[worker], s.control[0].slots
    first, last = 0, len(row) - 1
    while last >= 0 and row[last].task == IDLE:
        last -= 1
    if last < 0:
        return 0.0, 0
    while not facts.under_contract and row[first].task == IDLE:
        first += 1
    periods = last // slots - first // slots + 1
    return facts.hire_cost + facts.period_cost * periods, periods * slots - (last - first + 1)


@kernel
def _missed_goals(s: Search, worker: int, at_the_end: bool) -> tuple[int, float]:
    """How many, and by how much experience. Those at the end use the gains of the replay."""
    missed, distance, index = 0, 0.0, s.workers[worker].first_goal
    while index != NOBODY:
        goal = s.goals[index]
        index = goal.next
        if (goal.end == s.cells.shape[1]) != at_the_end:
            continue
        if at_the_end:
            missing = goal.experience - experience_now(s, worker, goal.skill, goal.end)
        else:
            missing = goal.experience - experience_before(s, worker, goal.end, goal.skill)
        if missing > _NOISE:
            missed += 1
            distance += missing + LEAST_PENALTY * s.control[0].cell_hours
    return missed, distance


@kernel
def replay_worker(s: Search, worker: int) -> None:
    facts, state, control = s.workers[worker], s.worker_states[worker], s.control[0]
    steps = s.cells.shape[1]
    if control.learning:
        collect_gains(s, worker, state.stale_from)
    _work_through(s, worker, state.stale_from, steps if control.learning else state.stale_to)
    state.stale_to = 0
    behind, distance = _missed_goals(s, worker, True)
    if control.learning:
        clear_gains(s, worker, steps)
    behind_sooner, distance_sooner = _missed_goals(s, worker, False)
    behind, penalty = behind + behind_sooner, facts.goal_weight * (distance + distance_sooner)
    contract_cost, unused = _contract(s, worker) if facts.temporary else (0.0, 0)
    cost = state.pay + contract_cost
    # Without this, nothing shows that a contract is close to being a period shorter.
    penalty -= control.contract_credit * facts.period_cost * unused / control.slots
    penalty += control.contract_markup * contract_cost

    totals = s.totals[NOW]
    totals.cost += cost - state.cost
    totals.energy += cost + penalty - state.energy
    totals.broken += behind - state.behind
    state.cost, state.energy, state.behind = cost, cost + penalty, behind
