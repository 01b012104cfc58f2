"""A second chance for a move that would be rejected: mend the tasks that it has upset."""

from lpdc.domain import IDLE
from lpdc.solve.search.chance import between, uniform
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import assign, can_do, clear, has_room, pick_member, set_overtime
from lpdc.solve.search.experience import efficiency_at, experience_before
from lpdc.solve.search.layout import BEFORE, NOBODY, NOW, Search
from lpdc.solve.search.objective import PARTIAL, WHOLE, shortfall
from lpdc.solve.search.picks import open_window, pick_held_step, pick_holder


@kernel
def _trim(s: Search, task: int) -> None:
    """Free the steps that the task can do without."""
    state = s.task_states[task]
    for _ in range(state.cells - 1):
        step = pick_held_step(s, task)
        worker = pick_member(s, task, step)
        if s.cells[worker, step].capacity > -shortfall(s, task):
            return
        assign(s, worker, step, IDLE)


@kernel
def _adjust_overtime(s: Search, task: int, missing: float) -> float:
    """Add overtime while work is missing, or drop what is spare. Returns what is then missing."""
    state = s.task_states[task]
    for step in range(state.first, state.last + 1):
        worker = s.holder[task, step]
        while worker != NOBODY:
            cell, overtime = s.cells[worker, step], s.workers[worker].overtime
            extra = overtime * cell.capacity / (cell.hours + cell.overtime * overtime)
            if missing > 0 and extra > 0 and not cell.overtime:
                set_overtime(s, worker, step, 1)
                missing -= extra
            elif missing + extra <= 0 and cell.overtime:
                set_overtime(s, worker, step, 0)
                missing += extra
            worker = cell.mate
    return missing


@kernel
def _extend(s: Search, task: int, worker: int, missing: float) -> float:
    """Give the task free steps of one worker. Returns what is then missing."""
    first, last = open_window(s, task)
    skill, experience = s.tasks[task].skill, -1.0
    for step in range(max(first, s.worker_states[worker].busy_until), last + 1):
        cell = s.cells[worker, step]
        if cell.task == IDLE and has_room(s, task, step) and can_do(s, worker, step, task):
            if experience < 0:
                experience = experience_before(s, worker, step, skill)
            assign(s, worker, step, task)
            work = cell.hours * efficiency_at(s, worker, skill, experience)
            experience += work
            missing -= work
            if missing <= 0:
                break
    return missing


@kernel
def _top_up(s: Search, task: int) -> None:
    """Give the task free steps of its own workers, or of those that the move has touched."""
    control, facts = s.control[0], s.tasks[task]
    missing, count = shortfall(s, task), control.logged_workers
    if control.has_overtime and uniform(s) < 0.15:  # it can be cheaper than another paid step
        _adjust_overtime(s, task, missing)
        return
    if s.task_states[task].cells and (not facts.handover or uniform(s) < 0.3):
        missing = _extend(s, task, pick_holder(s, task), missing)
    offset = between(s, 0, count - 1)
    for index in range(min(count, 4)):
        if missing > 0:
            missing = _extend(s, task, s.logged_workers[(index + offset) % count], missing)
    if missing > 0 and control.has_overtime and uniform(s) < 0.7:
        missing = _adjust_overtime(s, task, missing)
    if facts.outsourcing == WHOLE and missing > 0.5 * facts.volume:
        clear(s, task)


@kernel
def repair(s: Search) -> None:
    """After a settled move: tasks with steps to spare give them to those that it left short."""
    control = s.control[0]
    touched = control.logged_tasks
    for index in range(touched):
        task = s.logged_tasks[index]
        if control.has_overtime and shortfall(s, task) < 0 and uniform(s) < 0.5:
            _adjust_overtime(s, task, shortfall(s, task))
        elif shortfall(s, task) < -0.2 * control.cell_hours:
            _trim(s, task)
    budget = 6
    for index in range(touched):
        task = s.logged_tasks[index]
        state = s.task_states[task]
        wanted = state.short or (s.tasks[task].outsourcing == PARTIAL and state.cells > 0)
        wanted = wanted or (state.cells == 0 and s.task_log[task].cells > 0 and index > 0)
        if budget and wanted and shortfall(s, task) > 0:
            _top_up(s, task)
            budget -= 1
    if s.totals[NOW].cells < s.totals[BEFORE].cells and uniform(s) < 0.5:
        for _ in range(min(3, control.needy_count)):
            task = s.needy[between(s, 0, control.needy_count - 1)]
            if not s.task_states[task].logged and shortfall(s, task) > 0:
                _top_up(s, task)
            if s.totals[NOW].cells >= s.totals[BEFORE].cells:
                return
