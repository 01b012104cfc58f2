"""The compiled loop: make a move, keep it or undo it, and remember the best valid plan."""

import math

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import by_reference, entry_point, kernel
from lpdc.solve.search.edits import assign, keep, set_output, touch_task, touch_worker, undo
from lpdc.solve.search.layout import Records, Search
from lpdc.solve.search.moves import give_way, make_move
from lpdc.solve.search.objective import COVERED, energy_gain, settle
from lpdc.solve.search.picks import between, uniform
from lpdc.solve.search.repair import repair

ANNEAL, LOAD, FRONT_LOAD = range(3)
_REPAIR_CHANCE = 0.8


@kernel
def _remember_if_best(s: Search) -> None:
    totals, control = s.totals[0], s.control[0]
    if totals.broken:
        return
    cost = totals.cost + control.change_cost * totals.changes
    noise = control.cost_noise
    untidiness = (totals.changes * 2.0 * s.cells.size + totals.runs) * 2.0 * s.holder.size
    untidiness += totals.finishes
    if cost > control.best_cost + noise:
        return
    if cost >= control.best_cost - noise and untidiness >= control.best_untidiness:
        return
    control.best_cost, control.best_untidiness = min(cost, control.best_cost), untidiness
    for worker in range(len(s.workers)):
        if s.workers[worker].unsaved:
            s.workers[worker].unsaved = 0
            for period in range(s.cells.shape[1]):
                s.best_task[worker, period] = s.cells[worker, period].task
                s.best_work[worker, period] = s.cells[worker, period].work


@kernel
def _reweighed(s: Search, weight: float, floor: float, broken: int) -> float:
    control = s.control[0]
    weight *= control.weight_growth if broken else control.weight_decay
    return min(max(weight, floor), 1e6 * floor)


@kernel
def _reweigh(s: Search) -> None:
    """Raise the penalty of each rule that stays broken, lower the others, and price anew."""
    control, totals = s.control[0], s.totals[0]
    totals.cost = totals.energy = 0.0  # summed afresh, so that rounding does not build up
    control.needy_count = control.broken_count = 0
    for task in range(len(s.tasks)):
        facts, state = s.tasks[task], s.task_states[task]
        facts.volume_weight = _reweighed(s, facts.volume_weight, control.volume_floor, state.short)
        facts.time_weight = _reweighed(s, facts.time_weight, control.time_floor, state.mistimed)
        if state.mistimed or state.short or state.cost > 0:
            s.needy[control.needy_count] = task
            if state.mistimed or state.short:
                s.needy[control.needy_count] = s.needy[control.broken_count]
                s.needy[control.broken_count] = task
                control.broken_count += 1
            control.needy_count += 1
        touch_task(s, task)
        state.cost = state.energy = state.capacity = state.done = s.withdrawn[task] = 0.0
    for worker in range(len(s.workers)):
        facts, state = s.workers[worker], s.worker_states[worker]
        facts.goal_weight = _reweighed(s, facts.goal_weight, control.goal_floor, state.behind)
        touch_worker(s, worker, 0)
        touch_worker(s, worker, s.cells.shape[1] - 1)
        state.cost = state.energy = 0.0
        for cell in s.cells[worker]:
            if cell.task != IDLE:
                s.task_states[cell.task].capacity += cell.capacity
                s.task_states[cell.task].done += cell.work
    settle(s)
    keep(s)
    control.since_weighing = 0


@kernel
def _load(s: Search, task_grid: Records, work_grid: Records) -> None:
    for period in range(s.cells.shape[1]):
        for worker in range(len(s.workers)):
            assign(s, worker, period, IDLE)
    for period in range(s.cells.shape[1]):
        for worker in range(len(s.workers)):
            assign(s, worker, period, task_grid[worker, period])
            if s.cells[worker, period].task != IDLE:
                set_output(s, worker, period, 0.0, work_grid[worker, period])
    keep(s)


@kernel
def _keep_unless_worse(s: Search, allowance: float) -> None:
    settle(s)
    if energy_gain(s) <= allowance:
        keep(s)
    else:
        undo(s)


@kernel
def _front_load(s: Search) -> None:
    """Where it costs nothing, all work at full speed and the last period takes what is left."""
    for task in range(len(s.tasks)):
        state = s.task_states[task]
        if state.cells:
            give_way(s, task, s.holder[task, state.last])
            _keep_unless_worse(s, s.control[0].temperature)
    for period in range(s.cells.shape[1] - 1, -1, -1):
        for worker in range(len(s.workers)):
            cell = s.cells[worker, period]
            if cell.task == IDLE or cell.task == cell.previous:
                continue
            if cell.work <= COVERED * s.tasks[cell.task].volume:
                assign(s, worker, period, IDLE)
                _keep_unless_worse(s, s.control[0].cost_noise)


@entry_point
def run(search: Search, job: int, moves: int, task_grid: Records, work_grid: Records) -> None:
    """Do one job. They share an entry point so that the kernels are compiled once."""
    s = by_reference(search)
    control = s.control[0]
    if job == LOAD:
        _load(s, task_grid, work_grid)
    if job == FRONT_LOAD:
        _front_load(s)
    if job != ANNEAL:
        _reweigh(s)  # replays everyone, so that each task's work is done in full
        _remember_if_best(s)
    for _ in range(moves):
        if control.since_weighing >= control.weigh_every:
            _reweigh(s)
        control.since_weighing += 1
        move = s.move_deck[between(s, 0, len(s.move_deck) - 1)]
        make_move(s, move)
        if not control.logged_cells:
            continue
        settle(s)
        allowance = -control.temperature * math.log(uniform(s))
        if energy_gain(s) > allowance and uniform(s) < _REPAIR_CHANCE:
            repair(s)
            settle(s)
        if energy_gain(s) <= allowance:
            keep(s)
            _remember_if_best(s)
        else:
            undo(s)
