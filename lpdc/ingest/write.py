"""Writes a Problem as a case in the clean form: CSV, period numbers, given curves, no history."""

import csv
import math
from collections.abc import Iterable, Iterator
from itertools import chain, compress
from pathlib import Path
from typing import Any

import numpy as np

from lpdc.calendar import WEEKDAYS, Calendar
from lpdc.domain import LinkKind, Outsourcing, Problem
from lpdc.domain.arrays import Ints
from lpdc.ingest import toml
from lpdc.ingest.files.formulas import as_text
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
    "solving": (),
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
        names = headings.split()
        kept = [problem.slots > 1 or not name.endswith("_slot") for name in names]
        cells = (compress(row, kept) for row in rows)
        write_table(folder / f"{name}.csv", compress(names, kept), cells)


def write_table(path: Path, headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows(map(_cell, row) for row in chain([headings], rows))


def _horizon(problem: Problem, calendar: Calendar | None) -> dict[str, object]:
    size = {"periods": int(problem.periods), "hours_per_period": float(problem.hours_per_period)}
    if problem.slots > 1:
        size["slots"] = int(problem.slots)
    if not (calendar and calendar.start):
        return {**size}
    days = [WEEKDAYS[day] for day in sorted(calendar.weekdays)]  # holidays are among the absences
    dates = {"start": calendar.start, "period": calendar.period, "working_days": days}
    return {**size, **dates, "day_starts": f"{calendar.day_starts:%H:%M}"}


def _carried_over(settings: Settings) -> dict[str, Any]:
    given = settings.model_dump(exclude_unset=True, exclude_none=True, include=set(CARRIED_OVER))
    return {
        name: {key: value for key, value in section.items() if key not in CARRIED_OVER[name]}
        for name, section in given.items()
    }


def _tables(problem: Problem) -> dict[str, Table]:
    worker, task, skill = problem.workers.names, problem.tasks.names, problem.skills.names
    equipment, slots = problem.equipment.names, problem.slots

    def span(first: int, last: int) -> tuple[int, ...]:
        return (*map(problem.period_of, (first, last)), *map(problem.slot_of, (first, last)))

    return {
        "workers": _columns(problem.workers, worker=worker),
        "tasks": _columns(
            problem.tasks,
            task=task,
            skill=[skill[s] for s in problem.tasks.skill],
            outsourcing=[Outsourcing(kind).name.lower() for kind in problem.tasks.outsourcing],
            **_periods_and_slots(problem, "ready", "due", "earliest_finish"),
        ),
        "precedence": (
            "predecessor successor lag kind",
            [
                (task[a], task[b], lag / slots, LinkKind(kind).name)
                for a, b, lag, kind in problem.precedences
            ],
        ),
        "curves": (
            "skill experience efficiency",
            [
                (name, *point)
                for name, curve in zip(skill, problem.skills.curves, strict=True)
                for point in zip(curve.experience, curve.efficiency, strict=True)
            ],
        ),
        "skills": (
            "skill transfer_cap half_life",
            zip(skill, problem.skills.transfer_cap, problem.skills.half_life, strict=True),
        ),
        "experience": (
            "worker skill experience pace",
            [
                (worker[w], skill[s], problem.experience[w, s], problem.pace[w, s])
                for w, s in np.argwhere((problem.experience != 0) | (problem.pace != 1))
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
        "team_goals": (
            "skill efficiency workers due",
            [(skill[s], *rest) for s, *rest in problem.team_goals],
        ),
        "absences": (
            "worker first last first_slot last_slot hours holiday",
            [(worker[w], *span(first, last), *rest) for w, first, last, *rest in problem.absences],
        ),
        "qualifications": ("worker skill supervised", _qualifications(problem)),
        "pins": (
            "worker task first last first_slot last_slot",
            [(worker[w], task[t], *span(first, last)) for w, t, first, last in problem.pins],
        ),
        "owners": ("task worker", [(task[t], worker[w]) for w, t in problem.owners]),
        "equipment": _columns(problem.equipment, equipment=equipment),
        "needs": (
            "task equipment count",
            [(task[t], equipment[e], units) for t, e, units in problem.needs],
        ),
    }


def _periods_and_slots(problem: Problem, *columns: str) -> dict[str, Ints]:
    steps = {column: getattr(problem.tasks, column) for column in columns}
    periods = {column: problem.period_of(step) for column, step in steps.items()}
    return periods | {f"{column}_slot": problem.slot_of(step) for column, step in steps.items()}


def _qualifications(problem: Problem) -> Iterator[tuple[str, str, bool]]:
    """A skill that everybody may do alone needs no rows."""
    for s in np.flatnonzero((~problem.qualified | problem.supervised).any(axis=0)):
        skill = problem.skills.names[s]
        for w in np.flatnonzero(problem.qualified[:, s]):
            yield problem.workers.names[w], skill, problem.supervised[w, s]
        if not problem.qualified[:, s].any():
            yield NOBODY, skill, False


def _columns(arrays: object, **named: Iterable[object]) -> Table:
    """The arrays of Workers, Tasks and Equipment bear the names of the input columns."""
    others = {name: array for name, array in vars(arrays).items() if name not in ("names", *named)}
    columns = named | others
    return " ".join(columns), zip(*columns.values(), strict=True)


def _cell(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float):
        return "" if math.isinf(value) else repr(float(value)).removesuffix(".0")
    return as_text(value) if isinstance(value, str) else value
