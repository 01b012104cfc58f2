"""What a scenario changes about workers: who there is, their pay, their hours and their leave."""

import math
from datetime import date, datetime, time, timedelta

import numpy as np

from lpdc.calendar import WEEKDAYS
from lpdc.domain import Absence, Problem
from lpdc.explain.scenarios.draft import Draft
from lpdc.explain.scenarios.references import When, day_and_clock
from lpdc.schemas.settings.scenarios import AbsenceRow, NewWorker, Scenario, WorkerOverride
from lpdc.wording import listing

_TERMS = ("temporary", "hire_cost", "period_cost", "hourly_cost", "overtime_cost")


def change_workers(draft: Draft, scenario: Scenario) -> None:
    for name, new in scenario.new_workers.items():
        if draft.refer.is_new(f"new_workers.{name}", "worker", name, draft.workers):
            _add_worker(draft, f"new_workers.{name}", name, new)
    for name, override in scenario.workers.items():
        if (worker := draft.worker(f"workers.{name}", name)) is not None:
            _change_worker(draft, f"workers.{name}", worker, override)
    for away in scenario.absences:
        if (worker := draft.worker("absences", away.worker)) is not None:
            _add_absence(draft, worker, away)


def take_working_time(draft: Draft, resolved: Problem) -> None:
    """`resolved` is the case with the draft's `working_time` in its tables."""
    place = {name: number for number, name in enumerate(draft.workers)}
    for column in ("hours_per_period", "overtime_hours"):
        values = getattr(resolved.workers, column)
        for name, value in zip(resolved.workers.names, values, strict=True):
            draft.workers[name][column] = value
    draft.absences = tuple(
        away._replace(worker=place[resolved.workers.names[away.worker]])
        for away in resolved.absences
    )


def _add_worker(draft: Draft, key: str, name: str, new: NewWorker) -> None:
    problem, names, worker = draft.problem, draft.problem.workers.names, len(draft.workers)
    model = draft.refer.index(f"{key}.like", "worker", new.like, names) if new.like else None
    skills = len(problem.skills)
    novice = {
        "experience": np.zeros(skills),
        "pace": np.ones(skills),
        "qualified": (problem.qualified & ~problem.supervised).all(axis=0),
        "supervised": np.zeros(skills, dtype=bool),
    }
    for matrix, rows in draft.by_worker.items():
        rows.append(novice[matrix] if model is None else getattr(problem, matrix)[model].copy())
    like = None if model is None else names[model]
    terms = dict.fromkeys(_TERMS, 0) if like is None else draft.workers[like]
    draft.workers[name] = terms | {"under_contract": False}
    draft.working_time.new_workers[name] = like
    _change_worker(draft, key, worker, new)
    if new.joins is not None and draft.refer.can_place(key, new.joins):
        _away(draft, worker, 1, _just_before(new.joins))


def _change_worker(draft: Draft, key: str, worker: int, override: WorkerOverride) -> None:
    name = list(draft.workers)[worker]
    row, given = draft.workers[name], override.model_dump(exclude_none=True)
    row.update({column: given[column] for column in _TERMS if column in given})
    row["under_contract"] = row["under_contract"] and row["temporary"]
    if not row["temporary"] and (override.hire_cost or override.period_cost):
        message = f"{name} is not temporary, so these prices would never be paid."
        draft.refer.fault(key, message, "Add temporary = true.")
    had_overtime = row.get("overtime_hours") or row["overtime_cost"]
    if override.overtime_hours and override.overtime_cost is None and not had_overtime:
        draft.refer.fault(key, f"{name}'s overtime has no price.", "Add overtime_cost.")
    _change_hours(draft, key, worker, override)
    if override.leaves is not None and draft.refer.can_place(key, override.leaves):
        _let_go(draft, worker, override.leaves)


def _change_hours(draft: Draft, key: str, worker: int, override: WorkerOverride) -> None:
    name, calendar = list(draft.workers)[worker], draft.refer.calendar
    columns = override.model_dump(include={"hours_per_period", "overtime_hours"}, exclude_none=True)
    if columns.get("hours_per_period") == 0:  # which the table of workers does not take
        del columns["hours_per_period"]
        draft.more_absences.append(Absence(worker, 1, draft.problem.steps, holiday=True))
    if days := override.working_days:
        columns["working_days"] = " ".join(days)
        if closed := [day for day in days if WEEKDAYS.index(day) not in calendar.weekdays]:
            message = f"the horizon's working days leave out {listing(closed)}."
            draft.refer.fault(key, message, "Add that to `working_days` under [horizon].")
    if columns:
        draft.working_time.workers.setdefault(name, {}).update(columns)


def _let_go(draft: Draft, worker: int, leaves: When) -> None:
    problem, first = draft.problem, _first_step(draft, leaves)
    if first > problem.steps:
        return
    _away(draft, worker, leaves, problem.periods)
    draft.goals = {pair: goal for pair, goal in draft.goals.items() if pair[0] != worker}
    draft.pins = [
        pin._replace(last=min(pin.last, first - 1)) if pin.worker == worker else pin
        for pin in draft.pins
        if pin.worker != worker or pin.first < first
    ]
    draft.owners = [owner for owner in draft.owners if owner.worker != worker]
    draft.leavers[worker] = first


def _add_absence(draft: Draft, worker: int, away: AbsenceRow) -> None:
    if not draft.refer.can_place("absences", away.first, away.last):
        return
    if _is_reversed(draft, away.first, away.last):
        message = f"it ends ({away.last}) before it begins ({away.first})."
        draft.refer.fault("absences", message, "Swap the two.")
    _away(draft, worker, away.first, away.last, away.hours)


def _away(draft: Draft, worker: int, first: When, last: When, hours: float | None = None) -> None:
    problem = draft.problem
    if _is_reversed(draft, first, last):
        return
    if isinstance(first, int) and isinstance(last, int):
        steps = max(problem.first_step(first), 1), min(problem.last_step(last), problem.steps)
        if steps[0] <= steps[1]:
            draft.more_absences.append(Absence(worker, *steps, hours or math.inf))
        return
    begins, ends = _moments(draft, first, last)
    # A whole day stays a date, since a time of 00:00 has a meaning of its own in the table.
    span = {
        "first": str(begins.date()) if begins.time() == time.min else f"{begins:%Y-%m-%d %H:%M}",
        "last": str(ends.date()) if ends.time() == time.max else f"{ends:%Y-%m-%d %H:%M}",
    }
    name = list(draft.workers)[worker]
    draft.working_time.absences.append({"worker": name, "hours": hours, **span})


def _is_reversed(draft: Draft, first: When, last: When) -> bool:
    if isinstance(first, int) and isinstance(last, int):
        return first > last
    begins, ends = _moments(draft, first, last)
    return begins >= ends


def _moments(draft: Draft, first: When, last: When) -> tuple[datetime, datetime]:
    calendar = draft.refer.calendar
    begins = day_and_clock(calendar.first_day(first) if isinstance(first, int) else first)
    ends = day_and_clock(calendar.last_day(last) if isinstance(last, int) else last)
    return (
        datetime.combine(begins[0], begins[1] or time.min),
        datetime.combine(ends[0], ends[1] or time.max),
    )


def _just_before(when: When) -> When:
    if isinstance(when, int):
        return when - 1
    day, clock = day_and_clock(when)
    return when if clock else day - timedelta(1)


def _first_step(draft: Draft, when: When) -> int:
    calendar = draft.refer.calendar
    if isinstance(when, date):
        return calendar.step_from(calendar.position(*day_and_clock(when)))
    return draft.problem.first_step(when)
