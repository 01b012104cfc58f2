"""Rows along time: the Gantt charts and the load chart.

Step s runs from s to s + 1. A chart shows the time between its signals `begin` and `end`.
"""

import json
from typing import Any

import altair as alt

from lpdc.report import palette
from lpdc.report.charts.layout import (
    NUMBERED,
    ROW,
    TALL_ROW,
    TIP,
    WIDTH,
    Layout,
    Spec,
    down,
    room_for,
    row_labels,
    unvalidated,
)
from lpdc.report.run import Row

_DIM = "datum.mark.dim"  # set by the page on work that its filter does not ask for
_LENGTH = "(scale('x', datum.end) - scale('x', datum.start))"
_VISIBLE = "datum.end > begin && datum.start < end"
_LETTER, _LINE = 5.7, 11.5  # pixels of a bar's label: the width of a letter, the height of a line
_LANE = down(0, 3), down(1, -3)
_DUE_DATES = ("due", "risk", "horizon")
_X = alt.X(
    "start:Q",
    scale=alt.Scale(domain=alt.ExprRef("[begin, end]"), nice=False, zero=False, clamp=True),
    axis=None,
)

_Lane = tuple[alt.ExprRef, alt.ExprRef]


def _marks(*kinds: str, visible: str = _VISIBLE) -> Any:
    fields = {field: f"datum.mark.{field}" for field in ("kind", "start", "end", "tip", "shade")}
    return (
        NUMBERED.transform_flatten(["marks"], ["mark"])
        .transform_filter(f"indexof({list(kinds)}, datum.mark.kind) >= 0")
        .transform_calculate(**fields)
        .transform_filter(visible)
        .encode(x=_X)
    )


def _bar(kind: str, lane: _Lane = _LANE, **look: Any) -> Any:
    return _marks(kind).mark_rect(y=lane[0], y2=lane[1], **look).encode(x2="end:Q")


@unvalidated
def gantt(rows: list[Row], ticks: list[Row], steps: int, pitch: int, away: str) -> Layout:
    """`away` fills absences."""
    labels, margin = row_labels(rows, most=300)
    shades = alt.Scale(
        domain=palette.SHADE_STOPS, range=palette.SHADES, interpolate="rgb", clamp=True
    )
    edge = alt.ExprRef(f"min(2, {_LENGTH} / 6)")
    gap: Spec = {"stroke": "white", "strokeWidth": edge, "cornerRadius": 3, "tooltip": TIP}
    hollow: Spec = {"fill": "white", "stroke": palette.SHADES[-1], "strokeWidth": 1}
    outline: Spec = {"filled": False, "strokeWidth": 1.5, "cornerRadius": 5, "tooltip": TIP}
    body, low_strip = (down(0, 4), down(1, -4)), (down(1, -6), down(1, -1))
    looks: dict[str, tuple[_Lane, Spec]] = {  # from back to front
        "past": ((down(0), down(1)), {"fill": palette.IDLE}),
        "away": (_LANE, {"fill": away, **gap}),
        "unused": ((down(0, 4.5), down(1, -4.5)), {"x2Offset": -1.5, **hollow}),
        "shade": (body, {}),
        "crew": ((down(1, -6), down(1, -2.5)), {"fill": palette.BLUE}),
        "overtime": ((down(0, 3), down(0, 8)), {"fill": palette.PURPLE}),
        "work": (_LANE, {"fill": "white", "fillOpacity": alt.ExprRef(f"{_DIM} ? 0.8 : 0"), **gap}),
        "supplier": (_LANE, {"fill": palette.ORANGE, **gap}),
        "part": (low_strip, {"fill": palette.ORANGE, "tooltip": TIP}),
        "short": ((down(1, -4), down(1, 0)), {"fill": away, "tooltip": TIP}),
        "late": ((down(0, 0), down(0, 3)), {"fill": palette.VERMILLION, "tooltip": TIP}),
        "contract": ((down(0, 2), down(1, -2)), {"stroke": palette.GREEN, **outline}),
    }
    drawn = {mark["kind"] for row in rows for mark in row["marks"]}  # each layer slows the page
    bars = {kind: _bar(kind, lane, **look) for kind, (lane, look) in looks.items() if kind in drawn}
    if "shade" in bars:
        fill = alt.Fill("shade:Q", scale=shades, legend=None)
        bars["shade"] = bars["shade"].encode(fill=fill).properties(name="shade")
    layers = [
        *([_bar("window", body, fill=palette.WINDOW)] if "window" in drawn else []),
        *_time_axis(ticks),
        *labels,
        *bars.values(),
        _bar_labels(),
        *([_due_dates()] if drawn & {*_DUE_DATES} else []),
    ]
    padding = {"left": margin, "right": 8, "top": 36, "bottom": 2}
    return Layout(layers, WIDTH, pitch, padding, {"pitch": pitch, "begin": 1, "end": steps + 1})


