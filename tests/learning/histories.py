"""Small synthetic histories, and ways to read their fits."""

from datetime import date, timedelta

import polars as pl

from benchmarks.histories import smooth_curve
from lpdc.domain import Curve

CURVE = smooth_curve("exponential", 0.45, 0.95, 600)
MONDAY = date(2026, 1, 5)


def curve_of(found, skill):
    rows = found.curves.filter(skill=skill)
    return Curve(tuple(rows["experience"]), tuple(rows["efficiency"]))


def about(found, skill):
    return found.diagnostics.filter(skill=skill).row(0, named=True)


def history_of(efficiencies, skill="cut", hours=8.0):
    """Daily records, from a list of efficiencies for each worker."""
    rows = [
        (f"W{worker}", skill, MONDAY + timedelta(day), hours, hours * float(efficiency))
        for worker, days in enumerate(efficiencies)
        for day, efficiency in enumerate(days)
    ]
    return pl.DataFrame(rows, schema=["worker", "skill", "date", "hours", "output"], orient="row")


def standing(found, worker, skill="cut"):
    return found.experience.filter(worker=worker, skill=skill).row(0, named=True)


def rows(**columns):
    return pl.DataFrame(columns)
