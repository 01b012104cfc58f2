"""How one plan differs from another, in money and in words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lpdc.domain import Plan, Problem
from lpdc.wording import NOTHING, Wording, count, hours, percent


class Difference(NamedTuple):
    kind: str
    cost_difference: float
    message: str
    task: str | None = None
    worker: str | None = None


class _TaskOutcome(NamedTuple):
    share: float
    bought: float
    finish: int
    late: float


class _Hire(NamedTuple):
    first: int
    last: int
    cost: float

    @property
    def periods(self) -> int:
        return self.last - self.first + 1


def differences(
    before: tuple[Problem, Plan], after: tuple[Problem, Plan], say: Wording
) -> list[Difference]:
    """Largest first, and adding up to the difference in cost. The two are matched by name."""
    old_tasks, new_tasks = _task_outcomes(*before), _task_outcomes(*after)
    old_hires, new_hires = _hires(*before), _hires(*after)
    found = [
        difference
        for name in old_tasks | new_tasks
        for difference in _task_differences(name, old_tasks.get(name), new_tasks.get(name), say)
    ]
    for name in old_hires | new_hires:
        if old_hires.get(name) != new_hires.get(name):
            found.append(_hire_difference(name, old_hires.get(name), new_hires.get(name), say))
    found += _pay_differences(_pay(*before), _pay(*after))
    return sorted(found, key=lambda difference: -abs(difference.cost_difference))


def in_brief(found: Sequence[Difference], say: Wording, most: int = 4) -> list[str]:
    """The differences that move most money, as clauses."""
    paid = [difference for difference in found if abs(difference.cost_difference) > NOTHING]
    clauses = [f"{each.message} ({say.difference(each.cost_difference)})" for each in paid[:most]]
    if rest := paid[most:]:
        total = sum(each.cost_difference for each in rest)
        clauses.append(f"{count(len(rest), 'smaller change')} ({say.difference(total)})")
    return clauses


def _task_outcomes(problem: Problem, plan: Plan) -> dict[str, _TaskOutcome]:
    bought = plan.outsourced_share * problem.tasks.outsource_cost
    columns = (plan.outsourced_share, bought, plan.finish, plan.late_costs(problem))
    outcomes = map(_TaskOutcome, *(column.tolist() for column in columns))
    return dict(zip(problem.tasks.names, outcomes, strict=True))


def _hires(problem: Problem, plan: Plan) -> dict[str, _Hire]:
    return {
        problem.workers.names[each.worker]: _Hire(
            each.first, each.last, each.hiring_cost(problem) + each.wage_cost(problem)
        )
        for each in plan.contracts
    }


def _pay(problem: Problem, plan: Plan) -> dict[tuple[str, str], tuple[float, float]]:
    """Hours and money, by kind of pay and worker."""
    kinds = {
        "hourly_pay": (plan.hours(problem), plan.hourly_pay(problem)),
        "overtime": (plan.overtime, plan.overtime_pay(problem)),
    }
    pay = {}
    for kind, columns in kinds.items():
        time, money = (np.bincount(plan.worker, column, len(problem.workers)) for column in columns)
        for worker in np.flatnonzero(money).tolist():
            pay[kind, problem.workers.names[worker]] = float(time[worker]), float(money[worker])
    return pay


def _pay_differences(
    old: dict[tuple[str, str], tuple[float, float]], new: dict[tuple[str, str], tuple[float, float]]
) -> Iterator[Difference]:
    for kind, name in old | new:
        (was, paid), (now, pays) = (each.get((kind, name), (0.0, 0.0)) for each in (old, new))
        if abs(pays - paid) > NOTHING:
            what = "hours of overtime" if kind == "overtime" else "paid hours"
            amount = hours(abs(now - was))
            unit = what.replace("hours", "hour") if amount == "1" else what
            change = f"works {amount} {'more' if now > was else 'fewer'} {unit}"
            change = change if abs(now - was) > NOTHING else f"has another rate for {what}"
            yield Difference(kind, pays - paid, f"{name} {change}", worker=name)


def _task_differences(
    name: str, old: _TaskOutcome | None, new: _TaskOutcome | None, say: Wording
) -> Iterator[Difference]:
    nothing = _TaskOutcome(0.0, 0.0, 0, 0.0)
    was, now = old or nothing, new or nothing
    if new is None:
        yield Difference("finish", -was.bought - was.late, f"{name} is cancelled", name)
        return
    if abs(now.bought - was.bought) > NOTHING or abs(now.share - was.share) > 1e-3:
        message = f"{name} {_outsourcing_change(was.share, now.share)}"
        yield Difference("outsourcing", now.bought - was.bought, message, name)
    if abs(now.late - was.late) > NOTHING:
        change = "more" if now.late > was.late else "less" if now.late else "nothing"
        yield Difference(
            "lateness", now.late - was.late, f"{name} pays {change} for lateness", name
        )
    if was.finish != now.finish:
        instead = f" instead of {say.ending(old.finish).partition(' ')[2]}" if old else ""
        yield Difference("finish", 0.0, f"{name} ends {say.ending(now.finish)}{instead}", name)


def _outsourcing_change(old: float, new: float) -> str:
    if old == new:
        return "is outsourced at another price"
    if new == 0:
        return "is no longer outsourced"
    bought = "is outsourced" if new == 1 else f"is {percent(new)} outsourced"
    if old == 0:
        return bought
    return f"{bought}{' whole' if new == 1 else ''} instead of {percent(old)}"


def _hire_difference(name: str, old: _Hire | None, new: _Hire | None, say: Wording) -> Difference:
    if new is None:
        message = f"{name} is no longer hired"
    elif old is not None and (old.first, old.last) == (new.first, new.last):
        message = f"{name} is hired at another price"
    else:
        length = say.duration(new.periods)
        if old is not None and old.periods != new.periods:
            length += f" instead of {old.periods}"
        message = f"{name} is hired for {length}, until {say.period(new.last)}"
    cost = (new.cost if new else 0.0) - (old.cost if old else 0.0)
    return Difference("contract", cost, message, worker=name)