def worker_pitch(rows: list[Row]) -> int:
    """Rows in which the names of tasks can take several lines, unless none has several words."""
    wordy = any(" " in mark.get("label", "") for row in rows for mark in row["marks"])
    return TALL_ROW if wordy else ROW


def _time_axis(ticks: list[Row]) -> list[Any]:
    """A tick shows while a step is from `least` to `most` pixels wide."""
    text_data = json.dumps(ticks, separators=(",", ":"))  # Altair would copy a list many times
    zoom = "width / (end - begin)"
    shown = (
        alt.Chart({"values": text_data, "format": {"type": "json"}})
        .transform_filter(f"{_VISIBLE} && {zoom} >= datum.least && {zoom} < datum.most")
        .encode(x=_X)
    )
    text = f"{_LENGTH} >= 6 * length(datum.long) + 6 ? datum.long : datum.short"
    fits = f"scale('x', datum.start) + 6 * length({text}) <= width"
    cut_off = f"datum.start < begin && {_LENGTH} < 6 * length(datum.short) + 8"
    return [
        shown.mark_rule(
            y=alt.ExprRef("datum.line ? -17 : -33"),
            y2="height",
            color=alt.ExprRef(f"datum.line ? '{palette.RULE}' : '{palette.GRID}'"),
        ),
        shown.mark_text(
            y=alt.ExprRef("datum.line ? -10 : -25"),
            dx=4,
            fontSize=11,
            fontWeight=alt.ExprRef("datum.line ? 400 : 600"),
            color=alt.ExprRef(f"datum.line ? '{palette.MUTED}' : '{palette.INK}'"),
            text=alt.ExprRef(f"{fits} && !({cut_off}) ? ({text}) : ''"),
        ).properties(name="ticks"),
    ]


