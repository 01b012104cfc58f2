"""Plans made to a confidence: their chances, their cost, and how they fare when carried out.

    python -m benchmarks.confidence [--cases workshop mixed/m/1 FOLDER ...]

Each plan is replayed with fresh luck, set beside the cheapest uniform padding that makes the firm
dates as safe, and carried out in the simulated workplace without replanning. Dates that no plan can
make safe are listed apart, with their chance and the best that is possible.
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.replanning import case_folder
from benchmarks.shop_floor import Run, daily_noise, run_plan
from benchmarks.workplace import NOTHING, Workplace
from lpdc.explain.risk import variation_of
from lpdc.explain.risk.best_chances import best_chances
from lpdc.explain.risk.replay import replay
from lpdc.explain.risk.variation import Variation
from lpdc.solve import SolveOptions, improve

FRESH_REPLAYS, FRESH_SEED = 2000, [2**20]
TOLERANCE = 0.03  # below the confidence, a chance still counts as safe
PADDING_RANGE, PADDING_SOLVES = (0.80, 0.96), 4
HEADINGS = (
    "Case",
    "Cost",
    "Lowest chance, dates",
    "Lowest chance, goals",
    "Dates too tight (best possible)",
    "Hours planned when padded",
    "Padded cost",
    "Saving",
    "Dates given 85-95%",
    "Given",
    "Met",
    "Late, expected",
    "Late, realised",
)


def cheapest_padding(
    run: Run, variation: Variation, least: float, options: SolveOptions
) -> tuple[float, float] | None:
    """The cost and the share of the hours, by bisection. The solves share one plan's limit.

    Goals are left out of the test, since padding does not make them safe.
    """
    problem, (low, high), plan, safe = run.problem, PADDING_RANGE, run.solved.result.plan, []
    for _ in range(PADDING_SOLVES):
        share = (low + high) / 2
        workers = problem.workers
        padded = replace(
            problem,
            workers=replace(workers, hours_per_period=share * workers.hours_per_period),
            absences=tuple(each._replace(hours=share * each.hours) for each in problem.absences),
        )
        seconds = options.time_limit / PADDING_SOLVES
        moves = options.iterations and options.iterations // PADDING_SOLVES
        found = improve(
            padded, plan, seconds=seconds, iterations=moves, seed=options.seed, heat=0.7
        )
        if found is None:
            low = share
            continue
        plan = found
        chances = replay(problem, plan, variation, FRESH_REPLAYS // 2, FRESH_SEED).task_chance
        if chances[np.isinf(problem.tasks.late_cost)].min(initial=1) >= least:
            safe.append((plan.cost(problem).total, share))
            low = share
        else:
            high = share
    return min(safe, default=None)


def share_met(run: Run, seeds: int) -> np.ndarray:
    """By task: how often the workplace meets its date."""
    problem, met = run.problem, []
    due = np.minimum(problem.tasks.due, problem.steps) / problem.slots
    for seed in range(seeds):
        workplace = Workplace(problem, seed, daily_noise(run.case))
        workplace.follow(problem, run.plan, problem.periods)
        met.append(
            [workplace.finish.get(name, np.inf) for name in problem.tasks.names] <= due + NOTHING
        )
    return np.mean(met, axis=0)


def measure(run: Run, confidence: float, options: SolveOptions, seeds: int) -> list[str]:
    problem, case = run.problem, run.case
    variation = variation_of(problem, run.fit.uncertainty, case.settings.risk, case.history)
    fresh = replay(problem, run.plan, variation, FRESH_REPLAYS, FRESH_SEED)
    cost, given = run.plan.cost(problem).total, fresh.task_chance
    firm, best = np.isinf(problem.tasks.late_cost), best_chances(problem, variation)
    too_tight = firm & (best < confidence - TOLERANCE)
    lowest = (each.min(initial=1) for each in (given[firm & ~too_tight], fresh.goal_chance))
    row = [f"{cost:,.0f}", *(f"{each:.3f}" for each in lowest)]
    row.append(", ".join(f"{given[t]:.2f} ({best[t]:.2f})" for t in np.flatnonzero(too_tight)))
    with ThreadPoolExecutor(1) as pool:  # the search releases the GIL
        meeting, least = pool.submit(share_met, run, seeds), confidence - TOLERANCE
        padding = None if too_tight.any() else cheapest_padding(run, variation, least, options)
    if padding:
        row += [f"{padding[1]:.0%}", f"{padding[0]:,.0f}", f"{1 - cost / padding[0]:.0%}"]
    else:
        row += ["none is safe" if too_tight.any() else "none found", "", ""]
    met, near = meeting.result(), (given >= 0.85) & (given <= 0.95)
    row += [
        str(near.sum()),
        *(f"{each[near].mean():.1%}" if near.any() else "" for each in (given, met)),
    ]
    return [*row, *(f"{(1 - each).sum():.1f}" for each in (given, met))]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description="Measure plans that are made to a confidence.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add, cases = parser.add_argument, ["workshop", *(f"mixed/m/{seed}" for seed in range(1, 6))]
    add("--cases", nargs="+", default=cases, help="or FAMILY/SIZE/SEED, or a folder")
    add("--confidence", type=float, default=0.9, help="for each firm date and goal")
    add("--time-limit", type=float, default=60.0, help="seconds for each plan")
    add("--iterations", type=int, help="search moves for each plan, in place of the clock")
    add("--threads", type=int, help="cores to use")
    add("--workplace-seeds", type=int, default=200, help="how often a plan is carried out")
    args = parser.parse_args(arguments)
    options = SolveOptions(args.time_limit, iterations=args.iterations, threads=args.threads)
    print("|", " | ".join(HEADINGS), "|\n|---|" + "--:|" * (len(HEADINGS) - 1))
    for name in args.cases:
        with tempfile.TemporaryDirectory() as scratch:
            folder = case_folder(name, Path(scratch) / "case")
            run = run_plan(folder, None, options, confidence=args.confidence)
        row = measure(run, args.confidence, options, args.workplace_seeds)
        print("|", " | ".join([name, *row]), "|", flush=True)


if __name__ == "__main__":
    main()
