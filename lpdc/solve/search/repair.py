"""A second chance for a move that would be rejected: mend the tasks that it has upset."""

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import assign, can_do, clear
from lpdc.solve.search.layout import NOBODY, Search
from lpdc.solve.search.objective import PARTIAL, WHOLE, shortfall
from lpdc.solve.search.output import efficiency_at, experience_before
from lpdc.solve.search.picks import between, open_window, pick_held_period, uniform


@kernel
def _trim(s: Search, task: int) -> None:
    """Free the periods that the task can do without."""
    state = s.task_states[task]
    for _ in range(state.cells - 1):
        period = pick_held_period(s, task)
        worker = s.holder[task, period]
        if s.cells[worker, period].capacity > -shortfall(s, task):
            return
        assign(s, worker, period, IDLE)


@kernel
def _top_up(s: Search, task: int) -> None:
    """Give the task free periods of the workers that the move has touched."""
    first, last = open_window(s, task)
    control, skill = s.control[0], s.tasks[task].skill
    missing, count = shortfall(s, task), control.logged_workers
    offset = between(s, 0, count - 1)
    for index in range(min(count, 4)):
        worker = s.logged_workers[(index + offset) % count]
        experience = -1.0
        for period in range(first, last + 1):
            cell = s.cells[worker, period]
            if cell.task != IDLE or s.holder[task, period] != NOBODY:
                continue
            if can_do(s, worker, period, task):
                if experience < 0:
                    experience = experience_before(s, worker, period, skill)
                assign(s, worker, period, task)
                work = cell.hours * efficiency_at(s, skill, experience)
                experience += work
                missing -= work
                if missing <= 0:
                    return
    if s.tasks[task].outsourcing == WHOLE and missing > 0.5 * s.tasks[task].volume:
        clear(s, task)


@kernel
def repair(s: Search) -> None:
    """After a settled move: tasks with periods to spare give them to those that it left short."""
    touched = s.control[0].logged_tasks
    for index in range(touched):
        task = s.logged_tasks[index]
        if shortfall(s, task) < -0.2 * s.control[0].cell_hours:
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
    if s.totals[0].cells < s.totals[1].cells and uniform(s) < 0.5:
        for _ in range(min(3, s.control[0].needy_count)):
            task = s.needy[between(s, 0, s.control[0].needy_count - 1)]
            if not s.task_states[task].logged and shortfall(s, task) > 0:
                _top_up(s, task)
            if s.totals[0].cells >= s.totals[1].cells:
                return
