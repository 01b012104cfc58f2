"""How far constraint costs can be trusted.

    python -m benchmarks.costs exact      # ten xs cases, against separate solves to optimality
    python -m benchmarks.costs agreement  # mixed m, two solver seeds, 120 s
    python -m benchmarks.costs reach      # mixed l, 300 s

`--cases FOLDER ...` measures folders with stated curves, such as a run's case/, instead.
"""

import argparse
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import compress, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks.cases import FAMILIES, SIZES, generate
from benchmarks.peers import solve_with_peer
from lpdc import load_case
from lpdc.domain import Problem
from lpdc.domain.arrays import Floats
from lpdc.explain import price_constraints
from lpdc.ingest import build_problem
from lpdc.schemas.settings.costs import CostSettings
from lpdc.solve import SolveOptions, core_count, solve
from lpdc.solve.milp import solve_model
from lpdc.solve.result import OPTIMALITY_GAP, relative_gap

KEY = ["kind", "task", "worker", "skill"]
AGREEMENT = 0.01  # of the plan's cost
Row = dict[str, object]


class Priced(NamedTuple):
    cost: float
    table: pl.DataFrame
    seconds: float


def _price(problem: Problem, args: argparse.Namespace, seed: int) -> Priced:
    options = SolveOptions(args.time_limit, seed, args.iterations)
    result = solve(problem, options)
    if result.plan is None:
        raise SystemExit(f"no plan to price: {result.status}")
    began = time.monotonic()
    costs = price_constraints(
        problem, result, options, CostSettings(time_limit=args.costs_time_limit)
    )
    table = costs.tables["constraint_costs"].sort(KEY)
    return Priced(costs.result.objective or 0.0, table, time.monotonic() - began)


def _without(problem: Problem, row: dict) -> Problem:
    """Lifts the row's constraint with none of the code that is measured."""
    due, goals = problem.tasks.due.copy(), problem.goals
    if row["kind"] == "all_due_dates":
        due[:] = problem.periods
    elif row["kind"] == "due_date":
        due[problem.tasks.names.index(row["task"])] = problem.periods
    elif row["kind"] == "all_goals":
        goals = ()
    else:
        lifted = (
            problem.workers.names.index(row["worker"]),
            problem.skills.names.index(row["skill"]),
        )
        goals = tuple(goal for goal in goals if (goal.worker, goal.skill) != lifted)
    return replace(problem, tasks=replace(problem.tasks, due=due), goals=goals)


def _optimum(problem: Problem, args: argparse.Namespace) -> float:
    """From no start plan, and so with no help from the search. NaN if it is not proven."""
    if args.reference == "paper":
        result = solve_with_peer("highs", problem, args.reference_time_limit)
        plan, bound = result.plan, result.lower_bound
    else:
        plan, bound = solve_model(problem, seconds=args.reference_time_limit, solver="HIGHS")
    if plan is None or relative_gap(plan.cost(problem).total, bound) > OPTIMALITY_GAP:
        return np.nan
    return plan.cost(problem).total


def _true_costs(problem: Problem, rows: list[dict], args: argparse.Namespace) -> Floats:
    """Where lifting a whole group saves nothing, so does lifting one of its members."""

    def key(variant: Problem) -> tuple:
        return variant.tasks.due.tobytes(), variant.goals

    optima: dict[tuple, float] = {}

    def savings(lifts: list[dict]) -> list[float]:
        variants = [problem, *(_without(problem, row) for row in lifts)]
        new = {key(variant): variant for variant in variants if key(variant) not in optima}
        with ThreadPoolExecutor(core_count()) as pool:
            optima.update(zip(new, pool.map(_optimum, new.values(), repeat(args)), strict=True))
        return [optima[key(problem)] - optima[key(variant)] for variant in variants[1:]]

    dates, goals = savings([{"kind": "all_due_dates"}, {"kind": "all_goals"}])
    truth = np.array([goals if "goal" in row["kind"] else dates for row in rows])
    dear = truth > 1e-6  # nor is a member tried where its group could not be proven
    truth[dear] = savings(list(compress(rows, dear)))
    return truth


