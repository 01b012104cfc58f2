"""Kill runs with SIGKILL in every stage, and verify after each that nothing was lost.

python -m benchmarks.kills [--kills 30] [--case FOLDER]
"""

import argparse
import multiprocessing
import random
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import polars as pl

import lpdc
from lpdc.pipeline.example import write_example
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.jobs import run_plan
from lpdc.pipeline.request import Request
from lpdc.schemas.outputs import TABLES_BY_JOB
from lpdc.solve import compile_engine

# The end of publishing, from when the run's folder appears: `latest` moves and the database loads.
COMMIT = "commit"
ENDED = "ended"
TARGETS = (
    "ingest",
    "solve",
    "publish",
    COMMIT,
    "validate",
    COMMIT,
    "fit",
    "publish",
    COMMIT,
    "explain",
)


class Kill(NamedTuple):
    stage: str  # the one that was running
    latest_moved: bool
    left_debris: bool
    losses: list[str]


def kill_runs(case: Path, out: Path, stages: list[str], seed: int = 0) -> Iterator[Kill]:
    """Each kill falls at a random moment of its stage, and is followed by a whole run."""
    request = Request(case, out, time_limit=1, costs="none", threads=1)
    draw = random.Random(seed).random
    run_plan(request)  # compiles the search, so that the next run's times are the usual ones
    durations = _stage_durations(request)
    for stage in stages:
        hit, delay = ENDED, draw() * durations[stage]
        while hit == ENDED:  # a kill that comes too late does not count
            runs, latest = _runs(out), (out / "latest").resolve()
            hit, delay = _kill(request, stage, delay), delay / 4
        moved, debris = (out / "latest").resolve() != latest, bool(_debris(out))
        losses = [*_damage(out), *(f"run {run} is gone" for run in runs - _runs(out))]
        losses += _trouble_in_next_run(request)
        yield Kill(hit, moved, debris, losses)


def _stage_durations(request: Request) -> dict[str, float]:
    durations = {}

    def timed(stage: str, work: Callable[[], Any]) -> Any:
        began = time.monotonic()
        result = work()
        durations[stage] = time.monotonic() - began
        return result

    outcome = run_plan(request, Hooks(run_stage=timed))
    return durations | {COMMIT: time.time() - outcome.folder.stat().st_ctime}


def _run_and_tell(request: Request, pipe: Connection) -> None:
    # Loaded beforehand, or most kills would fall in an import, where nothing is at stake.
    compile_engine()
    for module in ("lpdc.report.page", "lpdc.report.workbook", "lpdc.report.calendars"):
        import_module(module)
    run_plan(request, Hooks(on_stage=pipe.send))
    pipe.send(ENDED)


def _stages(pipe: Connection) -> Iterator[str]:
    with suppress(EOFError):
        while True:
            yield pipe.recv()


def _kill(request: Request, stage: str, delay: float) -> str:
    earlier = _runs(request.out)
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe(duplex=False)
    process = context.Process(target=_run_and_tell, args=(request, far_end))
    process.start()
    far_end.close()
    if ("publish" if stage == COMMIT else stage) not in _stages(pipe):
        raise RuntimeError(f"The run failed before its {stage} stage.")
    while stage == COMMIT and _runs(request.out) == earlier and process.is_alive():
        time.sleep(0.002)
    time.sleep(delay)
    process.kill()
    process.join()
    if process.exitcode not in (0, -signal.SIGKILL):
        raise RuntimeError(f"The run failed by itself, with exit code {process.exitcode}.")
    return [stage, *_stages(pipe)][-1]


def _runs(out: Path) -> set[str]:
    return {folder.name for folder in (out / "runs").iterdir()}


def _debris(out: Path) -> list[Path]:
    return [path for name in ("scratch", "pending") for path in (out / ".lpdc" / name).glob("*")]


def _damage(out: Path) -> Iterator[str]:
    files = [f"{name}.parquet" for name in TABLES_BY_JOB["plan"]] + ["report.html", "plan.xlsx"]
    for run in _runs(out):
        yield from (f"{run} lacks {n}" for n in files if not (out / "runs" / run / n).is_file())
    latest = out / "latest"
    for file in latest.glob("*.parquet"):
        if set(pl.read_parquet(file)["run_id"]) - {latest.resolve().name}:
            yield f"latest/{file.name} is of another run"
    if not lpdc.check(latest / "case", latest).valid:
        yield "the plan in latest breaks a rule"
    with duckdb.connect(out / "lpdc.duckdb", read_only=True) as database:
        runs = database.sql("SELECT run_id FROM runs ORDER BY ALL").fetchall()
        for table in ("raw.tasks", "validated.tasks", "published.task_outcomes"):
            counts = database.sql(f"SELECT run_id, count(*) FROM {table} GROUP BY 1 ORDER BY 1")
            rows = counts.fetchall()
            if [row[:1] for row in rows] != runs or len({row[1] for row in rows}) != 1:
                yield f"{table} does not hold each run once and whole"


def _trouble_in_next_run(request: Request) -> Iterator[str]:
    outcome, out = run_plan(request), request.out
    if outcome.exit_code or (out / "latest").resolve() != outcome.folder.resolve():
        yield "the next run did not become latest"
    yield from (f"{path.name} was not cleared" for path in _debris(out))
    with duckdb.connect(out / "lpdc.duckdb", read_only=True) as database:
        if {run for (run,) in database.sql("SELECT run_id FROM runs").fetchall()} != _runs(out):
            yield "the database did not catch up"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=30)
    parser.add_argument("--case", type=Path, help="default: the example")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    stages = [TARGETS[number % len(TARGETS)] for number in range(args.kills)]
    with tempfile.TemporaryDirectory() as scratch:
        case = args.case or write_example(Path(scratch, "case"))
        kills = list(kill_runs(case, Path(scratch, "out"), stages, args.seed))

    print(
        "| Killed in | Kills | Left debris | `latest` had moved | Losses |\n|---|--:|--:|--:|--:|"
    )
    for stage, number in Counter(kill.stage for kill in kills).items():
        _, moved, debris, losses = zip(*(k for k in kills if k.stage == stage), strict=True)
        print(f"| {stage} | {number} | {sum(debris)} | {sum(moved)} | {sum(map(len, losses))} |")
    for kill in kills:
        for loss in kill.losses:
            print(f"Killed in {kill.stage}: {loss}.")
    return int(any(kill.losses for kill in kills))


if __name__ == "__main__":
    raise SystemExit(main())
