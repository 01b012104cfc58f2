"""What weeks of replanning cost, through noisy output, an illness and a rush order.

    python -m benchmarks.replanning [--cases workshop mixed/m FOLDER ...] [--seeds ...]

A simulated workplace replans each week, and then carries out the last plan to its end. Every way of
planning meets the same luck. Money and late tasks come from the workplace's own books. Solves are
limited by iterations, not by the clock.
"""

import argparse
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import generate, write_case
from benchmarks.shop_floor import Run, ShopFloor
from lpdc.domain import check_plan
from lpdc.solve.result import SolveOptions

WORKSHOP = Path(__file__).parents[1] / "data" / "workshop"
ILLNESS_WEEK, RUSH_WEEK = 3, 5
FIRST_PLAN_EFFORT = 3


class Policy(NamedTuple):
    slots: int = 1
    confidence: float = 0.0
    afresh: bool = False


class Outcome(NamedTuple):
    cost: float
    late_tasks: float
    firm_dates_missed: float
    changes: float  # rows of the table `changes` that move a person


def roll(
    floor: ShopFloor, run: Run, weeks: int, options: SolveOptions, afresh: bool = False
) -> Iterator[Run]:
    """The run after each week of work, starting from the given one."""
    for week in range(2, weeks + 2):
        floor.work(run)
        if week == ILLNESS_WEEK:
            floor.fall_ill(run)
        if week == RUSH_WEEK:
            floor.take_rush_order(run)
        run = floor.plan(options, afresh)
        yield run


def _changes(run: Run) -> int:
    if breaches := check_plan(run.problem, run.plan):
        raise SystemExit(f"{run.situation.case.as_of}: {breaches[0].message}")
    return (run.record.tables["changes"]["kind"] == "assignment").sum()


def case_folder(name: str, folder: Path, seed: int = 1) -> Path:
    """A copy of the example or of a folder, or the synthetic case FAMILY/SIZE[/SEED]."""
    if name == "workshop" or Path(name).is_dir():
        return Path(shutil.copytree(WORKSHOP if name == "workshop" else name, folder))
    family, size, *own = name.split("/")
    problem = generate(family, size, int(own[0]) if own else seed).problem
    write_case(problem, folder, start=date(2027, 1, 4))
    return folder


def _set_slots(settings: Path, slots: int) -> None:
    text = re.sub(r"(?m)^slots *=.*\n", "", settings.read_text("utf-8"))
    settings.write_text(text.replace("[horizon]", f"[horizon]\nslots = {slots}"), "utf-8")


def live_through(case: str, weeks: int, policy: Policy, options: SolveOptions) -> Outcome:
    with tempfile.TemporaryDirectory() as name:
        folder = case_folder(case, Path(name) / "case", options.seed)
        _set_slots(folder / "lpdc.toml", policy.slots)
        floor = ShopFloor(folder, Path(name) / "floor", options.seed, policy.confidence)
        first = floor.plan(replace(options, iterations=FIRST_PLAN_EFFORT * options.iterations))
        runs = list(roll(floor, first, weeks, options, policy.afresh))
        floor.work(runs[-1], weeks=None)
        return Outcome(*floor.outcome(), sum(map(_changes, runs)))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description="Compare ways of planning by what they cost in a simulated workplace.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--cases", nargs="+", default=["workshop"], help="or FAMILY/SIZE, or a folder")
    add("--seeds", nargs="+", type=int, default=[1, 2, 3], help="of the case, luck and search")
    add("--slots", nargs="+", type=int, default=[1, 5], help="in a week")
    add("--confidence", nargs="+", type=float, default=[0, 0.9], help="0 for the cheapest plan")
    add("--afresh", action="store_true", help="also plan afresh every week")
    add("--weeks", type=int, default=8, help="how many to work through")
    add("--iterations", type=int, default=1_000_000, help="search moves for each plan")
    args = parser.parse_args(arguments)
    print("| Case | Slots | Confidence | Cost | Late tasks | Firm dates missed | Changes |")
    print("|---|" + "--:|" * 6)
    options = SolveOptions(iterations=args.iterations, threads=1, method="search")
    ways = product(args.slots, args.confidence, [False, True] if args.afresh else [False])
    for case, policy in product(args.cases, map(Policy._make, ways)):
        limits = [replace(options, seed=seed) for seed in args.seeds]
        mean = Outcome(*np.mean([live_through(case, args.weeks, policy, o) for o in limits], 0))
        print(
            f"| {case}{', afresh' if policy.afresh else ''} | {policy.slots} "
            f"| {policy.confidence or 'none'} | {mean.cost:,.0f} | {mean.late_tasks:.1f} "
            f"| {mean.firm_dates_missed:.1f} | {mean.changes:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
