"""A bar for each row with its finding in words: what constraints cost, and their chances."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from lpdc.report import palette
from lpdc.report.charts.layout import (
    NUMBERED,
    ROW,
    TIP,
    WIDTH,
    Layout,
    Spec,
    Swatch,
    down,
    room_for,
    row_labels,
    unvalidated,
)
from lpdc.report.run import Row


@unvalidated
def ranking(rows: list[Row], key: Sequence[Swatch], shares: bool = False) -> Layout:
    """A row has the `value` of its bar, its `kind` in the key, a `figure` and a `note`.

    It may have a `target`, which is marked. `shares` says that the values run from 0 to 1.
    """
    figure = room_for(rows, "figure") + 16
    labels, margin = row_labels(rows, most=420, gap=figure)
    most = 1 if shares else max((row["value"] for row in rows), default=0) or 1
    scale = alt.Scale(domain=[0, most], nice=False)

    def bars(swatch: Swatch) -> Any:
        dashed: Spec = {"stroke": palette.BLUE, "strokeWidth": 1, "strokeDash": [3, 2]}
        return (
            NUMBERED.transform_filter(f"datum.kind == '{swatch.kind}'")
            .mark_rect(
                y=down(0, 6),
                y2=down(1, -6),
                fill=swatch.colour,
                cornerRadius=2,
                tooltip=TIP,
                **dashed if swatch.kind == "estimate" else {},
            )
            .encode(x=alt.X("value:Q", scale=scale, axis=None), x2=alt.value(0))
        )

    track = NUMBERED.mark_rect(y=down(0, 6), y2=down(1, -6), fill=palette.WINDOW, tooltip=TIP)
    layers = [
        *labels,
        *([track.encode(x=alt.value(0), x2=alt.value("width"))] if shares else []),
        *(bars(swatch) for swatch in key if swatch.kind != "target"),
        NUMBERED.transform_filter("datum.target > 0")
        .mark_rule(y=down(0, 3), y2=down(1, -3), color=palette.INK, strokeWidth=1.5)
        .encode(x=alt.X("target:Q", scale=scale, axis=None)),
        NUMBERED.mark_text(y=down(0.5), align="right", fontWeight=600, tooltip=TIP).encode(
            x=alt.value(-10), text="figure:N"
        ),
        NUMBERED.mark_text(
            y=down(0.5), dx=14, limit=266, fontSize=11, color=palette.MUTED, tooltip=TIP
        ).encode(x=alt.value("width"), text="note:N"),
    ]
    padding = {"left": margin, "right": 280, "top": 2, "bottom": 2}
    return Layout(layers, WIDTH, ROW, padding, {"pitch": ROW})
