"""Each chart with a run's rows and key, for the page, the picture and `lpdc.plot`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from lpdc.report import palette, time_axis
from lpdc.report.charts import efficiency, timeline
from lpdc.report.charts.layout import ROW, STYLE, Layout, Swatch, with_data
from lpdc.report.charts.ranking import ranking
from lpdc.report.run import Row, Run
from lpdc.report.sections import load, prices, risk, schedule, skills
from lpdc.report.sections.curves import Card

HATCH = "url(#hatch)"  # only the page defines it

_GANTT_KEY = (
    Swatch("shade", "Work; darker is more efficient", palette.SHADES[3]),
    Swatch("unused", "Time left over", palette.SHADES[-1], "M-1-1h2v2h-2zM-.7-.7v1.4h1.4v-1.4z"),
    Swatch("crew", "In a crew", palette.BLUE, "M-1 .4h2v.6h-2z"),
    Swatch("overtime", "Overtime", palette.PURPLE, "M-1-1h2v.6h-2z"),
    Swatch("past", "Already over", palette.IDLE),
    Swatch("away", "Time off", palette.GRID),
    Swatch("short", "Fewer hours", palette.GRID, "M-1 .4h2v.6h-2z"),
    Swatch("contract", "Contract", palette.GREEN, "M-1-1h2v2h-2zM-.7-.7v1.4h1.4v-1.4z"),
    Swatch("supplier", "Supplier", palette.ORANGE),
    Swatch("part", "Supplier, in part", palette.ORANGE, "M-1 .4h2v.6h-2z"),
    Swatch("window", "Time allowed", palette.WINDOW),
    Swatch("due", "Due", palette.INK, "diamond"),
    Swatch("horizon", "Due at the end", palette.FAINT, "diamond"),
    Swatch("risk", "Due, at risk", palette.VERMILLION, "triangle-up"),
    Swatch("late", "Late", palette.VERMILLION, "M-1-1h2v.6h-2z"),
)
_LOAD_KEY = (
    Swatch("busy", "Busy", palette.SHADES[3]),
    Swatch("idle", "Idle", palette.IDLE),
    Swatch("extra", "Overtime", palette.PURPLE),
)
_PRICE_KEY = (
    Swatch("proven", "Proven", palette.BLUE),
    Swatch("estimate", "Estimate: a plan that saves this much was found", palette.SHADES[1]),
)
_RISK_KEY = (
    Swatch("likely", "Likely to be met", palette.SHADES[3]),
    Swatch("unlikely", "At risk", palette.VERMILLION),
    Swatch("target", "Chance wanted", palette.INK, "M-.2-1h.4v2h-.4z"),
)
_GROWTH_KEY = (
    Swatch("now", "Now", "white", "circle"),
    Swatch("then", "At the end", palette.BLUE, "circle"),
    Swatch("goal", "Goal", palette.VERMILLION),
)


class Figure(NamedTuple):
    layout: Layout
    rows: list[Row]
    key: list[Swatch]

    def between(self, begin: float, end: float) -> "Figure":
        """Of a timeline."""
        signals = self.layout.signals | {"begin": begin, "end": end}
        return self._replace(layout=self.layout._replace(signals=signals))

    def alone(self, title: str = "") -> Any:
        """An Altair chart with its data and key."""
        height = self.layout.height * max(len(self.rows), 1)
        look = {"height": height, "padding": 12, "title": title, "config": STYLE}
        return with_data(self.layout, self.rows, self.key, **look)


def workers(run: Run, away: str = palette.GRID) -> Figure:
    rows = schedule.worker_rows(run)
    return _gantt(run, rows, timeline.worker_pitch(rows), away)


def tasks(run: Run) -> Figure:
    return _gantt(run, schedule.task_rows(run), ROW, palette.GRID)


def _gantt(run: Run, rows: list[Row], pitch: int, away: str) -> Figure:
    layout = timeline.gantt(rows, time_axis.ticks(run), run.problem.steps, pitch, away)
    return Figure(layout, rows, _in_use(_GANTT_KEY, _marks(rows)))


def hours(run: Run) -> Figure:
    rows = load.load_rows(run)
    layout = timeline.load(rows, time_axis.ticks(run, days=False), run.problem.steps)
    return Figure(layout, rows, _in_use(_LOAD_KEY, _marks(rows)))


def costs(run: Run) -> Figure:
    rows = prices.price_rows(run)
    return Figure(ranking(rows, _PRICE_KEY), rows, _in_use(_PRICE_KEY, rows))


def chances(run: Run) -> Figure:
    rows = risk.chance_rows(run)
    key = _in_use(_RISK_KEY, [*rows, {"kind": "target"}])
    return Figure(ranking(rows, _RISK_KEY, shares=True), rows, key)


def growth(run: Run) -> Figure:
    rows = skills.growth_rows(run)
    return Figure(efficiency.growth(rows), rows, list(_GROWTH_KEY))


def curve_layout(cards: list[Card], card: Card | None = None) -> Layout:
    """For one card, or for any. All share one axis of efficiency."""
    lowest = min((mark["y"] for each in cards for mark in each.marks), default=0)
    return efficiency.curve(lowest, max(mark["x"] for mark in card.marks) if card else None)


def _marks(rows: list[Row]) -> Iterable[Row]:
    return (mark for row in rows for mark in row["marks"])


def _in_use(key: Iterable[Swatch], drawn: Iterable[Row]) -> list[Swatch]:
    kinds = {each["kind"] for each in drawn}
    return [swatch for swatch in key if swatch.kind in kinds]
