"""How well and how fast the fit recovers known curves: python -m benchmarks.fit [--only PART]."""

import argparse
import resource
import time
from collections import defaultdict

import numpy as np
import polars as pl

from benchmarks.histories import Truth, random_history
from lpdc.learning import Fit, fit

# Each is 30 workers and 6 skills over a year, with 15% noise and 2% gross outliers.
SETTINGS = {
    "40% novices, with transfer": {},
    "40% novices, no transfer": {"transfers": 0},
    "80% novices, with transfer": {"novices": 0.8},
    "no novices, with transfer": {"novices": 0},
    "starts given, with transfer": {},
}


def starts_table(truth: Truth) -> pl.DataFrame:
    rows = [(truth.workers[w], truth.skills[k], s) for (w, k), s in np.ndenumerate(truth.starts)]
    return pl.DataFrame(rows, schema=["worker", "skill", "experience"], orient="row")


def compare(found: Fit, truth: Truth) -> dict[str, list[float]]:
    """Curves are compared from 0 to the experience that 95% of the data lie below."""
    measures = defaultdict(list)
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
        measures["worst"].append(np.abs(best - true).max())
        measures["mean"].append(np.abs(best - true).mean())
        measures["held"].append(np.mean((low <= true) & (true <= high)))
    shares = {(source, target): share for source, target, share, *_ in found.transfer.rows()}
    for (a, b), share in np.ndenumerate(truth.shares):
        fitted = shares.get((truth.skills[a], truth.skills[b]), 0.0)
        if share:
            measures["share"].append(abs(fitted - share))
        elif a != b:
            measures["false"].append(fitted > 0)
    return measures


def recovery(seeds: range) -> None:
    print(
        "| Histories | Mean curve error | Median worst point | Curves within 0.03 everywhere "
        "| Median share error | Shares within 0.1 | False transfer | Band holds the truth |"
    )
    print("|---" * 8 + "|")
    for name, options in SETTINGS.items():
        gathered = defaultdict(list)
        for seed in seeds:
            history, truth = random_history(seed, **options)
            given = starts_table(truth) if name.startswith("starts given") else None
            for key, values in compare(fit(history, experience=given), truth).items():
                gathered[key] += values
        worst, share = np.array(gathered["worst"]), np.array(gathered["share"])
        shares = f"{np.median(share):.3f} | {np.mean(share <= 0.1):.0%}" if len(share) else "- | -"
        print(
            f"| {name} | {np.mean(gathered['mean']):.3f} | {np.median(worst):.3f} "
            f"| {np.mean(worst <= 0.03):.0%} | {shares} | {np.mean(gathered['false']):.1%} "
            f"| {np.mean(gathered['held']):.0%} |",
            flush=True,
        )


def speed(records: int) -> None:
    fit(random_history(0, workers=5)[0])  # imports are not timed
    print(
        "| Records over 50 skills | Workers | Seconds | CPU seconds | Peak MB | Against a tenth |"
    )
    print("|---" * 6 + "|")
    for days in (250, 2500):
        tenth = None
        for size in (records // 10, records):
            history = random_history(1, workers=size // days, skills=50, days=days)[0]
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
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--records", type=int, default=1_000_000)
    arguments = parser.parse_args()
    if arguments.only != "speed":
        recovery(range(arguments.first_seed, arguments.first_seed + arguments.seeds))
        print()
    if arguments.only != "recovery":
        speed(arguments.records)


if __name__ == "__main__":
    main()
