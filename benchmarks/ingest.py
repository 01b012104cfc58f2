"""Time and memory to read and validate a large synthetic history, and to refuse oversized input.

    python -m benchmarks.ingest [--rows 5000000] [--workbook-rows 100000]

Each measurement is a process of its own, so that its peak memory is its own too.
"""

import argparse
import resource
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.domain import InputError
from lpdc.ingest import limits, read_case, validate

WORKERS, SKILLS = 500, 50


def history(rows: int) -> pl.DataFrame:
    random = np.random.default_rng(1)
    hours = random.integers(4, 40, rows) / 4
    return pl.DataFrame(
        {
            "worker": random.integers(WORKERS, size=rows),
            "skill": random.integers(SKILLS, size=rows),
            "date": np.sort(random.integers(3650, size=rows)),
            "hours": hours,
            "output": (hours * random.uniform(0.4, 1.1, rows)).round(4),
        }
    ).with_columns(
        worker=pl.format("Worker {}", "worker"),
        skill=pl.format("skill {}", "skill"),
        date=pl.lit(date(2017, 1, 1)) + pl.duration(days="date"),
    )


def clean_csv(folder: Path, rows: int) -> None:
    history(rows).write_csv(folder / "history.csv")


def parquet(folder: Path, rows: int) -> None:
    history(rows).write_parquet(folder / "history.parquet")


def european_csv(folder: Path, rows: int) -> None:
    """Semicolons, quotes, decimal commas, dates with dots, and hours by the clock."""
    minutes = (pl.col("hours") * 60).cast(int)
    clock = pl.format("{}:{}", minutes // 60, (minutes % 60).cast(str).str.zfill(2))
    history(rows).with_columns(hours=clock).write_csv(
        folder / "history.csv",
        separator=";",
        decimal_comma=True,
        date_format="%d.%m.%Y",
        quote_style="non_numeric",
        include_bom=True,
    )


def workbook(folder: Path, rows: int) -> None:
    history(rows).write_excel(folder / "history.xlsx")


def too_many_bytes(folder: Path) -> None:
    with (folder / "history.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)


def too_many_rows(folder: Path) -> None:
    (folder / "history.csv").write_bytes(b"worker\n" + b"a\n" * (limits.ROWS + 1))


def too_much_unpacked(folder: Path) -> None:
    with zipfile.ZipFile(folder / "history.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (limits.WORKBOOK_BYTES + 1))


def write_plan_tables(folder: Path) -> None:
    (folder / "lpdc.toml").write_text("[horizon]\nperiods = 4\n")
    (folder / "tasks.csv").write_text("task,skill,volume\nA,skill 0,40\n")
    (folder / "workers.csv").write_text(
        "worker\n" + "".join(f"Worker {w}\n" for w in range(WORKERS))
    )


def measure(folder: Path) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    try:
        outcome = f"{validate(read_case(folder)).history.height:,} rows"
    except InputError as error:
        outcome = f"refused: {error.faults[0].message}"
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    return f"{outcome} | {wall:.1f} | {cpu:.1f} | {peak:.2f}"


def in_own_process(job: Callable[[Path], object], folder: Path) -> object:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(job, folder).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--workbook-rows", type=int, default=100_000)
    sizes = parser.parse_args()
    writers: dict[str, Callable[[Path], None]] = {
        "Clean CSV": partial(clean_csv, rows=sizes.rows),
        "European CSV": partial(european_csv, rows=sizes.rows),
        "Parquet": partial(parquet, rows=sizes.rows),
        "Workbook": partial(workbook, rows=sizes.workbook_rows),
        "File too large": too_many_bytes,
        "Too many rows": too_many_rows,
        "Workbook too large": too_much_unpacked,
    }
    print("| History | Outcome | Seconds | CPU seconds | Peak GB |\n|---|---|--:|--:|--:|")
    for name, write in writers.items():
        with tempfile.TemporaryDirectory() as scratch:
            write_plan_tables(Path(scratch))
            in_own_process(write, Path(scratch))
            print(f"| {name} | {in_own_process(measure, Path(scratch))} |", flush=True)


if __name__ == "__main__":
    main()