def exact(problem: Problem, args: argparse.Namespace) -> Row:
    cost, table, seconds = _price(problem, args, seed=0)
    truth = _true_costs(problem, table.to_dicts(), args)
    slack = OPTIMALITY_GAP * cost + 0.01  # the reference's own tolerance
    low, high = table["cost_low"].to_numpy(), table["cost_high"].to_numpy()
    known = ~np.isnan(truth)
    error = np.abs(table["cost"].fill_null(np.nan).to_numpy() - truth)[known].max(initial=0)
    return _counts(cost, table) | {
        "With an exact value": known.sum(),
        "Worst error, of the plan's cost": f"{error / max(cost, 1):.3%}" if known.any() else "",
        "Exact value inside the interval": ((low - slack <= truth) & (truth <= high + slack)).sum(),
        "Seconds": f"{seconds:.0f}",
    }


def agreement(problem: Problem, args: argparse.Namespace) -> Row:
    first, second = (_price(problem, args, seed) for seed in (1, 2))
    cost = max(min(first.cost, second.cost), 1)
    apart = (first.table["cost"] - second.table["cost"]).abs().fill_null(np.inf).to_numpy() / cost
    return _counts(first.cost, first.table) | {
        "Second seed's plan": f"{second.cost:,.0f}",
        "Rows within 1% of the plan's cost": f"{(apart <= AGREEMENT).mean():.0%}",
        "Furthest apart": f"{apart.max():.1%}",
        "Seconds": f"{first.seconds:.0f}, {second.seconds:.0f}",
    }


def reach(problem: Problem, args: argparse.Namespace) -> Row:
    cost, table, seconds = _price(problem, args, seed=0)
    return _counts(cost, table) | {"Seconds": f"{seconds:.0f}"}


def _counts(cost: float, table: pl.DataFrame) -> Row:
    return {
        "Plan's cost": f"{cost:,.0f}",
        "Rows": len(table),
        "Reached": (table["status"] != "not_reached").sum(),
        "Proven": (table["status"] == "proven").sum(),
        "Above 0": (table["cost"] > 0).sum(),
    }


MEASURES = {
    exact: {"size": "xs", "seeds": range(1, 11), "costs_time_limit": 120.0},
    agreement: {"size": "m", "seeds": [1], "costs_time_limit": 120.0},
    reach: {"size": "l", "seeds": [1], "costs_time_limit": 300.0},
}


def _problems(args: argparse.Namespace) -> Iterator[tuple[str, Problem]]:
    if not args.cases:
        for seed in args.seeds:
            yield (
                f"{args.family} {args.size} {seed}",
                generate(args.family, args.size, seed).problem,
            )
    for folder in args.cases:
        yield folder.name, build_problem(load_case(folder))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    for measure, defaults in MEASURES.items():
        command = commands.add_parser(measure.__name__)
        command.add_argument("--family", choices=FAMILIES, default="mixed")
        command.add_argument("--size", choices=SIZES)
        command.add_argument("--seeds", type=int, nargs="+", help="of the generated cases")
        command.add_argument("--cases", type=Path, nargs="+", default=[], metavar="FOLDER")
        command.add_argument("--time-limit", type=float, default=60.0)
        command.add_argument("--costs-time-limit", type=float)
        command.add_argument("--iterations", type=int, help="moves that stand for --time-limit")
        if measure is exact:
            command.add_argument("--reference", choices=("tightened", "paper"), default="tightened")
            command.add_argument("--reference-time-limit", type=float, default=120.0)
        command.set_defaults(measure=measure, **defaults)
    return parser


def main(arguments: list[str] | None = None) -> None:
    args = _parser().parse_args(arguments)
    for number, (name, problem) in enumerate(_problems(args)):
        row = {"Case": name} | args.measure(problem, args)
        lines = [row, ["---"] * len(row)] if number == 0 else []
        for cells in (*lines, row.values()):
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
