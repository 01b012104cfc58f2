"""Every rule of a plan, each a function that yields sparse matrix constraints."""

from collections.abc import Callable, Iterable, Iterator

import cvxpy as cp

from lpdc.solve.milp import learning, staffing, timing
from lpdc.solve.milp.model import Model

Rule = Callable[[Model], Iterator[cp.Constraint]]

RULES: tuple[Rule, ...] = (
    staffing.one_task_a_worker,
    staffing.one_crew_a_task,
    staffing.crews_have_their_size,
    staffing.no_handover,
    staffing.only_owners_work,
    staffing.equipment_suffices,
    staffing.trainees_are_supervised,
    staffing.work_needs_an_assignment,
    learning.work_builds_experience,
    learning.experience_transfers,
    learning.work_within_capacity,
    staffing.volume_is_covered,
    staffing.no_work_beyond_the_volume,
    staffing.tasks_take_whole_steps,
    staffing.last_steps_are_worked_or_bought,
    timing.finished_tasks_stay_finished,
    timing.no_work_after_the_finish,
    timing.no_finish_before_the_work,
    timing.no_work_before_the_release,
    timing.tasks_start_with_work_or_a_supplier,
    timing.successors_finish_later,
    timing.finishes_keep_their_order,
    timing.suppliers_take_their_time,
    timing.due_dates_are_met,
    staffing.work_within_contracts,
    staffing.contracts_are_unbroken,
    learning.goals_are_reached,
    learning.team_goals_are_reached,
    staffing.pins_are_kept,
)


def constraints_of(model: Model, rules: Iterable[Rule] = RULES) -> list[cp.Constraint]:
    """Without those that have no rows, which CVXPY would still spend time on."""
    return [constraint for rule in rules for constraint in rule(model) if constraint.size]
