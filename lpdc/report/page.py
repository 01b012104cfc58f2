"""report.html: one file that needs no network."""

from pathlib import Path

from lpdc.domain import Fault
from lpdc.report import charts
from lpdc.report.render import render
from lpdc.report.run import Row, Run
from lpdc.report.sections import schedule, skills
from lpdc.report.sections.conflicts import failure
from lpdc.report.sections.curves import Curves, curves
from lpdc.report.sections.decisions import decisions
from lpdc.report.sections.prices import prices
from lpdc.report.vega import vega_script


def write_page(path: Path, run: Run) -> None:
    cards = curves(run)
    drawn = _charts(run, cards)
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
        charts=drawn,
        keys={name: schedule.key(drawn["rows"][name]) for name in ("workers", "tasks")},
        vega=vega_script(),
    )


def _charts(run: Run, cards: Curves) -> Row:
    workers, tasks = schedule.worker_rows(run), schedule.task_rows(run)
    growth = skills.growth_rows(run)
    heights = (mark["y"] for card in cards.cards for mark in card.marks)
    labels = schedule.period_labels(run)
    return {
        "specs": {
            "workers": charts.gantt(workers, labels, charts.worker_pitch(workers)),
            "tasks": charts.gantt(tasks, labels, charts.ROW),
            "growth": charts.growth(growth),
            "curve": charts.curve(min(heights, default=0)),
        },
        "rows": {"workers": workers, "tasks": tasks, "growth": growth},
        "curves": [card.marks for card in cards.cards],
    }
