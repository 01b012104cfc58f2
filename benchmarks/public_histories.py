"""Scores the fit on real histories: python -m benchmarks.public_histories FOLDER.

FOLDER has a subfolder for each history, with history.csv and later.csv in the layout of the
`history` table. The first is fitted; the published tables then forecast the second.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

import lpdc
from lpdc.domain import Curve
from lpdc.domain.curve import effective_experience

LEAST_RECORDS = 10  # of a skill, for a power law to be fitted to it
PAIR = ("worker", "skill")


def read(folder: Path) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The earlier and the later records, with the output logged up to the middle of each."""
    output = pl.col("output")
    log = (
        pl.concat(
            pl.read_csv(folder / f"{name}.csv", infer_schema=False).with_columns(part=pl.lit(name))
            for name in ("history", "later")
        )
        .cast({"hours": pl.Float64, "output": pl.Float64})
        .with_columns(
            logged=(output.cum_sum() - output / 2).over(PAIR),
            efficiency=(output / pl.col("hours")).clip(0, 1),
        )
        .filter((pl.col("part") == "history").sum().over("skill") >= LEAST_RECORDS)
    )
    return log.filter(part="history"), log.filter(part="later")


def baselines(earlier: pl.DataFrame, later: pl.DataFrame) -> dict[str, list[float]]:
    """Written apart from the fit's own diagnostics, so that each checks the other."""
    mean, power_law, recent = {}, {}, {}
    for (skill,), rows in earlier.group_by("skill"):
        mean[skill] = float(rows["efficiency"].to_numpy().mean())
        rows = rows.filter(pl.col("output") > 0)
        power_law[skill] = np.polyfit(rows["logged"].log(), rows["efficiency"].log(), 1)
    for pair, rows in earlier.group_by(PAIR):
        recent[pair] = float(rows["efficiency"].tail(max(1, len(rows) // 4)).to_numpy().mean())
    records = later.select(*PAIR, "logged").rows()
    return {
        "Skill's mean": [mean[skill] for _, skill, _ in records],
        "Power law": [
            min(1, np.exp(np.polyval(power_law[skill], np.log(logged))))
            for _, skill, logged in records
        ],
        "Recent mean": [recent.get((worker, skill), mean[skill]) for worker, skill, _ in records],
    }


def forecast(tables: dict[str, pl.DataFrame], later: pl.DataFrame) -> list[float]:
    """Each record at the experience that its worker has halfway through it."""
    curves = {
        skill: Curve(tuple(rows["experience"]), tuple(rows["efficiency"]))
        for (skill,), rows in tables["curves"].group_by("skill")
    }
    caps = dict(tables["skills"].select("skill", pl.col("transfer_cap").fill_null(np.inf)).rows())
    shares = tables["transfer"].select("from_skill", "to_skill", "share").rows()
    standing = tables["experience"].select(*PAIR, "experience", "pace").rows()
    own = defaultdict(float, {(worker, skill): hours for worker, skill, hours, _ in standing})
    paces = {(worker, skill): pace for worker, skill, _, pace in standing}
    forecasts = []
    for worker, skill, output in later.select(*PAIR, "output").rows():
        moved = sum(share * own[worker, source] for source, to, share in shares if to == skill)
        experience = effective_experience(own[worker, skill] + output / 2, moved, caps[skill])
        forecasts.append(min(1.0, paces.get((worker, skill), 1) * curves[skill].at(experience)))
        own[worker, skill] += output
    return forecasts


def score(folder: Path) -> dict[str, str]:
    """The history's row of the table."""
    earlier, later = read(folder)
    tables = lpdc.fit(folder)
    forecasts = baselines(earlier, later) | {"lpdc": forecast(tables, later)}
    seen = later["efficiency"].to_numpy()
    errors = {name: np.sqrt(np.mean((seen - each) ** 2)) for name, each in forecasts.items()}
    best = min(error for name, error in errors.items() if name != "lpdc")
    findings = tables["fit_diagnostics"]["finding"]
    return {
        "History": folder.name,
        **{name: f"{error:.4f}" for name, error in errors.items()},
        "Against the best": f"{errors['lpdc'] / best - 1:+.1%}",
        "Skills with learning": f"{(findings == 'learning').sum()} of {len(findings)}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    histories = sorted(path.parent for path in folder.glob("*/later.csv"))
    if not histories:
        parser.error(f"no subfolder of {folder} holds a later.csv")
    for history in histories:
        row = score(history)
        if history == histories[0]:
            print("|", " | ".join(row), "|")
            print("|---" * len(row) + "|")
        print("|", " | ".join(row.values()), "|", flush=True)


if __name__ == "__main__":
    main()
