"""Replanning against planning afresh, over weeks of noisy output, an illness and a rush order.

    python -m benchmarks.replanning [--cases workshop mixed/m FOLDER ...] [--seeds ...]

A simulated workplace replans each week with the default settings. The first table sets each of its
plans beside one made afresh from the same facts. The second sets it beside a twin that meets the
same luck and plans afresh every week. Solves are limited by iterations, not by the clock.
"""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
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


class Tally(NamedTuple):
    changes: int  # worker-periods that differ from the week before's plan
    cost: float
    periods_late: int  # past firm due dates


class Comparison(NamedTuple):
    replanned: Tally
    afresh: Tally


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


def _periods_late(run: Run) -> dict[str, int]:
    late = dict(run.record.tables["progress"].select("task", "periods_late").iter_rows())
    tasks = run.problem.tasks
    return {tasks.names[j]: late[tasks.names[j]] for j in np.flatnonzero(np.isinf(tasks.late_cost))}


def _total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def as_planned(runs: list[Run]) -> Tally:
    """The sum over the weeks of what each plan says."""
    return _total(
        Tally(_changes(run), run.plan.cost(run.problem).total, sum(_periods_late(run).values()))
        for run in runs
    )


def as_it_turned_out(floor: ShopFloor, first: Run, runs: list[Run]) -> Tally:
    """The money spent, and still to be spent. The last plan to hold a task says how late it is."""
    late_costs, late = {}, {}
    for run in (first, *runs):
        prices = run.plan.late_costs(run.problem)
        late_costs.update(zip(run.problem.tasks.names, prices, strict=True))
        late |= _periods_late(run)
    last = runs[-1].plan.cost(runs[-1].problem)
    cost = floor.spent + last.total - last.lateness + sum(late_costs.values())
    return Tally(sum(map(_changes, runs)), cost, sum(late.values()))


def _case_folder(name: str, seed: int, scratch: Path) -> Path:
    if name == "workshop" or Path(name).is_dir():
        return WORKSHOP if name == "workshop" else Path(name)
    family, size = name.split("/")
    write_case(generate(family, size, seed).problem, scratch / "case", start=date(2027, 1, 4))
    return scratch / "case"


def compare(case: str, weeks: int, options: SolveOptions, twin: bool) -> list[Comparison]:
    """Plan by plan, and then, with a twin, as things turned out."""
    with tempfile.TemporaryDirectory() as name:
        scratch, seed = Path(name), options.seed
        floor = ShopFloor(_case_folder(case, seed, scratch), scratch / "floor", seed)
        first = floor.plan(replace(options, iterations=FIRST_PLAN_EFFORT * options.iterations))
        other = ShopFloor(floor.folder, scratch / "twin", seed)
        runs = list(roll(floor, first, weeks, options))
        rivals = [run.afresh(options) for run in runs]
        comparisons = [Comparison(as_planned(runs), as_planned(rivals))]
        if twin:
            others = list(roll(other, first, weeks, options, afresh=True))
            outcomes = as_it_turned_out(floor, first, runs), as_it_turned_out(other, first, others)
            comparisons.append(Comparison(*outcomes))
        return comparisons


def _table(results: dict[str, dict[int, Comparison]]) -> Iterator[str]:
    yield (
        "| Case | Seed | Changes | Changes afresh | Ratio | Cost | Cost afresh | Extra cost "
        "| Periods late | Periods late afresh |"
    )
    yield "|---|" + "--:|" * 9
    for case, by_seed in results.items():
        total = Comparison(*map(_total, zip(*by_seed.values(), strict=True)))
        for seed, (kept, afresh) in [*by_seed.items(), ("all", total)]:
            yield (
                f"| {case} | {seed} | {kept.changes} | {afresh.changes} "
                f"| {kept.changes / max(afresh.changes, 1):.2f} | {kept.cost:,.0f} "
                f"| {afresh.cost:,.0f} | {(kept.cost - afresh.cost) / max(afresh.cost, 1):+.1%} "
                f"| {kept.periods_late} | {afresh.periods_late} |"
            )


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
    add("--no-twin", action="store_true", help="leave out the second table")
    args = parser.parse_args(arguments)
    tables: dict[str, dict[str, dict[int, Comparison]]] = {}
    for case in args.cases:
        for seed in args.seeds:
            options = SolveOptions(seed=seed, iterations=args.iterations, threads=1)
            comparisons = compare(case, args.weeks, options, twin=not args.no_twin)
            for title, each in zip(("Plan by plan", "As it turned out"), comparisons, strict=False):
                tables.setdefault(title, {}).setdefault(case, {})[seed] = each
    for title, results in tables.items():
        print(f"{title}:\n", *_table(results), "", sep="\n")


if __name__ == "__main__":
    main()
