"""lpdc's engine beside its peers, on the same cases and the same cores.

    python -m benchmarks.engine [--families ...] [--sizes ...] [--seeds ...] [--cases FOLDER ...]

Runs follow one another, each in a fresh process. A plan counts only if the rule checker accepts it.
"""

import argparse
import contextlib
import multiprocessing
import os
import platform
import sys
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.cases import FAMILIES, SIZES, generate
from benchmarks.engine_results import Run, halves, plot, table
from benchmarks.peers import PEERS, solve_with_peer
from lpdc.domain import Problem, check_plan
from lpdc.solve.result import Result, SolveOptions, Status

GRACE_SECONDS = 120  # for starting up and compiling, beyond twice the limit
MEGABYTE = 2**20


class Instance(NamedTuple):
    case: str
    seed: int
    problem: Problem


def _solve(solver: str, instance: Instance, time_limit: float, answer: Connection) -> None:
    """A first, short solve keeps imports and compiling off the clock."""
    warm_up = generate("rules", "xs", 1).problem
    if solver in PEERS:
        solve_with_peer(solver, warm_up, 0.1)
        answer.send(solve_with_peer(solver, instance.problem, time_limit, instance.seed))
        return
    from lpdc.solve import solve

    solve(warm_up, SolveOptions(time_limit=1))
    answer.send(solve(instance.problem, SolveOptions(time_limit=time_limit, seed=instance.seed)))


def _family_of(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0


def _solve_apart(
    solver: str, instance: Instance, time_limit: float, most_bytes: float
) -> tuple[Result | None, int]:
    """The result, or None if the process died or overran, and the peak of its memory."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_solve, args=(solver, instance, time_limit, sender))
    child.start()
    sender.close()
    watched, peak = psutil.Process(child.pid), 0
    deadline = time.monotonic() + 2 * time_limit + GRACE_SECONDS
    try:
        while not receiver.poll(0.1):
            peak = max(peak, sum(map(_resident_bytes, _family_of(watched))))
            if peak > most_bytes or time.monotonic() > deadline:
                return None, peak
        return receiver.recv(), peak
    except EOFError:
        return None, peak
    finally:
        for process in _family_of(watched):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        child.join()


def measure(solver: str, instance: Instance, time_limit: float, most_bytes: float) -> Run:
    result, peak = _solve_apart(solver, instance, time_limit, most_bytes)
    run = Run(instance.case, instance.seed, solver, time_limit, peak / MEGABYTE)
    if result is None:
        return run._replace(outcome="out of memory" if peak > most_bytes else "no answer")
    run = run._replace(outcome=result.status, seconds=result.seconds)
    if result.status != Status.INFEASIBLE:
        run = run._replace(bound=result.lower_bound)
    if result.plan is None:
        return run
    if breaches := check_plan(instance.problem, result.plan):
        return run._replace(outcome=f"rejected: {breaches[0].message}")
    steps = [(step.seconds, step.objective) for step in result.trace if step.objective is not None]
    cost = result.plan.cost(instance.problem).total
    last = {step.source: step for step in result.trace}
    return run._replace(
        cost=cost,
        steps=(*steps, (result.seconds, cost)),
        searched_cost=last["search"].objective if "search" in last else None,
        relaxed_bound=last["relaxation"].lower_bound if "relaxation" in last else None,
    )


def _read_problem(folder: Path) -> Problem:
    """The imports stand here to keep them out of the memory of the runs."""
    from lpdc.ingest import build_problem
    from lpdc.pipeline.loading import fit_curves, load

    case = load(folder)
    return build_problem(case, fit_curves(case))


def _instances(args: argparse.Namespace) -> Iterator[Instance]:
    """A seed picks a synthetic case and seeds the solvers; for a folder it only seeds them."""
    for folder in args.cases:
        problem = _read_problem(folder)
        yield from (Instance(folder.resolve().name, seed, problem) for seed in args.seeds)
    for size in () if args.cases else args.sizes:
        for family in args.families:
            for seed in args.seeds:
                yield Instance(f"{family} {size}", seed, generate(family, size, seed).problem)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Run lpdc beside its own MILP, an interval model and the paper's model.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add, solvers = parser.add_argument, ["lpdc", *PEERS]
    add("--families", nargs="+", choices=FAMILIES, default=["mixed", "paper"], help="synthetic")
    add("--sizes", nargs="+", choices=SIZES, default=["s", "m"], help="of the synthetic cases")
    add("--cases", nargs="+", type=Path, default=[], help="case folders to run instead")
    add(
        "--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5], help="of the cases and the solvers"
    )
    add("--solvers", nargs="+", choices=solvers, default=solvers, help="who takes part")
    add("--time-limit", type=float, default=60, help="seconds for each run")
    add("--peer-time-limit", type=float, help="a different limit for the peers")
    add("--memory-limit", type=float, default=4000, help="MB at which a run is ended")
    add("--out", type=Path, default=Path("out/bench"), help="folder for the table and the plot")
    return parser


def main(arguments: list[str] | None = None) -> None:
    args = _parser().parse_args(arguments)
    args.out.mkdir(parents=True, exist_ok=True)
    runs = []
    for instance in _instances(args):
        for solver in args.solvers:
            limit = (args.peer_time_limit if solver in PEERS else None) or args.time_limit
            runs.append(measure(solver, instance, limit, args.memory_limit * MEGABYTE))
            print(runs[-1], file=sys.stderr, flush=True)
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    seeds = ", ".join(map(str, args.seeds))
    text = f"{table(runs)}\n\n{halves(runs)}\n\nSeeds {seeds}; {machine}.\n"
    print(text)
    (args.out / "engine.md").write_text(text)
    plot(runs).save(args.out / "engine.svg")


if __name__ == "__main__":
    main()
