"""Writes the synthetic history of the example: python -m benchmarks.workshop [FOLDER]."""

import argparse
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.histories import OFF, Truth, simulate, smooth_curve

FIRST_DAY = date(2026, 1, 5)
WEEKS = 50
CURVES = {
    "cutting": smooth_curve("exponential", 0.60, 0.96, 220),
    "machining": smooth_curve("exponential", 0.40, 0.95, 700),
    "welding": smooth_curve("exponential", 0.38, 0.97, 600),
    "assembly": smooth_curve("exponential", 0.50, 0.94, 420),
    "painting": smooth_curve("exponential", 0.85, 0.85, 100),
}
SHARES = {("welding", "assembly"): 0.35}
# First and last week on the books, and for each skill: earlier hours, share of the weeks.
PEOPLE = {
    "Ana": (1, 50, {"welding": (2500, 0.8), "cutting": (300, 0.2)}),
    "Ben": (1, 50, {"machining": (1800, 0.75), "cutting": (0, 0.25)}),
    "Chloe": (1, 50, {"assembly": (900, 0.6), "painting": (200, 0.3), "machining": (0, 0.1)}),
    "Dev": (1, 50, {"cutting": (600, 0.4), "welding": (0, 0.35), "assembly": (0, 0.25)}),
    "Elif": (14, 50, {"painting": (0, 0.35), "machining": (0, 0.35), "assembly": (0, 0.3)}),
    "Femi": (37, 50, {"cutting": (0, 0.5), "welding": (0, 0.25), "painting": (0, 0.25)}),
    "Greta": (22, 35, {"welding": (250, 0.7), "assembly": (0, 0.3)}),
    "Hugo": (26, 36, {"cutting": (0, 0.4), "assembly": (0, 0.4), "painting": (0, 0.2)}),
    "Ivan": (1, 30, {"machining": (120, 0.6), "painting": (0, 0.2), "cutting": (0, 0.2)}),
    "Jo": (1, 38, {"welding": (0, 0.65), "assembly": (0, 0.35)}),
}


def workshop_history(seed: int = 1) -> pl.DataFrame:
    rng = np.random.default_rng(seed)
    skills = list(CURVES)
    shares = np.zeros((len(skills), len(skills)))
    for (source, target), share in SHARES.items():
        shares[skills.index(source), skills.index(target)] = share
    starts = np.zeros((len(PEOPLE), len(skills)))
    weeks = np.full((WEEKS, len(PEOPLE)), OFF)
    for worker, (first, last, jobs) in enumerate(PEOPLE.values()):
        own = [skills.index(skill) for skill in jobs]
        starts[worker, own], mix = zip(*jobs.values(), strict=True)
        counts = np.diff(np.round(np.cumsum([0, *mix]) * (last - first + 1)).astype(int))
        weeks[first - 1 : last, worker] = rng.permutation(np.repeat(own, counts))
    roster = np.repeat(weeks, 5, axis=0)
    roster[rng.random(roster.shape) < 0.08] = OFF
    caps = np.full(len(skills), np.inf)
    truth = Truth(tuple(PEOPLE), tuple(skills), tuple(CURVES.values()), shares, caps, starts)
    history = simulate(truth, roster, FIRST_DAY, rng, noise=0.1, outliers=0.01)
    return history.with_columns(pl.col("hours").cast(int), pl.col("output").round(1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("data/workshop"))
    workshop_history().write_csv(parser.parse_args().folder / "history.csv")
