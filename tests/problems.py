"""Small Problems for tests, written by name."""

import math

import numpy as np

from lpdc.domain import (
    Absence,
    Curve,
    Goal,
    Outsourcing,
    Pin,
    Precedence,
    Problem,
    Skills,
    Tasks,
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
):
    """`workers` and `tasks` map names to input columns; the lists hold rows of their tables."""
    curves = curves or {"cut": FLAT}
    w, j, k = ({name: n for n, name in enumerate(names)} for names in (workers, tasks, curves))
    tasks = {
        name: {"outsource_periods": math.ceil(row["volume"] / hours)} | row
        for name, row in tasks.items()
    }
    known = np.zeros((len(w), len(k)))
    for (worker, skill), amount in (experience or {}).items():
        known[w[worker], k[skill]] = amount
    qualified = np.ones(known.shape, dtype=bool)
    for skill, names in (qualifications or {}).items():
        qualified[:, k[skill]] = [name in names for name in w]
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
        ),
        tasks=Tasks(
            names=tuple(j),
            skill=np.array([k[t["skill"]] if "skill" in t else 0 for t in tasks.values()], int),
            volume=_column(tasks, "volume", None),
            ready=_column(tasks, "ready", 1, int),
            due=_column(tasks, "due", periods, int),
            late_cost=_column(tasks, "late_cost", math.inf),
            outsourcing=np.array(
                [Outsourcing[t.get("outsourcing", "no").upper()] for t in tasks.values()], int
            ),
            outsource_cost=_column(tasks, "outsource_cost", 0),
            outsource_periods=_column(tasks, "outsource_periods", None, int),
            must_outsource=_column(tasks, "must_outsource", False, bool),
            earliest_finish=_column(tasks, "earliest_finish", 1, int),
        ),
        skills=Skills(
            names=tuple(k),
            curves=tuple(Curve(*zip(*points, strict=True)) for points in curves.values()),
            transfer_cap=np.array([(caps or {}).get(skill, math.inf) for skill in k], float),
        ),
        experience=known,
        qualified=qualified,
        precedences=tuple(Precedence(j[a], j[b], *lag) for a, b, *lag in precedences),
        transfers=tuple(Transfer(k[a], k[b], share) for a, b, share in transfers),
        goals=tuple(Goal(w[worker], k[skill], *rest) for worker, skill, *rest in goals),
        absences=tuple(Absence(w[worker], *rest) for worker, *rest in absences),
        pins=tuple(Pin(w[worker], j[task], first, last) for worker, task, first, last in pins),
    )
