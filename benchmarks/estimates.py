"""Whether the replay's range for a task's hours holds as many later tasks as it should.

    python -m benchmarks.estimates CASE [--cuts 0.5 0.6 ...]

The history is cut at a date. Curves and the error of estimates come from the part before the cut,
and the next tenth of the records are the later tasks. Each record must be one whole task.
"""

import argparse
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.explain.risk import variation_of
from lpdc.ingest import Case, build_problem
from lpdc.pipeline.loading import fit_curves, load

DRAWS = 1000
LATER_SHARE = 0.1


def places(case: Case, cut: float) -> np.ndarray:
    """By later task of the present staff: -1 below its 80% range, 0 within it, 1 above it."""
    dates = case.history["date"].sort()
    first, last = (
        dates[min(int(s * len(dates)), len(dates) - 1)] for s in (cut, cut + LATER_SHARE)
    )
    earlier = case.with_tables(history=case.history.filter(pl.col("date") < first))
    fit = fit_curves(earlier)
    problem = build_problem(earlier, fit)
    errors = variation_of(problem, fit.uncertainty, case.settings.risk, earlier.history).estimates
    later = case.history.filter(
        pl.col("date").is_between(first, last, closed="left"),
        pl.col("worker").cast(pl.String).is_in(problem.workers.names),
        pl.col("skill").cast(pl.String).is_in(problem.skills.names),
        pl.col("output") > 0,
    )
    workers = [problem.workers.names.index(name) for name in later["worker"]]
    skills = [problem.skills.names.index(name) for name in later["skill"]]
    volume = later["output"].to_numpy()
    expected = volume / problem.efficiency(problem.experience)[workers, skills]
    low, high = np.quantile(errors.draw(volume, DRAWS, np.random.default_rng(0)), [0.1, 0.9], 0)
    overrun = later["hours"].to_numpy() / expected
    return (overrun > high).astype(int) - (overrun < low)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Test the range of a task's hours on later tasks.")
    parser.add_argument("case", type=Path, help="a case whose history holds whole tasks")
    parser.add_argument("--cuts", nargs="+", type=float, default=[0.5, 0.6, 0.7, 0.8, 0.9])
    args = parser.parse_args(arguments)
    case = load(args.case)
    results = {f"{cut:.0%}": places(case, cut) for cut in args.cuts}
    results["All"] = np.concatenate(list(results.values()))
    print("| History used | Later tasks | Below | Within | Above |\n|---|--:|--:|--:|--:|")
    for name, found in results.items():
        shares = " | ".join(f"{np.mean(found == place):.1%}" for place in (-1, 0, 1))
        print(f"| {name} | {len(found):,} | {shares} |")


if __name__ == "__main__":
    main()
