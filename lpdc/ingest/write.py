"""Writes a Problem as a case in the clean form: CSV, period numbers, given curves, no history."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lpdc.calendar import WEEKDAYS, Calendar
from lpdc.domain import Outsourcing, Problem
from lpdc.ingest import toml
from lpdc.schemas.inputs import NOBODY
from lpdc.schemas.settings import Settings

Table = tuple[str, Iterable[Iterable[object]]]  # headings, rows

# The sections that still apply, each with its exceptions. The other sections are resolved into
# the tables, or would reach a warehouse.
CARRIED_OVER = {
    "costs": (),
    "replan": ("volumes",),  # logged output has been taken off
    "report": (),
    "risk": (),
    "scenarios": (),
    "storage": ("keep_runs",),  # a trial of an old case must not delete runs
}


def write_case(
    problem: Problem,
    folder: Path,
    calendar: Calendar | None = None,
    settings: Settings | None = None,
) -> None:
    """Reading the folder gives the Problem again, without its previous plan and change cost."""
    folder.mkdir(parents=True, exist_ok=True)
    sections = {"horizon": _horizon(problem, calendar), **_carried_over(settings or Settings())}
    (folder / "lpdc.toml").write_text(toml.document(sections), encoding="utf-8")
    for name, (headings, rows) in _tables(problem).items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(headings.split())
            writer.writerows(map(_cell, row) for row in rows)


def _horizon(problem: Problem, calendar: Calendar | None) -> dict[str, object]:
    size = {"periods": int(problem.periods), "hours_per_period": float(problem.hours_per_period)}
    if not (calendar and calendar.start):
        return {**size}
    days = [WEEKDAYS[day] for day in sorted(calendar.weekdays)]  # holidays are among the absences
    return {**size, "start": calendar.start, "period": calendar.period, "working_days": days}


def _carried_over(settings: Settings) -> dict[str, Any]:
    given = settings.model_dump(exclude_unset=True, exclude_none=True, include=set(CARRIED_OVER))
    return {
        name: {key: value for key, value in section.items() if key not in CARRIED_OVER[name]}
        for name, section in given.items()
    }


def _tables(problem: Problem) -> dict[str, Table]:
    worker, task, skill = problem.workers.names, problem.tasks.names, problem.skills.names
    return {
        "workers": _columns(problem.workers, worker=worker),
        "tasks": _columns(
            problem.tasks,
            task=task,
            skill=[skill[s] for s in problem.tasks.skill],
            outsourcing=[Outsourcing(kind).name.lower() for kind in problem.tasks.outsourcing],
        ),
        "precedence": (
            "predecessor successor lag",
            [(task[a], task[b], lag) for a, b, lag, _ in problem.precedences],
        ),
        "curves": (
            "skill experience efficiency",
            [
                (name, *point)
                for name, curve in zip(skill, problem.skills.curves, strict=True)
                for point in zip(curve.experience, curve.efficiency, strict=True)
            ],
        ),
        "skills": ("skill transfer_cap", zip(skill, problem.skills.transfer_cap, strict=True)),
        "experience": (
            "worker skill experience",
            [
                (worker[w], skill[s], problem.experience[w, s])
                for w, s in np.argwhere(problem.experience)
            ],
        ),
        "transfer": (
            "from_skill to_skill share",
            [(skill[a], skill[b], share) for a, b, share in problem.transfers],
        ),
        "goals": (
            "worker skill efficiency due",
            [(worker[w], skill[s], *rest) for w, s, *rest in problem.goals],
        ),
        "absences": (
            "worker first last hours holiday",
            [(worker[w], *rest) for w, *rest in problem.absences],
        ),
        "qualifications": (
            "worker skill",
            [
                (name, skill[s])
                for s in np.flatnonzero(~problem.qualified.all(axis=0))
                for name in [worker[w] for w in np.flatnonzero(problem.qualified[:, s])] or [NOBODY]
            ],
        ),
        "pins": (
            "worker task first last",
            [(worker[w], task[t], first, last) for w, t, first, last in problem.pins],
        ),
    }


def _columns(arrays: object, **named: Sequence[str]) -> Table:
    """The arrays of Workers and Tasks bear the names of the input columns."""
    unread = [
        "hourly_cost",
        "overtime_hours",
        "overtime_cost",
        "min_workers",
        "max_workers",
        "handover",
    ]
    skipped = ("names", *named, *unread)
    others = {name: array for name, array in vars(arrays).items() if name not in skipped}
    columns = named | others
    return " ".join(columns), zip(*columns.values(), strict=True)


def _cell(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float):
        return "" if math.isinf(value) else repr(float(value)).removesuffix(".0")
    return value
