"""report.html: one file that needs no network."""

from pathlib import Path

from lpdc.domain import Fault
from lpdc.report import figures, time_axis
from lpdc.report.charts.layout import for_page
from lpdc.report.render import render
from lpdc.report.run import Run
from lpdc.report.sections.conflicts import failure
from lpdc.report.sections.curves import curves
from lpdc.report.sections.decisions import decisions
from lpdc.report.sections.load import load
from lpdc.report.sections.prices import prices
from lpdc.report.sections.risk import safety_levels
from lpdc.report.sections.rotas import rotas
from lpdc.report.sections.schedule import opening_view
from lpdc.report.sections.skills import skills
from lpdc.report.vega import vega_script


def write_page(path: Path, run: Run) -> None:
    cards, drawn = curves(run), _figures(run)
    layouts = {name: figure.layout for name, figure in drawn.items()}
    layouts["curve"] = figures.curve_layout(cards.cards)
    levels = time_axis.zoom_levels(run)
    data = {
        "specs": {name: for_page(layout) for name, layout in layouts.items()},
        "rows": {name: figure.rows for name, figure in drawn.items()},
        "curves": [card.marks for card in cards.cards],
        "levels": levels,
        "opening": opening_view(drawn["workers"].rows, levels) if drawn else None,
        "rotas": rotas(run)._asdict() if run.succeeded else None,
    }
    render(
        path,
        "plan.html",
        run=run,
        say=run.say,
        title=run.title,
        run_id=run.run_id,
        failure=None if run.succeeded else failure(run),
        decisions=decisions(run) if run.has_plan else None,
        load=load(run),
        safety=safety_levels(run),
        prices=prices(run) if run.succeeded else None,
        skills=skills(run) if run.has_plan else None,
        curves=cards,
        warnings=[str(Fault(**row)) for row in run.rows("warnings")],
        figures=drawn,
        data=data,
        vega=vega_script(),
    )


def _figures(run: Run) -> dict[str, figures.Figure]:
    if not run.has_plan:
        return {}
    drawn = {
        "workers": figures.workers(run, away=figures.HATCH),
        "tasks": figures.tasks(run),
        "hours": figures.hours(run),
        "growth": figures.growth(run),
    }
    if run.succeeded:
        drawn |= {"costs": figures.costs(run), "chances": figures.chances(run)}
    return drawn
