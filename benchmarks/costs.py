"""How far constraint costs can be trusted.

    python -m benchmarks.costs exact      # xs cases, against separate solves to optimality
    python -m benchmarks.costs joined     # eight xs cases as one, against each solved alone
    python -m benchmarks.costs full       # the top rows and the groups, against full solves
    python -m benchmarks.costs agreement  # mixed m, two solver seeds
    python -m benchmarks.costs reach      # mixed xxl

`--cases FOLDER ...` measures folders with stated curves, such as a run's case/, instead.
"""

import argparse
import pickle
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks.cases import FAMILIES, SIZES, generate
from benchmarks.costs_joined import department, department_costs, join, with_shared_worker
from benchmarks.costs_reference import (
    GROUPS,
    METHODS,
    Lift,
    full_solve,
    second_look,
    small_case_costs,
    traded_savings,
)
from lpdc import load_case
from lpdc.domain import Plan, Problem
from lpdc.explain import price_constraints
from lpdc.ingest import build_problem
from lpdc.schemas.settings.costs import CostSettings
from lpdc.solve import SolveOptions, solve
from lpdc.solve.result import OPTIMALITY_GAP

KEY = list(Lift._fields)
AGREEMENT = 0.01  # of the plan's cost
EXPENSIVE, CLOSE = 100.0, 0.1
TOP_ROWS, SINGLES = 10, ("due_date", "goal")
# The first eight mixed xs cases in which a constraint costs over 200.
DEPARTMENTS = [2, 4, 5, 11, 14, 15, 16, 22]
Row = dict[str, object]


class Priced(NamedTuple):
    cost: float
    table: pl.DataFrame
    seconds: float
    plan: Plan

    def by_lift(self) -> dict[Lift, float]:
        """A row that was not reached counts as 0."""
        rows = self.table.select(*KEY, pl.col("cost").fill_null(0)).iter_rows()
        return {Lift(*key): cost for *key, cost in rows}


def _options(args: argparse.Namespace, seed: int) -> SolveOptions:
    return SolveOptions(args.time_limit, seed, args.iterations, threads=args.threads)


def _price(problem: Problem, args: argparse.Namespace, seed: int) -> Priced:
    options = _options(args, seed)
    result = solve(problem, options)
    if result.plan is None:
        raise SystemExit(f"no plan to price: {result.status}")
    began = time.monotonic()
    costs = price_constraints(
        problem, result, options, CostSettings(time_limit=args.costs_time_limit)
    )
    table, best = costs.tables["constraint_costs"].sort(KEY), costs.result
    assert best.plan is not None
    return Priced(best.objective or 0.0, table, time.monotonic() - began, best.plan)


def _reference(
    name: str, part: Problem, priced: dict[Lift, float], args: argparse.Namespace
) -> tuple[float, dict]:
    """A search can miss a plan too, so it looks again wherever pricing disagrees with it."""
    path = args.keep and args.keep / f"{name} {args.reference}.pickle"
    if path and path.exists():
        base, costs = pickle.loads(path.read_bytes())
    else:
        base, costs = small_case_costs(part, args.reference, args.reference_time_limit)
    errors = {lift: priced[lift] - cost for lift, cost in costs.items() if lift not in GROUPS}
    doubted = [lift for lift, error in errors.items() if abs(error) > CLOSE * EXPENSIVE]
    if doubted and args.reference == "search":
        base, costs = second_look(part, base, costs, [lift for lift in doubted if errors[lift] > 0])
    _keep(path, (base, costs))
    return base, costs


def exact(name: str, problem: Problem, args: argparse.Namespace) -> Row:
    cost, table, seconds, _ = priced = _price(problem, args, args.solver_seed)
    costs = small_case_costs(problem, args.reference, args.reference_time_limit)[1]
    truth = np.array([costs[lift] for lift in priced.by_lift()])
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


def joined(cases: list[tuple[str, Problem]], args: argparse.Namespace) -> Row:
    numbers = range(1, len(cases) + 1) if args.cases else args.seeds
    parts = [department(part, n) for n, (_, part) in zip(numbers, cases, strict=True)]
    problem = with_shared_worker(join(parts)) if args.shared_worker else join(parts)
    priced = _price(problem, args, args.solver_seed)
    optimum, truth = 0.0, dict[Lift, float]()
    paid = department_costs(parts, problem, priced.plan)
    for (name, _), part, as_joined in zip(cases, parts, paid, strict=True):
        cost, costs = _reference(name, part, priced.by_lift(), args)
        beaten_by = max(cost - as_joined, 0.0)  # the joined plan is a plan of the part too
        costs = {lift: max(amount - beaten_by, 0.0) for lift, amount in costs.items()}
        optimum += cost - beaten_by
        truth |= {lift: truth.get(lift, 0.0) + amount for lift, amount in costs.items()}
    errors = {lift: cost - truth[lift] for lift, cost in priced.by_lift().items()}
    expensive = [lift for lift in errors if truth[lift] > EXPENSIVE and lift not in GROUPS]
    close = sum(abs(errors[lift]) <= CLOSE * truth[lift] for lift in expensive)
    groups = (f"{truth[lift] + errors[lift]:,.0f} of {truth[lift]:,.0f}" for lift in GROUPS)
    return {
        "Case": f"{len(problem.tasks)} tasks{', one shared worker' * args.shared_worker}",
        "Plan above the reference": f"{priced.cost / optimum - 1:.3%}",
        f"Costs over {EXPENSIVE:g} within {CLOSE:.0%}": f"{close} of {len(expensive)}",
        "Most overstated by": f"{max(0, *errors.values()):,.0f}",
        "All due dates; all goals": "; ".join(groups),
        "Seconds": f"{priced.seconds:.0f}",
    }


