"""How well and how fast the fit recovers a known truth: python -m benchmarks.fit [--only PART]."""

import argparse
import resource
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl

from benchmarks.histories import Truth, random_history
from lpdc.learning import Fit, fit
from lpdc.learning.model import SHARE

# Each is 30 workers and 6 skills over a year, with 15% noise and 2% gross outliers.
SETTINGS: dict[str, dict[str, Any]] = {
    "40% novices": {},
    "no transfer": {"transfers": 0},
    "no novices": {"novices": 0},
    "starts given": {},
    "8 workers": {"workers": 8},
    "paces vary by 15%": {"pace_spread": 0.15},
    "paces vary by 15%, 8 workers": {"pace_spread": 0.15, "workers": 8},
}
Measures = dict[str, list[float]]
# Heading, measure, how it is summed up, format.
Column = tuple[str, str, Callable[[list[float]], Any], str]
TABLES: list[list[Column]] = [
    [
        ("Mean curve error", "curve_error", np.mean, ".3f"),
        ("Median worst point", "worst_point", np.median, ".3f"),
        ("Band holds the truth", "band_holds", np.mean, ".0%"),
    ],
    [
        ("Shares found", "share_found", np.mean, ".0%"),
        ("Within 0.1", "share_near", np.mean, ".0%"),
        ("Prior's mean within 0.1", "prior_near", np.mean, ".0%"),
        ("Median error", "share_error", np.median, ".2f"),
        ("Prior's median error", "prior_error", np.median, ".2f"),
        ("Range holds the truth", "share_held", np.mean, ".0%"),
        ("False transfer", "false_share", np.mean, ".1%"),
    ],
    [
        ("Paces other than 1", "pace_not_one", np.mean, ".1%"),
        ("Reported as differing", "pace_differs", np.mean, ".1%"),
        ("Mean pace error", "pace_error", np.mean, ".3f"),
        ("That of taking 1", "error_of_one", np.mean, ".3f"),
        ("Range holds the truth", "pace_held", np.mean, ".0%"),
    ],
]


def starts_table(truth: Truth) -> pl.DataFrame:
    rows = [(truth.workers[w], truth.skills[k], s) for (w, k), s in np.ndenumerate(truth.starts)]
    return pl.DataFrame(rows, schema=["worker", "skill", "experience"], orient="row")


def compare_curves(found: Fit, truth: Truth) -> Iterator[tuple[str, float]]:
    """Curves are compared from 0 to the experience that 95% of the data lie below."""
    for skill, true_curve in zip(truth.skills, truth.curves, strict=True):
        points, band = (
            found.tables[n].filter(skill=skill) for n in ("curve_points", "curve_bands")
        )
        reach = np.quantile(np.repeat(points["experience"], points["records"]), 0.95)
        grid = np.linspace(0, reach, 200)
        low, best, high = (
            np.interp(grid, band["experience"], band[c]) for c in ("low", "efficiency", "high")
        )
        true = true_curve.at(grid)
        yield "worst_point", np.abs(best - true).max()
        yield "curve_error", np.abs(best - true).mean()
        yield "band_holds", float(np.mean((low <= true) & (true <= high)))


def compare_shares(found: Fit, truth: Truth) -> Iterator[tuple[str, float]]:
    """A share that is not found counts as 0. The prior is told which pairs have transfer."""
    shares = {(source, target): rest for source, target, *rest in found.transfer.rows()}
    for (a, b), true in np.ndenumerate(truth.shares):
        share, low, high = shares.get((truth.skills[a], truth.skills[b]), (0.0, 0.0, 0.0))
        if true:
            yield "share_found", share > 0
            for name, guess in (("share", share), ("prior", SHARE.centre)):
                yield f"{name}_error", abs(guess - true)
                yield f"{name}_near", abs(guess - true) <= 0.1
            if share:
                yield "share_held", low <= true <= high
        elif a != b:
            yield "false_share", share > 0


def compare_paces(found: Fit, truth: Truth) -> Iterator[tuple[str, float]]:
    """Of those with records. A pace that is assumed to be 1 has that as its range."""
    paces = np.broadcast_to(truth.paces, truth.starts.shape)
    for row in found.experience.filter(pl.col("records") > 0).iter_rows(named=True):
        true = paces[truth.workers.index(row["worker"]), truth.skills.index(row["skill"])]
        yield "pace_not_one", row["pace"] != 1
        yield "pace_differs", row["pace_differs"]
        yield "pace_error", abs(row["pace"] - true)
        yield "error_of_one", abs(1 - true)
        yield "pace_held", (row["pace_low"] or 1) <= true <= (row["pace_high"] or 1)


def measure(name: str, seeds: range) -> Measures:
    measures = defaultdict(list)
    for seed in seeds:
        history, truth = random_history(seed, **SETTINGS[name])
        found = fit(history, experience=starts_table(truth) if name == "starts given" else None)
        for compare in (compare_curves, compare_shares, compare_paces):
            for key, value in compare(found, truth):
                measures[key].append(value)
    return measures


def recovery(seeds: range) -> None:
    measured = {name: measure(name, seeds) for name in SETTINGS}
    for columns in TABLES:
        print("| Histories |", " | ".join(heading for heading, *_ in columns), "|")
        print("|---" * (len(columns) + 1) + "|")
        for name, measures in measured.items():
            cells = (
                format(summary(measures[key]), form) if measures[key] else "-"
                for _, key, summary, form in columns
            )
            print(f"| {name} |", " | ".join(cells), "|")
        print()


def speed(records: int) -> None:
    fit(random_history(0, workers=5)[0])  # imports are not timed
    print(
        "| Records over 50 skills | Workers | Seconds | CPU seconds | Peak MB | Against a tenth |"
    )
    print("|---" * 6 + "|")
    for days in (250, 2500):
        tenth = None
        for size in (records // 10, records):
            history = random_history(
                1, workers=size // days, skills=50, days=days, pace_spread=0.15
            )[0]
            began, cpu = time.perf_counter(), time.process_time()
            fit(history)
            seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            ratio = f"{cpu / tenth:.1f}" if tenth else ""
            print(
                f"| {len(history):,} | {size // days:,} | {seconds:.1f} | {cpu:.1f} | {peak:,.0f} "
                f"| {ratio} |",
                flush=True,
            )
            tenth = cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["recovery", "speed"])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=200)
    parser.add_argument("--records", type=int, default=1_000_000)
    arguments = parser.parse_args()
    if arguments.only != "speed":
        recovery(range(arguments.first_seed, arguments.first_seed + arguments.seeds))
    if arguments.only != "recovery":
        speed(arguments.records)


if __name__ == "__main__":
    main()
