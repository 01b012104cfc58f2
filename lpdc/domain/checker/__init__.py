"""The rule checker: it judges every plan and shares no logic with the solvers or the evaluator."""

from collections.abc import Callable, Iterator

from lpdc.domain.checker import task_rules, worker_rules
from lpdc.domain.checker.walkthrough import Breach, Walkthrough
from lpdc.domain.plan import Plan
from lpdc.domain.problem import Problem

__all__ = ["RULES", "Breach", "check_plan"]

RULES: tuple[Callable[[Walkthrough], Iterator[Breach]], ...] = (
    worker_rules.one_task_at_a_time,
    task_rules.crews_have_their_size,
    worker_rules.work_within_capacity,
    task_rules.volume_is_done,
    task_rules.work_between_release_and_finish,
    task_rules.due_dates_are_met,
    worker_rules.work_within_contracts,
    worker_rules.goals_are_reached,
    worker_rules.workers_are_qualified,
    worker_rules.pins_are_kept,
    task_rules.no_handover,
    task_rules.equipment_suffices,
    task_rules.trainees_are_supervised,
    worker_rules.overtime_is_all_or_none,
    worker_rules.team_goals_are_reached,
)


def check_plan(
    problem: Problem, plan: Plan, when: Callable[[int], str] | None = None
) -> list[Breach]:
    """Every rule that the plan breaks; an empty list accepts it. `when` puts a step in words."""
    walk = Walkthrough(problem, plan, when)
    return [breach for rule in RULES for breach in rule(walk)]
