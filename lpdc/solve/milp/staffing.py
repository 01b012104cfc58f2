"""The rules on who may be on what, and on how much work there is."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from lpdc.domain import Outsourcing
from lpdc.solve.milp.matrices import matrix, picks, spans, totals
from lpdc.solve.milp.model import Model
from lpdc.solve.time_windows import SLACK


def one_task_a_worker(model: Model) -> Iterator[cp.Constraint]:
    """Rule 1; equation 1."""
    worker, step = model.worker_steps()
    regular = ~model.problem.workers.temporary[worker]  # contracts hold the others to one task
    yield model.tasks_of(worker[regular], step[regular]) <= 1


def one_crew_a_task(model: Model) -> Iterator[cp.Constraint]:
    """Rule 1; equations 2 and 3. Most crews are one worker."""
    task, step = model.distinct(model.candidates.task)
    whole = model.problem.tasks.outsourcing[task] == Outsourcing.WHOLE
    yield model.staffed(task, step) + model.share_of(task, whole) <= 1


def crews_have_their_size(model: Model) -> Iterator[cp.Constraint]:
    """Rule 13."""
    tasks, (task, step) = model.problem.tasks, model.crews
    yield model.workers_on(task, step) >= cp.multiply(tasks.min_workers[task], model.crewed)
    yield model.workers_on(task, step) <= cp.multiply(tasks.max_workers[task], model.crewed)


def no_handover(model: Model) -> Iterator[cp.Constraint]:
    """Rule 14."""
    tasks, candidates, owners = model.problem.tasks, model.candidates, model.pair(*model.owners)
    pairs = model.pair(candidates.worker, candidates.task)
    pair, step = model.distinct(pairs, ~tasks.handover[candidates.task])
    yield model.is_on(*np.divmod(pair, len(tasks)), step) <= totals(owners, pair) @ model.owns
    task = np.flatnonzero(~tasks.handover)
    yield totals(model.owners[1], task) @ model.owns <= tasks.max_workers[task]


def only_owners_work(model: Model) -> Iterator[cp.Constraint]:
    """Implied by rule 14, but not for fractions of an owner."""
    pairs = model.pair(model.candidates.worker, model.candidates.task)
    volume = model.problem.tasks.volume[model.owners[1]]
    yield totals(pairs, model.pair(*model.owners)) @ model.work <= cp.multiply(volume, model.owns)


def equipment_suffices(model: Model) -> Iterator[cp.Constraint]:
    """Rule 15."""
    task, kind, units = np.array(model.problem.needs, dtype=np.int64).reshape(-1, 3).T
    first, last = np.maximum(model.windows.release[task], 1), model.windows.latest_finish[task]
    need, step = spans(first, last + 1)
    keys, first_use, row = np.unique(model.key(kind[need], step), True, True)
    holds = matrix(row, np.arange(len(need)), units[need], (len(keys), len(need)))
    count = model.problem.equipment.count[kind[need[first_use]]]
    yield holds @ model.staffed(task[need], step) <= count


def trainees_are_supervised(model: Model) -> Iterator[cp.Constraint]:
    """Rule 16: a crew that could hold a trainee has someone who is not one."""
    problem, candidates = model.problem, model.candidates
    trainee = problem.supervised[candidates.worker, problem.tasks.skill[candidates.task]]
    task, step = model.distinct(candidates.task, trainee)
    yield model.staffed(task, step) <= model.workers_on(task, step, ~trainee)


def work_needs_an_assignment(model: Model) -> Iterator[cp.Constraint]:
    """Rule 4; equation 30, with the best efficiency that can be reached by that step."""
    yield model.work <= cp.multiply(model.most_work, model.assigned)


def volume_is_covered(model: Model) -> Iterator[cp.Constraint]:
    """Rule 5; equations 11 and 12."""
    yield _covered(model) >= model.problem.tasks.volume
    yield model.share_of(model.whole) == model.bought


def no_work_beyond_the_volume(model: Model) -> Iterator[cp.Constraint]:
    """Rule 5, where the paper's equation 13 lets people learn from work that does not exist."""
    yield _covered(model) <= model.problem.tasks.volume


def tasks_take_whole_steps(model: Model) -> Iterator[cp.Constraint]:
    """Implied by rules 4 and 5, but not for fractions of an assignment: the paper's m."""
    task = np.flatnonzero(~model.partial)
    needed = model.windows.assignments[task]
    assignments = model.total_until(model.assigned, task, model.problem.steps)
    yield assignments + model.share_of(task, needed) >= needed


def last_steps_are_worked_or_bought(model: Model) -> Iterator[cp.Constraint]:
    """The same where a part may be bought: each step fewer leaves at least the last step's work.

    It is the mixed-integer rounding of rule 5.
    """
    volume, best = model.problem.tasks.volume, model.best_step()
    task = np.flatnonzero(model.partial & (best > 0))
    needed = np.ceil(volume[task] * (1 - SLACK) / best[task])
    last = volume[task] - (needed - 1) * best[task]
    assignments = model.total_until(model.assigned, task, model.problem.steps)
    bought = model.share_of(task, volume[task])
    unit = np.maximum(last, best[task] / 4)  # keeps the entries near 1
    yield (cp.multiply(last, assignments - needed) + bought) / unit >= 0


def work_within_contracts(model: Model) -> Iterator[cp.Constraint]:
    """Rule 8; replaces equations 16 and 17."""
    problem = model.problem
    cell = np.arange(len(model.temps) * problem.steps)
    temp, column = np.divmod(cell, problem.steps)
    employed = picks(cell // problem.slots, model.employed.size) @ model.employed
    yield model.tasks_of(model.temps[temp], column + 1) <= employed


def contracts_are_unbroken(model: Model) -> Iterator[cp.Constraint]:
    """Rule 8; replaces equations 15 and 38. Each rise in `employed` is a start; there is one."""
    cell = np.arange(model.employed.size)
    temp, column = np.divmod(cell, model.problem.periods)
    later = cell[column > 0]
    employed_before = matrix(later, later - 1, 1.0, (len(cell), len(cell))) @ model.employed
    yield model.employed - employed_before <= model.starts
    yield totals(temp, np.arange(len(model.temps))) @ model.starts == model.hired


def pins_are_kept(model: Model) -> Iterator[cp.Constraint]:
    """Rules 10 and 12. Qualifications need no row: the unqualified have no variables."""
    problem = model.problem
    worker, task, first, last = np.array(problem.pins, dtype=np.int64).reshape(-1, 4).T
    # Nobody works in step 0, so its row fails, as a pin before the horizon does.
    pin, step = spans(np.maximum(first, 0), np.clip(last, 0, problem.steps) + 1)
    holds = (problem.slots == 1) | (step == 0) | (problem.hours[worker[pin], step - 1] > 0)
    pin, step = pin[holds], step[holds]
    yield model.is_on(worker[pin], task[pin], step) + model.done.by(task[pin], step - 1) >= 1


def _covered(model: Model) -> cp.Expression:
    tasks = model.problem.tasks
    task = np.arange(len(tasks))
    work = model.total_until(model.work, task, model.problem.steps)
    return work + model.share_of(task, tasks.volume)
