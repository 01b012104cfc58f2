"""From the tables of a case, and what was fitted from its history, to a Problem."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np
import polars as pl

from lpdc.domain import (
    Absence,
    Curve,
    Fault,
    Goal,
    InputError,
    Outsourcing,
    Pin,
    Problem,
    Skills,
    Tasks,
    Transfer,
    Workers,
)
from lpdc.domain.arrays import Bools, Floats
from lpdc.ingest import limits
from lpdc.ingest.case import Case
from lpdc.ingest.milestones import without_milestones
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
    periods = case.calendar.periods
    task_rows, links = without_milestones(case.tasks, case.precedence)
    workers = _workers(case.workers)
    skills = _skills(learning, {*task_rows["skill"], *case.goals["skill"]})
    limits.refuse_large_case(
        periods=periods, tasks=task_rows.height, workers=len(workers), skills=len(skills)
    )
    worker, skill, task = _index(workers.names), _index(skills.names), _index(task_rows["task"])
    shares_off = case.calendar.shares_off()
    transfers = _rows(learning.transfer, "share", from_skill=skill, to_skill=skill)
    return Problem(
        periods=periods,
        hours_per_period=case.calendar.hours_per_period,
        workers=workers,
        tasks=_tasks(task_rows, skill, periods),
        skills=skills,
        experience=_experience(learning.experience, worker, skill, skills),
        qualified=_qualified(case.qualifications, worker, skill),
        precedences=links,
        transfers=tuple(Transfer(*row) for row in transfers if row[2] > 0),
        goals=tuple(_goals(case.goals, worker, skill, periods)),
        absences=(*_leave(case.absences, worker, periods), *_holidays(shares_off, workers)),
        pins=tuple(_pins(case.pins, worker, task, periods, shares_off)),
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


def _workers(frame: pl.DataFrame) -> Workers:
    return Workers(
        names=tuple(frame["worker"]),
        hours_per_period=_array(frame, "hours_per_period", np.float64),
        temporary=_array(frame, "temporary", np.bool_),
        hire_cost=_array(frame, "hire_cost", np.float64),
        period_cost=_array(frame, "period_cost", np.float64),
        under_contract=_array(frame, "under_contract", np.bool_),
    )


def _tasks(frame: pl.DataFrame, skill: Index, periods: int) -> Tasks:
    return Tasks(
        names=tuple(frame["task"]),
        skill=np.array([skill[name] for name in frame["skill"]], dtype=np.int64),
        volume=_array(frame, "volume", np.float64),
        ready=np.maximum(_array(frame, "ready", np.int64), 1),
        due=_array(frame, "due", np.int64, periods),
        late_cost=_array(frame, "late_cost", np.float64, math.inf),
        outsourcing=np.array(
            [Outsourcing[o.upper()] for o in frame["outsourcing"]], dtype=np.int64
        ),
        outsource_cost=_array(frame, "outsource_cost", np.float64),
        outsource_periods=_array(frame, "outsource_periods", np.int64),
        must_outsource=_array(frame, "must_outsource", np.bool_),
        earliest_finish=np.maximum(_array(frame, "earliest_finish", np.int64), 1),
    )


def _skills(learning: Learning, used: set[str]) -> Skills:
    """The skills that are used, and those that lend them experience; in the order of the curves."""
    lending = learning.transfer.filter(pl.col("to_skill").is_in(used), pl.col("share") > 0)
    needed = used | set(lending["from_skill"])
    points = learning.curves.filter(pl.col("skill").is_in(needed))
    curves = points.group_by("skill", maintain_order=True).agg("experience", "efficiency")
    if lacking := sorted(needed - set(curves["skill"])):
        remedy = "Give its points in curves, or its records in history."
        raise InputError(Fault(f"The skill {quoted(s)} has no curve.", remedy) for s in lacking)
    caps = dict(learning.skills.select("skill", "transfer_cap").drop_nulls().iter_rows())
    return Skills(
        names=tuple(curves["skill"]),
        curves=tuple(Curve(tuple(x), tuple(y)) for _, x, y in curves.iter_rows()),
        transfer_cap=np.array([caps.get(name, math.inf) for name in curves["skill"]], dtype=float),
    )


def _experience(frame: pl.DataFrame, worker: Index, skill: Index, skills: Skills) -> Floats:
    experience = np.zeros((len(worker), len(skill)))
    for w, s, hours in _rows(
        frame.drop_nulls("experience"), "experience", worker=worker, skill=skill
    ):
        experience[w, s] = hours
    levels = frame.filter(pl.col("experience").is_null())  # a fit leaves none
    if not levels.is_empty():
        for w, s, efficiency in _rows(levels, "efficiency", worker=worker, skill=skill):
            curve = skills.curves[s]
            experience[w, s] = curve.experience_for(min(efficiency, curve.ceiling))
    return experience


def _qualified(frame: pl.DataFrame, worker: Index, skill: Index) -> Bools:
    qualified = np.ones((len(worker), len(skill)), dtype=bool)
    qualified[:, [s for (s,) in _rows(frame, skill=skill)]] = False
    for w, s in _rows(frame, worker=worker, skill=skill):
        qualified[w, s] = True
    return qualified


def _goals(frame: pl.DataFrame, worker: Index, skill: Index, periods: int) -> Iterator[Goal]:
    for w, s, efficiency, due in _rows(frame, "efficiency", "due", worker=worker, skill=skill):
        yield Goal(w, s, efficiency, due if due is not None and 1 <= due < periods else None)


def _leave(frame: pl.DataFrame, worker: Index, periods: int) -> Iterator[Absence]:
    for w, first, last, hours, holiday in _rows(
        frame, "first", "last", "hours", "holiday", worker=worker
    ):
        if max(first, 1) <= min(last, periods):
            lost = math.inf if hours is None else hours
            yield Absence(w, max(first, 1), min(last, periods), lost, bool(holiday))


def _holidays(shares_off: Mapping[int, float], workers: Workers) -> Iterator[Absence]:
    for worker, hours in enumerate(workers.hours_per_period.tolist()):
        for period, share in shares_off.items():
            yield Absence(worker, period, period, math.inf if share == 1 else share * hours, True)


def _pins(
    frame: pl.DataFrame, worker: Index, task: Index, periods: int, shares_off: Mapping[int, float]
) -> Iterator[Pin]:
    """A pin is cut at each period that is all holiday."""
    closed = [period for period, share in shares_off.items() if share == 1]
    for w, t, first, last in _rows(frame, "first", "last", worker=worker, task=task):
        first, last = max(first, 1), min(last, periods)
        for gap in [*(period for period in closed if first <= period <= last), last + 1]:
            if first < gap:
                yield Pin(w, t, first, gap - 1)
            first = gap + 1
