"""The report's charts, as Altair charts that a notebook shows and `.save()` writes."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal

import altair as alt

from lpdc.domain import Fault, InputError
from lpdc.names import did_you_mean
from lpdc.pipeline.solution import Solution
from lpdc.report import Run, figures
from lpdc.report.charts.layout import STYLE, unvalidated, with_data
from lpdc.report.sections import curves as curve_cards
from lpdc.report.sections.schedule import within

__all__ = ["constraint_costs", "curves", "load", "risk", "schedule"]


def schedule(
    solution: Solution,
    by: Literal["worker", "task"] = "worker",
    *,
    first: int | date | None = None,
    last: int | date | None = None,
) -> alt.LayerChart:
    """The Gantt chart, with a row for each worker or for each task.

    `first` and `last` are the periods or dates to show; by default the whole plan.
    """
    run = _planned(solution)
    if by not in ("worker", "task"):
        raise InputError(
            [Fault(f"A schedule cannot be drawn by {by!r}.", 'Use "worker" or "task".')]
        )
    figure = figures.workers(run) if by == "worker" else figures.tasks(run)
    begin, end = _shown_time(run, first, last)
    rows = figure.rows if by == "worker" else [r for r in figure.rows if within(r, begin, end)]
    figure = figure._replace(rows=rows).between(begin, end)
    chart: alt.LayerChart = figure.alone("Who does what, and when")
    return chart


def load(solution: Solution) -> alt.LayerChart:
    """Busy, idle and overtime hours by person and week, and the use of each equipment."""
    chart: alt.LayerChart = figures.hours(_planned(solution)).alone("Hours of work")
    return chart


@unvalidated
def curves(solution: Solution, skills: str | Iterable[str] | None = None) -> alt.ConcatChart:
    """Each skill's learning curve, over the records that it was fitted to."""
    run = solution._run
    names = [skills] if isinstance(skills, str) else None if skills is None else list(skills)
    known = run.problem.skills.names
    if unknown := [name for name in names or () if name not in known]:
        faults = [Fault(f'There is no skill "{n}".', did_you_mean(n, known)) for n in unknown]
        raise InputError(faults)
    cards = curve_cards.curves(run, names).cards
    charts = []
    for card in cards:
        layout, title = (
            figures.curve_layout(cards, card),
            alt.Title(card.skill, subtitle=card.badge),
        )
        charts.append(with_data(layout, card.marks, height=layout.height, title=title))
    chart: alt.ConcatChart = alt.concat(*charts, columns=3, padding=12, config=STYLE)
    return chart


def constraint_costs(solution: Solution, most: int = 20) -> alt.LayerChart:
    """What the `most` expensive due dates and goals cost, and what more equipment would save."""
    figure = figures.costs(_planned(solution))
    if not figure.rows:
        remedy = "Pass costs_time_limit to lpdc.plan, for a case that has due dates or goals."
        raise InputError([Fault("This solution has no constraint costs.", remedy)])
    title = "What the plan would save without each due date and goal"
    chart: alt.LayerChart = figure._replace(rows=figure.rows[:most]).alone(title)
    return chart


def risk(solution: Solution, most: int = 20) -> alt.LayerChart:
    """The chance of meeting each due date and goal, for the `most` that are least likely."""
    figure = figures.chances(_planned(solution))
    if not figure.rows:
        remedy = "They need a plan that meets the case, and replays above 0 under [risk]."
        raise InputError([Fault("This solution has no chances of due dates or goals.", remedy)])
    title = "The chance of meeting each due date and goal"
    chart: alt.LayerChart = figure._replace(rows=figure.rows[:most]).alone(title)
    return chart


def _planned(solution: Solution) -> Run:
    if not solution._run.has_plan:
        raise InputError([Fault("This solution has no plan to draw.", "Its text says why.")])
    return solution._run


def _shown_time(run: Run, first: int | date | None, last: int | date | None) -> tuple[float, float]:
    def place(when: int | date, end: bool) -> float:
        if not isinstance(when, date):
            return run.problem.first_step(when + end)
        if not run.calendar.start:
            raise InputError([Fault("This plan has no dates.", "Give the numbers of periods.")])
        day = when.date() if isinstance(when, datetime) else when
        return 1 + run.calendar.position(day, end=end) / run.calendar.days_a_step

    periods = run.problem.periods
    begin = max(place(1 if first is None else first, end=False), 1)
    end = min(place(periods if last is None else last, end=True), run.problem.steps + 1)
    if begin >= end:
        remedy = f"The plan covers {run.say.span(1, periods)}."
        raise InputError([Fault("No working time lies between first and last.", remedy)])
    return begin, end
