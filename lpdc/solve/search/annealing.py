"""The compiled loop: make a move, keep it or undo it, and remember the best valid plan."""

import math

from lpdc.domain import IDLE
from lpdc.solve.search.chance import between, uniform
from lpdc.solve.search.change_log import keep, touch_task, touch_worker, undo
from lpdc.solve.search.compiler import by_reference, entry_point, kernel
from lpdc.solve.search.delays import delays_allow
from lpdc.solve.search.edits import assign, set_output, set_overtime
from lpdc.solve.search.layout import BEST, NOW, Records, Search
from lpdc.solve.search.moves import make_move, obey_pins
from lpdc.solve.search.objective import compare_ties, energy_gain, settle
from lpdc.solve.search.polish import front_load, polish
from lpdc.solve.search.rebuild import construct
from lpdc.solve.search.repair import repair
from lpdc.solve.search.team_goals import assign_goals

ANNEAL, LOAD, CONSTRUCT, FRONT_LOAD, URGENT_FIRST, START_SOONER = range(6)
_REPAIR_CHANCE = 0.8
_RELIEF_CHANCE = 0.5  # of forecasting a move that only less risk could justify


@kernel
def _remember_if_best(s: Search) -> None:
    totals, control = s.totals[NOW], s.control[0]
    if totals.broken:
        return
    cost, noise = totals.cost + control.change_cost * totals.changes, control.cost_noise
    cost += control.delay_cost + control.switch_cost * (totals.stretches + totals.handovers)
    if cost > control.best_cost + noise:
        return
    if cost >= control.best_cost - noise and compare_ties(s, BEST) >= 0:
        return
    control.best_cost, s.totals[BEST] = min(cost, control.best_cost), totals
    for task in range(len(s.dates)):
        s.dates[task].best_order = s.task_states[task].ordered
    for worker in range(len(s.workers)):
        if s.workers[worker].unsaved:
            s.workers[worker].unsaved = 0
            for step in range(s.cells.shape[1]):
                saved, cell = s.best[worker, step], s.cells[worker, step]
                saved.task, saved.work, saved.overtime = cell.task, cell.work, cell.overtime


@kernel
def _reweighed(s: Search, weight: float, floor: float, broken: int) -> float:
    control = s.control[0]
    weight *= control.weight_growth if broken else control.weight_decay
    return min(max(weight, floor), 1e6 * floor)


@kernel
def _reweigh_date(s: Search, task: int) -> bool:
    """Returns whether its risk is too high, and may yet fall."""
    control, date = s.control[0], s.dates[task]
    risky = date.risk > date.allowed
    date.weight = min(
        _reweighed(s, date.weight, control.risk_floor, int(risky)), control.risk_price
    )
    return bool(risky and date.weight < control.risk_price)


@kernel
def _reweigh(s: Search) -> None:
    """Raise the penalty of each rule that stays broken, lower the others, and price anew."""
    control, totals = s.control[0], s.totals[NOW]
    totals.cost = totals.energy = 0.0  # summed afresh, so that rounding does not build up
    control.needy_count = control.broken_count = 0
    assign_goals(s)
    for task in s.by_urgency:
        facts, state = s.tasks[task], s.task_states[task]
        facts.volume_weight = _reweighed(s, facts.volume_weight, control.volume_floor, state.short)
        facts.time_weight = _reweighed(s, facts.time_weight, control.time_floor, state.mistimed)
        broken = state.mistimed or state.short
        if control.forecasting and _reweigh_date(s, task):
            broken = 1
        if broken or state.cost > 0:
            s.needy[control.needy_count] = task
            if broken:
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
        state.cost = state.energy = state.pay = 0.0
        for cell in s.cells[worker]:
            if cell.task != IDLE:
                s.task_states[cell.task].capacity += cell.capacity
                s.task_states[cell.task].done += cell.work
                state.pay += cell.hours * facts.hourly_cost + cell.overtime * facts.overtime_pay
    settle(s)
    keep(s)
    control.since_weighing = 0
    delays_allow(s, math.inf)


@kernel
def _load(s: Search, grid: Records) -> None:
    for step in range(s.cells.shape[1]):
        for worker in range(len(s.workers)):
            assign(s, worker, step, IDLE)
    for step in range(s.cells.shape[1]):
        for worker in range(len(s.workers)):
            saved = grid[worker, step]
            assign(s, worker, step, saved.task)
            if s.cells[worker, step].task != IDLE:
                set_output(s, worker, step, 0.0, saved.work)
                set_overtime(s, worker, step, saved.overtime)


@kernel
def _construct(s: Search) -> None:
    for task in s.by_urgency:
        obey_pins(s, task)
        settle(s)
    construct(s)


@kernel
def _has_changed_work(s: Search) -> bool:
    for index in range(s.control[0].logged_cells):
        entry = s.cell_log[index]
        cell = s.cells[entry.worker, entry.step]
        if cell.task != entry.task or cell.capacity != entry.capacity or cell.work != entry.work:
            return True
    return False


@kernel
def _is_accepted(s: Search, allowance: float) -> bool:
    """A forecast takes longer than a move, so it is made only where it could matter."""
    control = s.control[0]
    if not (control.forecasting and _has_changed_work(s)):
        return energy_gain(s) <= allowance
    room = allowance - energy_gain(s)
    if room < min(-control.delay_charge, 0.0) or (room < 0 and uniform(s) > _RELIEF_CHANCE):
        return False
    return delays_allow(s, room)


@kernel
def _anneal(s: Search, moves: int) -> None:
    control = s.control[0]
    for _ in range(moves):
        if control.since_weighing >= control.weigh_every:
            _reweigh(s)
        control.since_weighing += 1
        make_move(s, s.move_deck[between(s, 0, len(s.move_deck) - 1)])
        if not (control.logged_cells or control.logged_tasks):
            continue
        settle(s)
        allowance = -control.temperature * math.log(uniform(s))
        if energy_gain(s) > allowance and uniform(s) < _REPAIR_CHANCE:
            repair(s)
            settle(s)
        if _is_accepted(s, allowance):
            keep(s)
            _remember_if_best(s)
        else:
            undo(s)


@entry_point
def run(search: Search, job: int, moves: int, grid: Records) -> None:
    """Do one job. They share an entry point so that the kernels are compiled once."""
    s = by_reference(search)
    if job == ANNEAL:
        _anneal(s, moves)
        return
    if job == LOAD:
        _load(s, grid)
    elif job == CONSTRUCT:
        _construct(s)
    elif job == FRONT_LOAD:
        front_load(s)
    else:
        polish(s, job == URGENT_FIRST)
    _reweigh(s)  # replays everyone, so that each task's work is done in full
    _remember_if_best(s)