def _full_solves(
    name: str, problem: Problem, lifts: list[Lift], args: argparse.Namespace
) -> dict[Lift, Plan | None]:
    """Each is run once, if they are kept. With a limit of 0, none is added to those."""
    path = args.keep and args.keep / f"{name} full solves.pickle"
    solved = pickle.loads(path.read_bytes()) if path and path.exists() else {}
    for seed, lift in enumerate(lifts, args.solver_seed + 1):
        if lift not in solved and args.reference_time_limit:
            options = replace(_options(args, seed), time_limit=args.reference_time_limit)
            solved[lift] = full_solve(problem, lift, options)
            _keep(path, solved)
    return {lift: solved.get(lift) for lift in lifts}


def _keep(path: Path | None, references: object) -> None:
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(references))


def full(name: str, problem: Problem, args: argparse.Namespace) -> Row:
    priced = _price(problem, args, args.solver_seed)
    costs = priced.by_lift()
    unproven = priced.table.filter((pl.col("status") != "proven") | (pl.col("cost") > 0))
    singles = map(Lift._make, unproven.filter(pl.col("kind").is_in(SINGLES)).select(KEY).rows())
    lifts = [*GROUPS, *sorted(singles, key=lambda lift: -costs[lift])[:TOP_ROWS]]
    solved = _full_solves(name, problem, lifts, args)
    moves = args.iterations and round(args.iterations * args.trade_time_limit / args.time_limit)
    base, savings = traded_savings(
        problem, priced.plan, solved, seconds=args.trade_time_limit, iterations=moves
    )
    close = sum(costs[lift] >= (1 - CLOSE) * savings[lift] - 0.01 for lift in lifts)
    words = [f"{costs[lift]:,.0f} of {savings[lift]:,.0f}" for lift in lifts]
    return _counts(priced.cost, priced.table) | {
        "Full solves": sum(plan is not None for plan in solved.values()),
        "Best plan after trading": f"{base:,.0f}",
        f"At least {1 - CLOSE:.0%} of a full solve's saving": f"{close} of {len(lifts)}",
        "All due dates; all goals": "; ".join(words[: len(GROUPS)]),
        "The top rows": "; ".join(words[len(GROUPS) :]),
    }


def agreement(name: str, problem: Problem, args: argparse.Namespace) -> Row:
    first, second = (_price(problem, args, seed) for seed in (1, 2))
    cost = max(min(first.cost, second.cost), 1)
    apart = (first.table["cost"] - second.table["cost"]).abs().fill_null(np.inf).to_numpy() / cost
    return _counts(first.cost, first.table) | {
        "Second seed's plan": f"{second.cost:,.0f}",
        "Rows within 1% of the plan's cost": f"{(apart <= AGREEMENT).mean():.0%}",
        "Furthest apart": f"{apart.max():.1%}",
        "Seconds": f"{first.seconds:.0f}, {second.seconds:.0f}",
    }


def reach(name: str, problem: Problem, args: argparse.Namespace) -> Row:
    cost, table, seconds, plan = _price(problem, args, args.solver_seed)
    just_met = [problem.tasks.names[n] for n in np.flatnonzero(plan.finish >= problem.tasks.due)]
    status = table.filter(pl.col("task").is_in(just_met), pl.col("status") != "proven")["status"]
    return _counts(cost, table) | {
        "Dates met with no slack: reached": f"{(status != 'not_reached').sum()} of {len(status)}",
        "Seconds": f"{seconds:.0f}",
    }


def _counts(cost: float, table: pl.DataFrame) -> Row:
    return {
        "Plan's cost": f"{cost:,.0f}",
        "Rows": len(table),
        "Reached": (table["status"] != "not_reached").sum(),
        "Proven": (table["status"] == "proven").sum(),
        "Above 0": (table["cost"] > 0).sum(),
    }


MEASURES = {
    exact: {"size": "xs", "seeds": range(1, 11), "reference": "tightened"},
    joined: {"size": "xs", "seeds": DEPARTMENTS, "reference": "search"},
    full: {"size": "m", "seeds": [1]},
    agreement: {"size": "m", "seeds": [1]},
    reach: {"size": "xxl", "seeds": [1]},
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
        command.add_argument("--costs-time-limit", type=float, default=120.0)
        command.add_argument("--threads", type=int)
        command.add_argument("--solver-seed", type=int, default=0)
        command.add_argument("--iterations", type=int, help="moves that stand for --time-limit")
        if measure is joined:
            command.add_argument(
                "--shared-worker", action="store_true", help="so it cannot be split"
            )
        if measure in (joined, full):
            command.add_argument("--keep", type=Path, metavar="FOLDER", help="for the references")
        if measure is full:
            command.add_argument("--reference-time-limit", type=float, default=60.0)
            command.add_argument("--trade-time-limit", type=float, default=5.0)
        if measure in (exact, joined):
            command.add_argument("--reference", choices=METHODS)
            command.add_argument("--reference-time-limit", type=float, default=120.0)
        command.set_defaults(measure=measure, **defaults)
    return parser


def main(arguments: list[str] | None = None) -> None:
    args = _parser().parse_args(arguments)
    if args.measure is joined:
        rows = iter([joined(list(_problems(args)), args)])
    else:
        rows = ({"Case": name} | args.measure(name, case, args) for name, case in _problems(args))
    for number, row in enumerate(rows):
        lines = [row, ["---"] * len(row)] if number == 0 else []
        for cells in (*lines, row.values()):
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
