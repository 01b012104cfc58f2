"""Which questions come first, and what part of the time each gets."""

import math

from lpdc.explain.constraints import DueDate
from lpdc.explain.costs.pool import PlanPool
from lpdc.explain.costs.questions import Question

# Against a due date with no sign of binding.
_IN_THE_WAY, _NEAR_A_SAVING, _JUST_MET, _CURVE_POINT = 6.0, 3.0, 2.0, 2.0
_NOT_A_DATE = 3.0
# The plan itself, each group and the top rows get these parts of what all the others get.
_PLAN_PART, _GROUP_PART, _TOP_PART = 0.25, 0.35, 0.8
_TOP_ROWS = 12


def by_promise(pool: PlanPool, questions: list[Question]) -> list[Question]:
    """The most expensive first, then those that bind, each by how likely it is to cost money."""
    return sorted(
        questions, key=lambda q: (-pool.saving(q.easing), not _binds(pool, q), -_stake(pool, q))
    )


def _binds(pool: PlanPool, question: Question) -> bool:
    """False only for a due date that the plan meets with time to spare."""
    date = question.constraint
    return not (isinstance(date, DueDate) and _slack(pool, date))


def shares(
    pool: PlanPool, ranked: list[Question], plan: Question | None, small_departments: bool
) -> dict[Question, float]:
    """They add up to 1. `plan` is the question that lifts nothing, if that is still open.

    A small department is soon planned as well as it can be, so there the top rows get no more.
    """
    near = pool.tasks_in_savings() if small_departments else set()
    weights = {question: _weight(pool, question, near) for question in ranked}
    total = sum(weights.values())
    singles = (q for q in ranked if q.constraint and not q.on_curve)
    top = [q for q in singles if pool.saving(q.easing) or not isinstance(q.constraint, DueDate)]
    for question in () if small_departments else top[:_TOP_ROWS]:
        weights[question] += min(_TOP_PART / min(len(top), _TOP_ROWS), _GROUP_PART / 2) * total
    for question in ranked:
        if question.constraint is None:  # a few goals need less than many due dates
            size = min(len(question.easing) / len(ranked), 1.0) if small_departments else 1.0
            weights[question] += _GROUP_PART * total * size
    if plan and ranked:
        weights[plan] = _PLAN_PART * total
    total = sum(weights.values())
    return {question: weight / total for question, weight in weights.items()}


def _weight(pool: PlanPool, question: Question, near: set[int]) -> float:
    date = question.constraint
    if question.on_curve:
        return _CURVE_POINT / (1 + question.confirmations)
    if date is None or pool.is_in_the_way(date) or pool.saving(question.easing):
        return _IN_THE_WAY / (1 + question.confirmations)
    if not isinstance(date, DueDate):
        return _NOT_A_DATE / (1 + question.confirmations)
    return (_NEAR_A_SAVING if date.index in near else 1.0) * (
        1.0 if _slack(pool, date) else _JUST_MET
    )


def _slack(pool: PlanPool, date: DueDate) -> float:
    """In periods."""
    due, finish = pool.problem.tasks.due.item(date.index), pool.base.plan.finish.item(date.index)
    return max(due - finish, 0) / pool.problem.slots


def _stake(pool: PlanPool, question: Question) -> float:
    """A guess for want of a figure: the money paid for a task's lack of time, over its slack."""
    if not isinstance(date := question.constraint, DueDate):
        return math.inf
    tasks, task = pool.problem.tasks, date.index
    share = pool.base.plan.outsourced_share.item(task) * (not tasks.must_outsource[task])
    # A task that the staff do in part is short of time; one bought whole may just be cheap.
    weight = 1 + 8 * (0 < share < 1) + 2 * share + 4 * pool.is_in_the_way(date)
    slack = 0.0 if share == 1 else _slack(pool, date)
    return weight * math.sqrt(tasks.volume.item(task)) / (1 + 8 * slack)
