"""The rules of a plan as sparse matrix constraints. docs/model.md has the formulas."""

from collections.abc import Callable, Iterator

import cvxpy as cp
import numpy as np

from lpdc.domain import Outsourcing
from lpdc.domain.arrays import Bools, Ints
from lpdc.solve.milp.learning import (
    experience_transfers,
    goals_are_reached,
    work_builds_experience,
    work_within_capacity,
)
from lpdc.solve.milp.matrices import matrix, spans, totals
from lpdc.solve.milp.model import Model

Rule = Callable[[Model], Iterator[cp.Constraint]]

_MOST_CHECKPOINTS = 16


def one_task_a_worker(model: Model) -> Iterator[cp.Constraint]:
    """Rule 1; equation 1."""
    worker, period = model.distinct(model.candidates.worker)
    regular = ~model.problem.workers.temporary[worker]  # contracts hold the others to one task
    yield model.tasks_of(worker[regular], period[regular]) <= 1


def one_worker_a_task(model: Model) -> Iterator[cp.Constraint]:
    """Rule 1; equations 2 and 3."""
    task, period = model.distinct(model.candidates.task)
    whole = model.problem.tasks.outsourcing[task] == Outsourcing.WHOLE
    yield model.workers_on(task, period) + model.share_of(task, whole) <= 1


def work_needs_an_assignment(model: Model) -> Iterator[cp.Constraint]:
    """Rule 4; equation 30, with the best efficiency that can be reached by that period."""
    decided = np.flatnonzero(~model.scope.kept)
    yield model.work[decided] <= cp.multiply(model.most_work[decided], model.assigned[decided])


def volume_is_covered(model: Model) -> Iterator[cp.Constraint]:
    """Rule 5; equations 11 and 12."""
    yield _covered(model) >= model.problem.tasks.volume
    yield model.share_of(model.whole) == model.bought


def no_work_beyond_the_volume(model: Model) -> Iterator[cp.Constraint]:
    """Rule 5, where the paper's equation 13 lets people learn from work that does not exist."""
    yield _covered(model) <= model.problem.tasks.volume


def tasks_take_whole_periods(model: Model) -> Iterator[cp.Constraint]:
    """Implied by rules 4 and 5, but not for fractions of an assignment: the paper's m."""
    task = np.flatnonzero(model.problem.tasks.outsourcing != Outsourcing.PARTIAL)
    needed = model.windows.assignments[task]
    yield (
        totals(model.candidates.task, task) @ model.assigned + model.share_of(task, needed)
        >= needed
    )


def finished_tasks_stay_finished(model: Model) -> Iterator[cp.Constraint]:
    """Equation 36."""
    task, period = _undecided_finishes(model)
    yield model.done_by(task, period) <= model.done_by(task, period + 1)


def no_work_after_the_finish(model: Model) -> Iterator[cp.Constraint]:
    """Rule 6; equation 14."""
    task, period = model.distinct(model.candidates.task)
    late = period > model.windows.earliest_finish[task]
    task, period = task[late], period[late]
    yield model.workers_on(task, period) + model.done_by(task, period - 1) <= 1


