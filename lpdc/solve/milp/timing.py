"""The rules on when a task is released, starts and finishes."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from lpdc.domain import Outsourcing
from lpdc.domain.arrays import Bools, Ints
from lpdc.solve.milp.matrices import spans
from lpdc.solve.milp.model import Links, Model

_MOST_CHECKPOINTS = 16


def finished_tasks_stay_finished(model: Model) -> Iterator[cp.Constraint]:
    """Equation 36."""
    task, step = model.done.undecided()
    yield model.done.by(task, step) <= model.done.by(task, step + 1)


def no_work_after_the_finish(model: Model) -> Iterator[cp.Constraint]:
    """Rule 6; equation 14."""
    task, step = model.distinct(model.candidates.task)
    late = step > model.windows.earliest_finish[task]
    task, step = task[late], step[late]
    yield model.staffed(task, step) + model.done.by(task, step - 1) <= 1


def no_finish_before_the_work(model: Model) -> Iterator[cp.Constraint]:
    """Equation 37, counting the supplier's part from when it can be back.

    Other rules imply it for whole assignments, so a long window needs only some of its rows.
    """
    volume = model.problem.tasks.volume
    task, step = model.done.undecided()
    checked = step % (1 + np.bincount(task)[task] // _MOST_CHECKPOINTS) == 0
    task, step = task[checked], step[checked]
    back = (step >= model.windows.release[task] + model.delivery[task] - 1) | model.partial[task]
    covered = model.total_until(model.work, task, step) + model.share_of(task, volume[task] * back)
    yield cp.multiply(volume[task], model.done.by(task, step)) <= covered


def no_work_before_the_release(model: Model) -> Iterator[cp.Constraint]:
    """Rules 6 and 17; equation 18, summed over workers and joined with equation 14."""
    windows = model.windows
    for before, after, delay, event in _in_use(model.release_links):
        last = np.minimum(event.last[before] + delay - 1, windows.latest_finish[after])
        link, step = spans(np.maximum(windows.release[after], 1), last + 1)
        under_way = model.staffed(after[link], step) + model.done.by(after[link], step - 1)
        yield under_way <= event.by(before[link], step - delay[link])


def tasks_start_with_work_or_a_supplier(model: Model) -> Iterator[cp.Constraint]:
    """Rule 17: a task starts with its first work, or at its release if any of it is bought.

    Where a part may be bought, it can be as small as need be, so only the release counts.
    """
    begun = model.begun
    task, step = begun.undecided()
    task, step = task[~model.partial[task]], step[~model.partial[task]]
    worked = model.total_until(model.assigned, task, step)
    yield begun.by(task, step) <= worked + model.share_of(task)
    for before, after, delay, event in _in_use(model.release_links):
        last = np.minimum(event.last[before] + delay - 1, begun.last[after])
        link, step = spans(begun.first[after], np.where(np.isin(after, begun.task), last + 1, 0))
        yield begun.by(after[link], step) <= event.by(before[link], step - delay[link])


def successors_finish_later(model: Model) -> Iterator[cp.Constraint]:
    """Rules 6 and 17: a task takes time after its release, and the staff may need more."""
    windows = model.windows
    for links in _in_use(model.release_links):
        after = links.successor
        shortest, staff, lead = (
            span[after] for span in (windows.shortest, windows.staff_span, model.delivery)
        )
        whole = model.problem.tasks.outsourcing[after] == Outsourcing.WHOLE
        _, too_soon = _finishes_within(model, links, shortest, np.ones_like(whole))
        yield too_soon <= 0
        task, too_soon = _finishes_within(model, links, staff, whole & (staff > shortest))
        yield too_soon <= model.share_of(task)
        task, too_soon = _finishes_within(model, links, lead, whole & (lead > shortest))
        yield too_soon <= 1 - model.share_of(task)


def finishes_keep_their_order(model: Model) -> Iterator[cp.Constraint]:
    """Rule 17: finish-to-finish links."""
    for before, after, delay, done in _in_use((model.finish_links,)):
        last = np.minimum(done.last[before] + delay - 1, done.last[after])
        link, step = spans(done.first[after], last + 1)
        yield done.by(after[link], step) <= done.by(before[link], step - delay[link])


def suppliers_take_their_time(model: Model) -> Iterator[cp.Constraint]:
    """Rule 6. Finishes are whole steps, which rounds the supplier's time up."""
    task, lead = np.arange(len(model.problem.tasks)), model.lead
    yield model.share_of(task, lead) <= model.done.when(task) - model.windows.release + 1
    for before, after, delay, event in _in_use(model.release_links):
        release = event.when(before) + delay
        yield model.share_of(after, lead[after]) <= model.done.when(after) - release + 1


def due_dates_are_met(model: Model) -> Iterator[cp.Constraint]:
    """Rule 7; equation 20."""
    task = np.arange(len(model.problem.tasks))
    yield model.done.by(task, np.minimum(model.windows.latest_finish, model.problem.deadline)) >= 1


def _in_use(kinds: tuple[Links, ...]) -> list[Links]:
    return [links for links in kinds if len(links.delay)]


def _finishes_within(
    model: Model, links: Links, span: Ints, among: Bools
) -> tuple[Ints, cp.Expression]:
    """For the chosen links: 1 in the steps that show a successor taking less than `span`."""
    (before, after, delay, event), done = links, model.done
    wait = delay + span - 1
    last = np.minimum(event.last[before] + wait - 1, done.last[after])
    link, step = spans(done.first[after], np.where(among, last + 1, 0))
    return after[link], done.by(after[link], step) - event.by(before[link], step - wait[link])
