"""Small Problems for tests, written by name."""

import math

import numpy as np

from lpdc.domain import (
    Absence,
    Curve,
    Equipment,
    Goal,
    LinkKind,
    Need,
    Outsourcing,
    Pin,
    Precedence,
    Problem,
    Skills,
    Tasks,
    TeamGoal,
    Transfer,
    Workers,
)

FLAT = [(0, 1)]
LEARNING = [(0, 0.5), (40, 1)]  # a novice does 20, then 30, then 40


def _column(rows, key, default, dtype=float):
    return np.array([row.get(key, default) for row in rows.values()], dtype=dtype)


def make_problem(
    periods,
    workers,
    tasks,
    *,
    curves=None,
    hours=40.0,
    experience=None,
    caps=None,
    qualifications=None,
    precedences=(),
    transfers=(),
    goals=(),
    absences=(),
    pins=(),
    slots=1,
    equipment=None,
    supervised=(),
    pace=None,
    half_lives=None,
    team_goals=(),
):
    """`workers` and `tasks` map names to input columns; the lists hold rows of their tables.

    Times are steps, as in a Problem. A task's `needs` maps equipment to units. A precedence is
    (predecessor, successor, lag, kind), where the last two may be left out.
    """
    curves = curves or {"cut": FLAT}
    w, j, k = ({name: n for n, name in enumerate(names)} for names in (workers, tasks, curves))
    tasks = {
        name: {
            "outsource_periods": math.ceil(row["volume"] / hours),
            "max_workers": row.get("min_workers", 1),
        }
        | row
        for name, row in tasks.items()
    }
    known = np.zeros((len(w), len(k)))
    for (worker, skill), amount in (experience or {}).items():
        known[w[worker], k[skill]] = amount
    qualified = np.ones(known.shape, dtype=bool)
    for skill, names in (qualifications or {}).items():
        qualified[:, k[skill]] = [name in names for name in w]
    equipment = equipment or {}
    trainees, paces = np.zeros(known.shape, dtype=bool), np.ones(known.shape)
    for worker, skill in supervised:
        trainees[w[worker], k[skill]] = qualified[w[worker], k[skill]] = True
    for (worker, skill), factor in (pace or {}).items():
        paces[w[worker], k[skill]] = factor

    def link(a, b, lag=0, kind="FS"):
        return Precedence(j[a], j[b], lag, LinkKind[kind])

    return Problem(
        periods=periods,
        hours_per_period=hours,
        workers=Workers(
            names=tuple(w),
            hours_per_period=_column(workers, "hours_per_period", hours),
            temporary=_column(workers, "temporary", False, bool),
            hire_cost=_column(workers, "hire_cost", 0),
            period_cost=_column(workers, "period_cost", 0),
            under_contract=_column(workers, "under_contract", False, bool),
            hourly_cost=_column(workers, "hourly_cost", 0),
            overtime_hours=_column(workers, "overtime_hours", 0),
            overtime_cost=_column(workers, "overtime_cost", 0),
        ),
        tasks=Tasks(
            names=tuple(j),
            skill=np.array([k[t["skill"]] if "skill" in t else 0 for t in tasks.values()], int),
            volume=_column(tasks, "volume", None),
            ready=_column(tasks, "ready", 1, int),
            due=_column(tasks, "due", periods * slots, int),
            late_cost=_column(tasks, "late_cost", math.inf),
            outsourcing=np.array(
                [Outsourcing[t.get("outsourcing", "no").upper()] for t in tasks.values()], int
            ),
            outsource_cost=_column(tasks, "outsource_cost", 0),
            outsource_periods=_column(tasks, "outsource_periods", None),
            must_outsource=_column(tasks, "must_outsource", False, bool),
            earliest_finish=_column(tasks, "earliest_finish", 1, int),
            min_workers=_column(tasks, "min_workers", 1, int),
            max_workers=_column(tasks, "max_workers", None, int),
            handover=_column(tasks, "handover", True, bool),
        ),
        skills=Skills(
            names=tuple(k),
            curves=tuple(Curve(*zip(*points, strict=True)) for points in curves.values()),
            transfer_cap=np.array([(caps or {}).get(skill, math.inf) for skill in k], float),
            half_life=np.array([(half_lives or {}).get(skill, math.inf) for skill in k], float),
        ),
        experience=known,
        qualified=qualified,
        precedences=tuple(link(*row) for row in precedences),
        transfers=tuple(Transfer(k[a], k[b], share) for a, b, share in transfers),
        goals=tuple(Goal(w[worker], k[skill], *rest) for worker, skill, *rest in goals),
        absences=tuple(Absence(w[worker], *rest) for worker, *rest in absences),
        pins=tuple(Pin(w[worker], j[task], first, last) for worker, task, first, last in pins),
        slots=slots,
        equipment=Equipment(tuple(equipment), np.array(list(equipment.values()), int)),
        needs=tuple(
            Need(j[task], list(equipment).index(name), units)
            for task, row in tasks.items()
            for name, units in row.get("needs", {}).items()
        ),
        team_goals=tuple(TeamGoal(k[skill], *rest) for skill, *rest in team_goals),
        supervised=trainees,
        pace=paces,
    )
