"""The report of `lpdc compare`: the scenarios side by side."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import polars as pl

from lpdc.report.render import render
from lpdc.report.run import Row
from lpdc.report.sections.parts import Item, Panel, cost_parts
from lpdc.schemas.settings.report import ReportSettings
from lpdc.solve.result import OPTIMALITY_GAP
from lpdc.wording import NOTHING, Wording, listing


def write_comparison(
    folder: Path,
    name: str,
    run_id: str,
    tables: Mapping[str, pl.DataFrame],
    settings: ReportSettings,
) -> None:
    """Write report.html from `scenarios`, whose first row is the base case."""
    say = Wording(settings.currency)
    rows = tables["scenarios"].to_dicts()
    scenarios: list[Row] = [
        row | {"parts": cost_parts(row, rows), "certainty": _certainty(row, say)} for row in rows
    ]
    base, *others = scenarios
    render(
        folder / "report.html",
        "comparison.html",
        title=settings.title or name,
        run_id=run_id,
        say=say,
        base=base,
        others=others,
        highest=max(row["cost"] or 0 for row in scenarios),
        headline=_headline(base, others, say),
        outlook=_outlook(base, others, say),
        panels=_differences(
            scenarios if base["explanation"] else others,
            tables["scenario_differences"].to_dicts(),
            say,
        ),
    )


def _headline(base: Row, others: list[Row], say: Wording) -> str:
    planned = [row for row in others if row["cost"] is not None]
    if not planned:
        return "No scenario has a plan."
    best = min(planned, key=lambda row: row["cost"])
    if base["cost"] is None:
        return (
            f"The base case has no plan; {best['scenario']} has one, at {say.money(best['cost'])}."
        )
    if best["difference"] < -NOTHING:
        about = "" if best["certainty"] == "proven" else "about "
        saving = about + say.money(-best["difference"])
        return f"The cheapest scenario, {best['scenario']}, saves {saving}."
    return "No scenario was found to be cheaper than the base case."


def _outlook(base: Row, others: list[Row], say: Wording) -> str:
    findings = []
    if base["cost"] is not None:
        findings.append(f"The base case costs {say.money(base['cost'])}.")
    if costlier := [row for row in others if (row["difference"] or 0) > NOTHING]:
        worst = max(costlier, key=lambda row: row["difference"])
        extra = say.money(worst["difference"])
        findings.append(f"The most expensive scenario, {worst['scenario']}, adds {extra}.")
    if impossible := [row["scenario"] for row in others if row["status"] == "infeasible"]:
        findings.append(f"No plan can meet {listing(impossible)}.")
    return " ".join(findings)


def _certainty(row: Row, say: Wording) -> str:
    low, high = row["difference_low"], row["difference_high"]
    if row["difference"] is None or low is None or high is None:
        return "an estimate"
    if high - low <= OPTIMALITY_GAP * (2 * row["cost"] - row["difference"]) + NOTHING:
        return "proven"  # both plans are, within the gap
    return f"an estimate; between\n{say.difference(low)} and {say.difference(high)}"


def _differences(scenarios: list[Row], differences: list[Row], say: Wording) -> list[Panel]:
    items = defaultdict(list)
    for row in differences:
        figure = say.difference(row["cost_difference"]) if row["cost_difference"] else ""
        items[row["scenario"]].append(Item("", row["message"], figure))
    return [
        Panel(
            row["scenario"],
            items[row["scenario"]],
            row["explanation"],
            say.difference(row["difference"]) if row["difference"] else "",
        )
        for row in scenarios
    ]
