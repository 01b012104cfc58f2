"""Replanning against planning afresh, over weeks of noisy output, an illness and a rush order.

    python -m benchmarks.replanning [--cases workshop mixed/m FOLDER ...] [--seeds ...]

Two simulated workplaces start from the same plan and meet the same luck. One replans with the
default settings, and the other plans afresh each week. Solves are limited by iterations, so the
figures do not depend on the machine.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.cases import generate, write_case
from benchmarks.shop_floor import Run, ShopFloor
from lpdc.domain import check_plan
from lpdc.solve.result import SolveOptions

WORKSHOP = Path(__file__).parents[1] / "data" / "workshop"
ILLNESS_WEEK, RUSH_WEEK = 3, 5
FIRST_PLAN_EFFORT = 3


@dataclass
class Tally:
    changes: int = 0  # worker-periods that differ from the week before's plan
    cost: float = 0.0  # spent, and still to be spent by the last plan
    periods_late: int = 0  # past firm due dates

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


def roll(
    floor: ShopFloor, run: Run, weeks: int, options: SolveOptions, afresh: bool
) -> Iterator[Run]:
    """The first week's run, which is given, and the run after each week of work."""
    yield run
    for week in range(2, weeks + 2):
        floor.work(run)
        if week == ILLNESS_WEEK:
            floor.fall_ill(run)
        if week == RUSH_WEEK:
            floor.take_rush_order(run)
        run = floor.plan(options, afresh)
        yield run


def tally(floor: ShopFloor, runs: Iterator[Run]) -> Tally:
    changes, late_costs, late = 0, {}, {}
    for run in runs:
        if breaches := check_plan(run.problem, run.plan):
            raise SystemExit(f"{floor.monday}: {breaches[0].message}")
        tables, tasks = run.record.tables, run.problem.tasks
        changes += (tables["changes"]["kind"] == "assignment").sum()
        # The last plan that holds a task says how late it ends.
        late_costs.update(zip(tasks.names, run.plan.late_costs(run.problem), strict=True))
        firm = [tasks.names[task] for task in np.flatnonzero(np.isinf(tasks.late_cost))]
        periods_late = dict(tables["progress"].select("task", "periods_late").iter_rows())
        late.update({name: periods_late[name] for name in firm})
    last = run.plan.cost(run.problem)
    cost = floor.spent + last.total - last.lateness + sum(late_costs.values())
    return Tally(changes, cost, sum(late.values()))


def _case_folder(name: str, seed: int, scratch: Path) -> Path:
    if name == "workshop" or Path(name).is_dir():
        return WORKSHOP if name == "workshop" else Path(name)
    family, size = name.split("/")
    write_case(generate(family, size, seed).problem, scratch / "case", start=date(2027, 1, 4))
    return scratch / "case"


def compare(case: str, weeks: int, options: SolveOptions) -> tuple[Tally, Tally]:
    """With replanning, and planning afresh."""
    with tempfile.TemporaryDirectory() as name:
        scratch, seed = Path(name), options.seed
        kept = ShopFloor(_case_folder(case, seed, scratch), scratch / "kept", seed)
        first = kept.plan(replace(options, iterations=FIRST_PLAN_EFFORT * options.iterations))
        afresh = ShopFloor(kept.folder, scratch / "afresh", seed)
        return (
            tally(kept, roll(kept, first, weeks, options, afresh=False)),
            tally(afresh, roll(afresh, first, weeks, options, afresh=True)),
        )


def _row(case: str, seed: object, kept: Tally, afresh: Tally) -> str:
    cells = (
        f"{case} | {seed}",
        f"{kept.changes} | {afresh.changes} | {kept.changes / max(afresh.changes, 1):.2f}",
        f"{kept.cost:,.0f} | {afresh.cost:,.0f} | {kept.cost / max(afresh.cost, 1) - 1:+.1%}",
        f"{kept.periods_late} | {afresh.periods_late}",
    )
    return f"| {' | '.join(cells)} |"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description="Compare replanning with planning afresh.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--cases", nargs="+", default=["workshop", "mixed/m"], help="or FAMILY/SIZE, or a folder")
    add("--seeds", nargs="+", type=int, default=[1, 2, 3], help="of the case, luck and search")
    add("--weeks", type=int, default=8, help="how many to work through")
    add("--iterations", type=int, default=1_000_000, help="search moves for each plan")
    args = parser.parse_args(arguments)
    print(
        "| Case | Seed | Changes | Changes afresh | Ratio | Cost | Cost afresh | Extra cost "
        "| Periods late | Periods late afresh |\n|---|" + "--:|" * 9
    )
    for case in args.cases:
        totals = Tally(), Tally()
        for seed in args.seeds:
            options = SolveOptions(seed=seed, iterations=args.iterations, threads=1)
            kept, afresh = compare(case, args.weeks, options)
            print(_row(case, seed, kept, afresh), flush=True)
            totals = totals[0] + kept, totals[1] + afresh
        print(_row(case, "all", *totals), flush=True)


if __name__ == "__main__":
    main()
