"""How much processor time the report and the workbook take, and how large they are.

    python -m benchmarks.report [CASE ...] [--keep FOLDER]

No solver runs. The plan is the one planted in a synthetic case, and the prices, chances and past
output are random numbers in tables of the size that a real run publishes. The chart
script is bundled afresh for each report, as it is in a machine's first run.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.cases import SIZES, Size, generate
from lpdc.calendar import Calendar
from lpdc.checking import read_edited_plan
from lpdc.domain import Plan, Problem
from lpdc.pipeline.planning import Planned
from lpdc.pipeline.request import Options
from lpdc.pipeline.run_tables import run_tables
from lpdc.report import Run
from lpdc.report.calendars import write_calendars
from lpdc.report.page import write_page
from lpdc.report.workbook import write_workbook
from lpdc.solve.result import Result

CASES = {
    "small": ("rules", SIZES["m"]),
    "large": ("mixed", SIZES["xl"]),
    "huge": ("mixed", SIZES["xxl"]),
    "own-skills": ("paper", SIZES["xxl"]),
    "office": ("office", Size(staff=32, temporary=0, trades=10, periods=32, task_periods=6)),
    "every-rule": ("busy", SIZES["m"]),
    "hourly": ("mixed", Size(staff=30, temporary=5, trades=9, periods=2000, task_periods=60)),
}
_EXPLANATION = "Another task is no longer outsourced, a contract ends sooner, and this ends later."


def published(
    problem: Problem, plan: Plan, start: date | None = None, **tables: pl.DataFrame
) -> Run:
    """The run that would publish this plan, with a bound at 90% of its cost."""
    calendar = Calendar(problem.periods, problem.hours_per_period, start=start, slots=problem.slots)
    cost = plan.cost(problem).total
    result = Result(plan, cost, 0.9 * cost)
    planned = Planned(result.status, problem, calendar, result, plan, tables)
    return Run(
        "synthetic", "benchmark", problem, run_tables(planned, Options(), 0, False), calendar
    )


def synthetic_run(family: str, size: Size) -> Run:
    problem, plan = generate(family, size, seed=1)
    rng = np.random.default_rng(1)
    tables = _prices_and_chances(problem, plan, rng)
    if family != "paper":
        tables |= _fits(problem, rng)
    return published(problem, plan, date(2027, 1, 4) if size.periods <= 52 else None, **tables)


def _prices_and_chances(
    problem: Problem, plan: Plan, rng: np.random.Generator
) -> dict[str, pl.DataFrame]:
    count = len(problem.tasks)
    tasks = pl.DataFrame({"task": problem.tasks.names, "due": problem.deadline})
    cost = rng.exponential(1500, count) * (rng.random(count) < 0.3)
    prices = tasks.with_columns(
        kind=pl.lit("due_date"),
        worker=None,
        skill=None,
        equipment=None,
        constraint="the due date of " + pl.col("task"),
        cost=cost,
        cost_low=0.0,
        cost_high=cost + 5000,
        status=pl.lit("estimate"),
        explanation=pl.lit(_EXPLANATION),
    )
    chances = tasks.with_columns(
        due=problem.period_of(problem.deadline),
        due_slot=problem.slot_of(problem.deadline),
        planned_finish=problem.period_of(plan.finish),
        chance=rng.beta(5, 0.5, count),
        finish_p90=problem.period_of(plan.finish),
        finish_p90_slot=problem.slot_of(plan.finish),
        expected_late_cost=0.0,
        falls_short=False,
        **dict.fromkeys(["confidence", "safe_finish", "safe_finish_slot", "best_chance"]),
    )
    return {"constraint_costs": prices, "task_risk": chances}


def _fits(problem: Problem, rng: np.random.Generator) -> dict[str, pl.DataFrame]:
    points, bands = [], []
    for skill, curve in zip(problem.skills.names, problem.skills.curves, strict=True):
        experience = np.linspace(0, 1.2 * curve.experience[-1], 300)
        line = pl.DataFrame({"skill": skill, "experience": experience}).with_columns(
            efficiency=curve.at(experience)
        )
        level = pl.col("efficiency")
        noise = rng.uniform(0.85, 1.15, len(line))
        worker = pl.lit(problem.workers.names[0])
        points.append(line.with_columns(level * noise, worker=worker, records=1))
        bands.append(line[::10].with_columns(low=level * 0.96, high=(level * 1.04).clip(0, 1)))
    return {"curve_points": pl.concat(points), "curve_bands": pl.concat(bands)}


def _seconds(work: Callable[..., object], *arguments: object) -> str:
    began = time.process_time()
    work(*arguments)
    return f"{time.process_time() - began:.1f}"


def _measure(name: str, folder: Path) -> list[str]:
    run = replace(synthetic_run(*CASES[name]), name=name)
    problem, report, workbook = run.problem, folder / "report.html", folder / "plan.xlsx"
    folder.mkdir(parents=True, exist_ok=True)
    return [
        name,
        f"{len(problem.tasks):,} x {len(problem.workers):,} x {problem.steps:,}",
        _seconds(write_page, report, run),
        f"{report.stat().st_size / 1e6:.1f}",
        _seconds(write_workbook, workbook, run),
        f"{workbook.stat().st_size / 1e6:.1f}",
        _seconds(write_calendars, folder / "calendars", run) if run.calendar.start else "",
        _seconds(read_edited_plan, workbook, problem),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the documents here")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    print(
        "| Case | Tasks x workers x slots | Report, s | Report, MB | Workbook, s | Workbook, MB "
        "| Calendars, s | Reading the grid, s |"
    )
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.cases or CASES:
            os.environ["XDG_CACHE_HOME"] = str(Path(scratch) / "cache" / name)
            cells = _measure(name, (arguments.keep or Path(scratch)) / name)
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