def _bar_labels() -> Any:
    """A name is wrapped to fit its bar. If it cannot be, it stands in the free time beside the
    bar, and where there is none it is shortened."""

    def pixels(start: str, end: str) -> str:
        return f"(min({end}, end) - max({start}, begin)) * width / (end - begin)"

    def wrapped(text: str, letters: str) -> str:
        """Vega's expressions cannot loop, but a pattern can find each line."""
        line = f"regexp('(.{{1,' + {letters} + '}}|[^ ]+)( +|$)', 'g')"
        return f"split(trim(replace({text}, {line}, '$1\\n')), '\\n')"

    label, most_lines = "datum.mark.label", f"floor((pitch - 8) / {_LINE})"
    too_long = "'[^ ]{' + datum.fit + '}[^ ]'"
    # Of a key such as SHOP-0412 the number says most. It is never cut: C12 must not read C1.
    keys = f"regexp('(^| )(?=' + {too_long} + ')[^ ]*?0*([0-9]+)(?= |$)', 'g')"
    numbered = f"replace({label}, {keys}, datum.size < 34 ? '$1$2' : '$1…$2')"
    numbers = f"regexp('(^| )(?=[^ ]*[0-9])' + {too_long} + '+', 'g')"
    words = "regexp('([^ ]{' + datum.fit + '})[^ ]+', 'g')"  # a very short bar has no room for dots
    cut = f"replace(replace({numbered}, {numbers}, '$1…'), {words}, '$1')"
    first_lines = f"join(slice(datum.lines, 0, {most_lines} - 1), '\\n')"
    last_line = f"join(slice(datum.lines, {most_lines} - 1), ' ')"
    steps = {
        "size": pixels("datum.start", "datum.end"),
        "free": f"min({pixels('datum.end', 'datum.mark.free')} - 14, 220)",
        "room": "datum.size - (datum.size < 50 ? 4 : 9)",
        "fit": f"max(floor(datum.room / {_LETTER}), 1)",
        "beside": f"datum.free > max(1.3 * datum.room, 24) && (test(regexp({too_long}), {label}) "
        f"|| length({wrapped(label, 'datum.fit')}) > {most_lines})",
        "limit": "datum.beside ? datum.free : datum.room",
        "text": f"datum.beside ? {label} : datum.size < 50 ? {cut} : {numbered}",
        "lines": wrapped("datum.text", f"max(floor(datum.limit / {_LETTER}), 1)"),
        "shown": f"split(trim({first_lines} + '\\n' + {last_line}), '\\n')",
    }
    return (
        _marks("work", "supplier")
        .transform_calculate(**steps)
        .transform_filter(f"datum.limit >= {3 * _LETTER}")
        .mark_text(
            y=down(0.5, 0.5),
            dx=alt.ExprRef("datum.beside ? datum.size + 7 : datum.size < 50 ? 3 : 6"),
            dy=alt.ExprRef(f"(1 - length(datum.shown)) * {_LINE / 2}"),
            fontSize=10.5,
            lineHeight=_LINE,
            opacity=alt.ExprRef(f"{_DIM} ? 0.4 : 1"),
            limit=alt.ExprRef("datum.limit + 3"),
            text=alt.ExprRef("datum.shown"),
            tooltip=TIP,
        )
        .properties(name="labels")
    )


def _due_dates() -> Any:
    """A doubtful date differs in shape as well as in colour."""
    risky = "datum.kind == 'risk'"
    visible = "datum.start <= end && (datum.start > begin || begin == 1)"
    return _marks(*_DUE_DATES, visible=visible).mark_point(
        y=down(0.5),
        filled=True,
        opacity=alt.ExprRef("datum.kind == 'horizon' ? 0.25 : 1"),
        stroke="white",
        strokeWidth=1,
        size=alt.ExprRef(f"{risky} ? 170 : 120"),
        shape=alt.ExprRef(f"{risky} ? 'triangle-up' : 'diamond'"),
        fill=alt.ExprRef(f"{risky} ? '{palette.VERMILLION}' : '{palette.INK}'"),
        tooltip=TIP,
    )


@unvalidated
def load(rows: list[Row], ticks: list[Row], steps: int) -> Layout:
    """A column for each row and week, whose height is hours, and the row's `total` beside them."""
    labels, margin = row_labels(rows, most=240)
    inset: Spec = {"xOffset": 2, "x2Offset": -1}
    fills = {"idle": palette.IDLE, "busy": palette.SHADES[3], "extra": palette.PURPLE}
    top, bottom = (down(f"0.08 + 0.84 * datum.mark.{side}") for side in ("top", "bottom"))
    fits = f"{_LENGTH} >= 6 * length(datum.mark.label) + 4"
    layers = [
        *_time_axis(ticks),
        *labels,
        *(_bar(kind, (top, bottom), fill=fill, **inset) for kind, fill in fills.items()),
        _marks("week").mark_text(
            y=down(1, -11),
            dx=alt.ExprRef(f"{_LENGTH} / 2"),
            align="center",
            fontSize=10.5,
            text=alt.ExprRef(f"{fits} ? datum.mark.label : ''"),
        ),
        _bar("week", fill="white", fillOpacity=0, tooltip=TIP),
        NUMBERED.mark_text(y=down(0.5), dx=12, fontSize=11).encode(
            x=alt.value("width"), text="total:N"
        ),
    ]
    padding = {"left": margin, "right": max(room_for(rows, "total"), 8), "top": 36, "bottom": 2}
    return Layout(layers, WIDTH, 38, padding, {"pitch": 38, "begin": 1, "end": steps + 1})
