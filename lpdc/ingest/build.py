"""From the tables of a case, and what was fitted from its history, to a Problem."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np
import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import (
    Absence,
    Curve,
    Equipment,
    Fault,
    Goal,
    InputError,
    Need,
    Outsourcing,
    Pin,
    Problem,
    Skills,
    Tasks,
    TeamGoal,
    Transfer,
    Workers,
)
from lpdc.domain.arrays import Bools, Floats
from lpdc.domain.problem import Owner
from lpdc.ingest import limits
from lpdc.ingest.case import Case
from lpdc.ingest.milestones import without_milestones
from lpdc.ingest.steps import step
from lpdc.ingest.working_week import WorkingWeek
from lpdc.wording import quoted

Index = Mapping[str, int]


class Learning(Protocol):
    """What is known about learning. A fit has it, and so has a case whose curves are all given."""

    @property
    def curves(self) -> pl.DataFrame: ...
    @property
    def experience(self) -> pl.DataFrame: ...
    @property
    def transfer(self) -> pl.DataFrame: ...
    @property
    def skills(self) -> pl.DataFrame: ...


def build_problem(case: Case, fit: Learning | None = None) -> Problem:
    """Rows that name a worker or a task that is not in its table are passed over."""
    learning: Learning = fit or case
    calendar = case.calendar
    periods, slots, steps = calendar.periods, calendar.slots, calendar.periods * calendar.slots
    task_rows, links = without_milestones(case.tasks, case.precedence, slots)
    weeks = [WorkingWeek.of(row, calendar) for row in case.workers.iter_rows(named=True)]
    workers = _workers(case.workers, weeks)
    used = {*task_rows["skill"], *case.goals["skill"], *case.team_goals["skill"]}
    skills = _skills(learning, used, case.skills)
    limits.refuse_large_case(
        periods=periods,
        slots=slots,
        tasks=task_rows.height,
        workers=len(workers),
        skills=len(skills),
    )
    worker, skill, task = _index(workers.names), _index(skills.names), _index(task_rows["task"])
    transfers = _rows(learning.transfer, "share", from_skill=skill, to_skill=skill)
    spans = [step("first", slots).clip(lower_bound=1), step("last", slots).clip(upper_bound=steps)]
    leave, pins = (
        case[table].with_columns(spans).filter(pl.col("first") <= pl.col("last"))
        for table in ("absences", "pins")
    )
    days_off = tuple(_days_off(weeks, calendar))
    equipment = Equipment(
        tuple(case.equipment["equipment"]), _array(case.equipment, "count", np.int64)
    )
    needs = _rows(case.needs, "count", task=task, equipment=_index(equipment.names))
    pace = _paces((learning.experience, case.experience), worker, skill)
    return Problem(
        periods=periods,
        slots=slots,
        hours_per_period=calendar.hours_per_period,
        workers=workers,
        tasks=_tasks(task_rows, skill, steps),
        skills=skills,
        experience=_experience(learning.experience, worker, skill, skills, pace),
        pace=pace,
        qualified=_qualified(case.qualifications, worker, skill),
        supervised=_marked(case.qualifications.filter("supervised"), worker, skill),
        precedences=links,
        transfers=tuple(Transfer(*row) for row in transfers if row[2] > 0),
        goals=tuple(_goals(case.goals, worker, skill, periods)),
        team_goals=tuple(_team_goals(case.team_goals, skill, periods)),
        absences=(*_leave(leave, worker), *days_off),
        pins=tuple(_pins(pins, worker, task, days_off if slots == 1 else ())),
        equipment=equipment,
        owners=tuple(Owner(*row) for row in _rows(case.owners, worker=worker, task=task)),
        needs=tuple(Need(*row) for row in needs),
    )


def _index(names: pl.Series | tuple[str, ...]) -> Index:
    return {name: position for position, name in enumerate(names)}


def _rows(frame: pl.DataFrame, *values: str, **named: Index) -> Iterator[tuple[Any, ...]]:
    """The positions of the `named` columns, then the `values`, for rows whose names are known."""
    for row in frame.select(*named, *values).iter_rows():
        positions = [index.get(name) for index, name in zip(named.values(), row, strict=False)]
        if None not in positions:
            yield *positions, *row[len(named) :]


def _array(frame: pl.DataFrame, column: str, dtype: type, empty: object = 0) -> Any:
    return np.array([empty if value is None else value for value in frame[column]], dtype=dtype)


def _workers(frame: pl.DataFrame, weeks: list[WorkingWeek]) -> Workers:
    spread = np.array([week.spread for week in weeks])
    return Workers(
        names=tuple(frame["worker"]),
        hours_per_period=np.array([week.full_hours for week in weeks], dtype=np.float64),
        temporary=_array(frame, "temporary", np.bool_),
        hire_cost=_array(frame, "hire_cost", np.float64),
        period_cost=_array(frame, "period_cost", np.float64),
        under_contract=_array(frame, "under_contract", np.bool_),
        hourly_cost=_array(frame, "hourly_cost", np.float64),
        overtime_hours=_array(frame, "overtime_hours", np.float64) * spread,
        overtime_cost=_array(frame, "overtime_cost", np.float64),
    )


def _tasks(frame: pl.DataFrame, skill: Index, steps: int) -> Tasks:
    return Tasks(
        names=tuple(frame["task"]),
        skill=np.array([skill[name] for name in frame["skill"]], dtype=np.int64),
        volume=_array(frame, "volume", np.float64),
        ready=np.maximum(_array(frame, "ready", np.int64), 1),
        due=_array(frame, "due", np.int64, steps),
        late_cost=_array(frame, "late_cost", np.float64, math.inf),
        outsourcing=np.array(
            [Outsourcing[o.upper()] for o in frame["outsourcing"]], dtype=np.int64
        ),
        outsource_cost=_array(frame, "outsource_cost", np.float64),
        outsource_periods=_array(frame, "outsource_periods", np.float64),
        must_outsource=_array(frame, "must_outsource", np.bool_),
        earliest_finish=np.maximum(_array(frame, "earliest_finish", np.int64), 1),
        min_workers=_array(frame, "min_workers", np.int64, 1),
        max_workers=_array(frame, "max_workers", np.int64, 1),
        handover=_array(frame, "handover", np.bool_, True),
    )


def _skills(learning: Learning, used: set[str], stated: pl.DataFrame) -> Skills:
    """The skills that are used, and those that lend them experience; in the order of the curves."""
    lending = learning.transfer.filter(pl.col("to_skill").is_in(used), pl.col("share") > 0)
    needed = used | set(lending["from_skill"])
    points = learning.curves.filter(pl.col("skill").is_in(needed))
    curves = points.group_by("skill", maintain_order=True).agg("experience", "efficiency")
    if lacking := sorted(needed - set(curves["skill"])):
        remedy = "Give its points in curves, or its records in history."
        raise InputError(Fault(f"The skill {quoted(s)} has no curve.", remedy) for s in lacking)
    caps = dict(learning.skills.select("skill", "transfer_cap").drop_nulls().iter_rows())
    half_lives = dict(stated.select("skill", "half_life").drop_nulls().iter_rows())
    return Skills(
        names=tuple(curves["skill"]),
        curves=tuple(Curve(tuple(x), tuple(y)) for _, x, y in curves.iter_rows()),
        transfer_cap=np.array([caps.get(name, math.inf) for name in curves["skill"]], dtype=float),
        half_life=np.array(
            [half_lives.get(name, math.inf) for name in curves["skill"]], dtype=float
        ),
    )


def _paces(frames: tuple[pl.DataFrame, ...], worker: Index, skill: Index) -> Floats:
    """A later frame wins."""
    pace = np.ones((len(worker), len(skill)))
    for frame in (frame for frame in frames if "pace" in frame.columns):
        for w, s, value in _rows(frame.drop_nulls("pace"), "pace", worker=worker, skill=skill):
            pace[w, s] = value
    return pace


def _experience(
    frame: pl.DataFrame, worker: Index, skill: Index, skills: Skills, pace: Floats
) -> Floats:
    experience = np.zeros((len(worker), len(skill)))
    for w, s, hours in _rows(
        frame.drop_nulls("experience"), "experience", worker=worker, skill=skill
    ):
        experience[w, s] = hours
    levels = frame.filter(pl.col("experience").is_null())  # a fit leaves none
    if not levels.is_empty():
        for w, s, efficiency in _rows(
            levels.drop_nulls("efficiency"), "efficiency", worker=worker, skill=skill
        ):
            curve = skills.curves[s]
            experience[w, s] = curve.experience_for(min(efficiency / pace[w, s], curve.ceiling))
    return experience


def _qualified(frame: pl.DataFrame, worker: Index, skill: Index) -> Bools:
    is_open = np.ones(len(skill), dtype=bool)
    is_open[[s for (s,) in _rows(frame, skill=skill)]] = False
    return _marked(frame, worker, skill) | is_open


def _marked(frame: pl.DataFrame, worker: Index, skill: Index) -> Bools:
    marked = np.zeros((len(worker), len(skill)), dtype=bool)
    for w, s in _rows(frame, worker=worker, skill=skill):
        marked[w, s] = True
    return marked


def _goals(frame: pl.DataFrame, worker: Index, skill: Index, periods: int) -> Iterator[Goal]:
    for w, s, efficiency, due in _rows(frame, "efficiency", "due", worker=worker, skill=skill):
        yield Goal(w, s, efficiency, _goal_due(due, periods))


def _team_goals(frame: pl.DataFrame, skill: Index, periods: int) -> Iterator[TeamGoal]:
    for s, efficiency, workers, due in _rows(frame, "efficiency", "workers", "due", skill=skill):
        yield TeamGoal(s, efficiency, workers, _goal_due(due, periods))


def _goal_due(due: int | None, periods: int) -> int | None:
    return due if due is not None and 1 <= due < periods else None


def _leave(frame: pl.DataFrame, worker: Index) -> Iterator[Absence]:
    for w, first, last, hours, holiday in _rows(
        frame, "first", "last", "hours", "holiday", worker=worker
    ):
        yield Absence(w, first, last, math.inf if hours is None else hours, bool(holiday))


def _days_off(weeks: list[WorkingWeek], calendar: Calendar) -> Iterator[Absence]:
    """Holidays, days that are past, and each worker's own days off."""
    runs = {
        days: _runs(calendar.shares_off(days), calendar.slots)
        for days in {w.weekdays for w in weeks}
    }
    for worker, week in enumerate(weeks):
        for first, last, share in runs[week.weekdays]:
            hours = math.inf if share == 1 else share * week.full_hours
            yield Absence(worker, first, last, hours, True)


def _runs(shares: Mapping[int, float], slots: int) -> list[tuple[int, int, float]]:
    """Joins the neighbouring steps of a period that lose the same share."""
    runs: list[tuple[int, int, float]] = []
    for at, share in shares.items():
        goes_on = runs and runs[-1][1:] == (at - 1, share) and (at - 1) % slots
        runs.append((runs.pop()[0] if goes_on else at, at, share))
    return runs


def _pins(
    frame: pl.DataFrame, worker: Index, task: Index, days_off: tuple[Absence, ...]
) -> Iterator[Pin]:
    """A pin is cut at each period that is all days off."""
    closed: dict[int, list[int]] = {}
    for absence in (absence for absence in days_off if math.isinf(absence.hours)):
        closed.setdefault(absence.worker, []).append(absence.first)
    for w, t, first, last in _rows(frame, "first", "last", worker=worker, task=task):
        for gap in [*(period for period in closed.get(w, ()) if first <= period <= last), last + 1]:
            if first < gap:
                yield Pin(w, t, first, gap - 1)
            first = gap + 1
