"""Writes a store with the installed lpdc and packs it: python make_store.py ARCHIVE.

The archive holds `case/`, with one week logged, and the output folder `out/`.
"""

import csv
import random
import shutil
import sys
import tarfile
import tempfile
from contextlib import chdir
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

from lpdc.cli import main

try:
    from lpdc.storage.store import RunWriter
except ImportError:  # where release 2451564 has it
    from lpdc.warehouse.store import RunWriter

START = date(2027, 1, 4)
SOLVING = "--iterations 20000 --threads 1"


def history():
    noise = random.Random(0)
    yield "worker", "skill", "date", "hours", "output", "task"
    for worker, experience in ("Ana", 150), ("Ben", 20), ("Temp", 60):
        for week in range(-24, 0):
            output = round(8 * min(1, 0.5 + experience / 500) * noise.gauss(1, 0.03), 1)
            experience += output
            yield worker, "cutting", START + timedelta(weeks=week), 8, output, ""


def log(rows):
    with Path("case/history.csv").open("a", newline="") as file:
        csv.writer(file).writerows(rows)


def run(job, flags=""):
    if main(f"{job} case --out out --no-prefect {flags}".split()):
        sys.exit(f"lpdc {job} failed")


def without_local_path(writer, layout, job, case, begin=RunWriter.__init__):
    """A run records where its case was."""
    begin(writer, layout, job, Path("/case"))


def packed_form(member):
    if member.name.endswith("report.html"):  # a megabyte each, which lpdc never reads
        return None
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


if __name__ == "__main__":
    archive, case = Path(sys.argv[1]).resolve(), Path(__file__).resolve().with_name("case")
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.object(RunWriter, "__init__", without_local_path),
    ):
        shutil.copytree(case, "case")
        log(history())
        run("fit")
        run("compare", SOLVING)
        run("plan", f"{SOLVING} --costs-time-limit 5")
        log([("Ana", "cutting", "2027-01-08", 40, 30, "Cut")])
        log([("Ben", "cutting", "2027-01-08", 40, 32, "Trim")])
        log([("Temp", "cutting", "2027-01-08", 40, 32, "Rush")])
        run("plan", f"{SOLVING} --costs none --as-of 2027-01-11")
        with tarfile.open(archive, "w:xz") as packed:
            for name in "case", "out":
                packed.add(name, filter=packed_form)
