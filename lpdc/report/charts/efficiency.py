"""How efficiency grows: for each worker under the plan, and along each learning curve."""

from math import ceil, floor
from typing import Any

import altair as alt

from lpdc.report import palette
from lpdc.report.charts.layout import (
    NUMBERED,
    ROW,
    TIP,
    Layout,
    Spec,
    down,
    row_labels,
    unvalidated,
)
from lpdc.report.run import Row

HIGHEST_EFFICIENCY = 1.15  # of the records under a curve; a higher one is drawn here


def _below(efficiency: float) -> float:
    """Where an axis starts that leaves room for this efficiency."""
    return max(floor(efficiency * 10 - 0.2) / 10, 0)


@unvalidated
def growth(rows: list[Row]) -> Layout:
    """From each worker's efficiency now to that at the end, against the goal."""
    labels, margin = row_labels(rows, most=270)
    levels = [row[key] for row in rows for key in ("start", "end", "goal") if row[key]]
    highest = ceil(10 * max([1, *levels])) / 10  # a pace can lift an efficiency above 1
    scale = alt.Scale(domain=[_below(min(levels, default=0)), highest], nice=False)
    axis = alt.Axis(title=None, orient="top", format="%", tickCount=5, labelFlush=False)
    look: Spec = {"y": down(0.5), "opacity": 1, "tooltip": TIP}

    def at(field: str) -> Any:
        return NUMBERED.encode(x=alt.X(f"{field}:Q", scale=scale, axis=axis))

    goals = at("goal").transform_filter("datum.goal > 0")
    change = "format(datum.start, '.0%') + ' \N{RIGHTWARDS ARROW} ' + format(datum.end, '.0%')"
    layers = [
        *labels,
        at("start").mark_rule(color=palette.SHADES[3], strokeWidth=4, **look).encode(x2="end:Q"),
        goals.mark_rule(
            color=palette.VERMILLION, strokeWidth=2.5, y=down(0, 3), y2=down(1, -3), tooltip=TIP
        ),
        at("start").mark_point(fill="white", stroke=palette.BLUE, strokeWidth=1.5, size=55, **look),
        at("end").mark_point(filled=True, color=palette.BLUE, size=85, **look),
        NUMBERED.mark_text(
            align="right", dx=92, text=alt.ExprRef(change), fontSize=11, **look
        ).encode(x=alt.value("width")),
    ]
    padding = {"left": margin, "right": 93, "top": 22, "bottom": 2}
    return Layout(layers, 620, ROW, padding, {"pitch": ROW})


@unvalidated
def curve(lowest: float, reach: float | None) -> Layout:
    """Shows efficiency from below `lowest`, and experience up to `reach` or to that signal."""
    domain: Any = [0, reach] if reach else alt.ExprRef("[0, reach]")
    x_axis = alt.Axis(title="Experience, standard hours", tickCount=4, grid=False, format=",~f")
    y_axis = alt.Axis(title=None, format="%", values=[0, 0.2, 0.4, 0.6, 0.8, 1])
    y_scale = alt.Scale(domain=[_below(lowest), HIGHEST_EFFICIENCY], nice=False)
    base = alt.Chart().encode(
        x=alt.X("x:Q", axis=x_axis, scale=alt.Scale(domain=domain, nice=False)),
        y=alt.Y("y:Q", axis=y_axis, scale=y_scale),
    )

    def only(kind: str) -> Any:
        return base.transform_filter(f"datum.kind == '{kind}'")

    layers = [
        only("point").mark_circle(color=palette.MUTED, opacity=0.45, size=20, tooltip=TIP),
        only("band").mark_area(color=palette.SHADES[-1], opacity=0.45).encode(y2="high:Q"),
        only("curve").mark_line(color=palette.BLUE, strokeWidth=1.75, strokeJoin="round"),
    ]
    padding = {"left": 38, "right": 8, "top": 4, "bottom": 38}
    return Layout(layers, 320, 180, padding, {} if reach else {"reach": 1})
