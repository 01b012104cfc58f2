"""report.html: one file that needs no network."""

import math
from functools import cache
from pathlib import Path

import vl_convert

from lpdc.domain import Fault
from lpdc.report import charts
from lpdc.report.render import render
from lpdc.report.run import Row, Run
from lpdc.report.sections import schedule, skills
from lpdc.report.sections.conflicts import failure
from lpdc.report.sections.curves import Curves, curves
from lpdc.report.sections.decisions import decisions
from lpdc.report.sections.prices import prices

_WIDTH = 1040  # pixels of the page's column
_CHARACTER_WIDTH = 6.8


def write_page(path: Path, run: Run) -> None:
    cards = curves(run)
    render(
        path,
        "plan.html",
        run=run,
        say=run.say,
        title=run.title,
        run_id=run.run_id,
        failure=None if run.succeeded else failure(run),
        decisions=decisions(run) if run.has_plan else None,
        prices=prices(run),
        skills=skills.skills(run) if run.has_plan else None,
        curves=cards,
        warnings=[str(Fault(**row)) for row in run.rows("warnings")],
        charts=_charts(run, cards),
        vega=vega_script(),
    )


def label_margin(rows: list[Row]) -> int:
    """Pixels for the names at the left of a Gantt chart."""
    longest = max(
        (len(r["label"]) * _CHARACTER_WIDTH + 72 * bool(r["aside"]) for r in rows), default=0
    )
    return round(min(max(longest + 16, 100), 290))


def _charts(run: Run, cards: Curves) -> Row:
    workers, tasks = schedule.worker_rows(run), schedule.task_rows(run)
    growth = skills.growth_rows(run)
    lowest = min((min(row["start"], row["goal"] or 1) for row in growth), default=0)
    labels = schedule.period_labels(run)
    return {
        "rowHeight": charts.ROW_HEIGHT,
        "specs": {
            "workers": charts.gantt(labels, _WIDTH, label_margin(workers)),
            "tasks": charts.gantt(labels, _WIDTH, label_margin(tasks)),
            "growth": charts.growth(max(math.floor(lowest * 10 - 0.2) / 10, 0)),
            "curve": charts.curve(),
        },
        "rows": {"workers": workers, "tasks": tasks, "growth": growth},
        "curves": [card.marks for card in cards.cards],
    }


@cache
def vega_script() -> str:
    """Vega-Embed with Vega and Vega-Lite, from the copies inside vl-convert."""
    return vl_convert.javascript_bundle(
        "window.vegaEmbed = vegaEmbed;", vl_version=charts.VEGA_LITE
    )