def no_finish_before_the_work(model: Model) -> Iterator[cp.Constraint]:
    """Equation 37, counting the supplier's part from when it can be back.

    Other rules imply it for whole assignments, so a long window needs only some of its rows.
    """
    tasks = model.problem.tasks
    task, period = _undecided_finishes(model)
    checked = period % (1 + np.bincount(task)[task] // _MOST_CHECKPOINTS) == 0
    task, period = task[checked], period[checked]
    back = period >= model.windows.release[task] + tasks.outsource_periods[task] - 1
    counts = back | (tasks.outsourcing[task] == Outsourcing.PARTIAL)
    covered = model.work_until(task, period) + model.share_of(task, tasks.volume[task] * counts)
    yield cp.multiply(tasks.volume[task], model.done_by(task, period)) <= covered


def no_work_before_the_release(model: Model) -> Iterator[cp.Constraint]:
    """Rule 6; equation 18, summed over workers and joined with equation 14."""
    (before, after, lag), windows = model.links, model.windows
    last = np.minimum(windows.latest_finish[before] + lag, windows.latest_finish[after])
    link, period = spans(np.maximum(windows.release[after], 1), last + 1)
    begun = model.workers_on(after[link], period) + model.done_by(after[link], period - 1)
    yield begun <= model.done_by(before[link], period - 1 - lag[link])


def successors_finish_later(model: Model) -> Iterator[cp.Constraint]:
    """Rule 6: a task takes time after its release, and the staff may need more than that."""
    tasks, windows, after = model.problem.tasks, model.windows, model.links.successor
    shortest = windows.shortest[after]
    whole = tasks.outsourcing[after] == Outsourcing.WHOLE
    _, too_soon = _finishes_within(model, shortest, np.ones_like(whole))
    yield too_soon <= 0
    staff = windows.staff_span[after]
    task, too_soon = _finishes_within(model, staff, whole & (staff > shortest))
    yield too_soon <= model.share_of(task)
    lead = tasks.outsource_periods[after].astype(np.int64)
    task, too_soon = _finishes_within(model, lead, whole & (lead > shortest))
    yield too_soon <= 1 - model.share_of(task)


def suppliers_take_their_time(model: Model) -> Iterator[cp.Constraint]:
    """Rule 6. Finishes are whole periods, which rounds the supplier's time up."""
    tasks, (before, after, lag) = model.problem.tasks, model.links
    task, lead = np.arange(len(tasks)), tasks.outsource_periods
    yield model.share_of(task, lead) <= model.finish(task) - model.windows.release + 1
    yield model.share_of(after, lead[after]) <= model.finish(after) - model.finish(before) - lag


def due_dates_are_met(model: Model) -> Iterator[cp.Constraint]:
    """Rule 7; equation 20."""
    task = np.arange(len(model.problem.tasks))
    yield model.done_by(task, np.minimum(model.windows.latest_finish, model.problem.deadline)) >= 1


def work_within_contracts(model: Model) -> Iterator[cp.Constraint]:
    """Rule 8; replaces equations 16 and 17."""
    temp, column = np.divmod(np.arange(model.employed.size), model.problem.periods)
    yield model.tasks_of(model.temps[temp], column + 1) <= model.employed


def contracts_are_unbroken(model: Model) -> Iterator[cp.Constraint]:
    """Rule 8; replaces equations 15 and 38. Each rise in `employed` is a start; there is one."""
    cell = np.arange(model.employed.size)
    temp, column = np.divmod(cell, model.problem.periods)
    later = cell[column > 0]
    employed_before = matrix(later, later - 1, 1.0, (len(cell), len(cell))) @ model.employed
    yield model.employed - employed_before <= model.starts
    yield totals(temp, np.arange(len(model.temps))) @ model.starts == model.hired


def pins_are_kept(model: Model) -> Iterator[cp.Constraint]:
    """Rule 10. Qualifications need no row: the unqualified have no variables."""
    worker, task, first, last = np.array(model.problem.pins, dtype=np.int64).reshape(-1, 4).T
    # Nobody works in period 0, so its row fails, as a pin before the horizon does.
    pin, period = spans(np.maximum(first, 0), np.clip(last, 0, model.problem.periods) + 1)
    yield model.is_on(worker[pin], task[pin], period) + model.done_by(task[pin], period - 1) >= 1


RULES: tuple[Rule, ...] = (
    one_task_a_worker,
    one_worker_a_task,
    work_needs_an_assignment,
    work_builds_experience,
    experience_transfers,
    work_within_capacity,
    volume_is_covered,
    no_work_beyond_the_volume,
    tasks_take_whole_periods,
    finished_tasks_stay_finished,
    no_work_after_the_finish,
    no_finish_before_the_work,
    no_work_before_the_release,
    successors_finish_later,
    suppliers_take_their_time,
    due_dates_are_met,
    work_within_contracts,
    contracts_are_unbroken,
    goals_are_reached,
    pins_are_kept,
)


def _covered(model: Model) -> cp.Expression:
    tasks = model.problem.tasks
    task = np.arange(len(tasks))
    return model.work_until(task, model.problem.periods) + model.share_of(task, tasks.volume)


def _undecided_finishes(model: Model) -> tuple[Ints, Ints]:
    """The (task, period) pairs for which `done` is open."""
    return spans(model.windows.earliest_finish, model.windows.latest_finish)


def _finishes_within(model: Model, span: Ints, among: Bools) -> tuple[Ints, cp.Expression]:
    """For the chosen links: 1 in the periods that show a successor taking less than `span`."""
    (before, after, lag), windows = model.links, model.windows
    last = np.minimum(windows.latest_finish[before] + lag + span - 1, windows.latest_finish[after])
    link, period = spans(windows.earliest_finish[after], np.where(among, last + 1, 0))
    released = model.done_by(before[link], period - (span + lag)[link])
    return after[link], model.done_by(after[link], period) - released
