"""The charts, as Vega-Lite specifications without data. The page feeds each its `rows`.

A chart of rows is specified one row high. Names are only ever drawn, never used as fields or scale
values, so no name can break a chart.
"""

from collections.abc import Callable
from math import floor
from typing import Any, NamedTuple
from unicodedata import east_asian_width

import altair as alt
from altair.utils.schemapi import debug_mode

from lpdc.report import palette
from lpdc.report.run import Row

VEGA_LITE = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
ROW, TALL_ROW = 26, 36  # pixels
HIGHEST_EFFICIENCY = 1.15  # of the records under a curve; a higher one is drawn here

Spec = dict[str, Any]

_WIDTH = 1040  # of the page's column
_ROWS = alt.NamedData("rows")
_NUMBERED = alt.Chart().transform_window(row="row_number()")
_DIM = "datum.mark.dim"  # set by the page on work that its filter does not ask for
_LENGTH = "(scale('x', datum.end) - scale('x', datum.start))"
_TIP = alt.ExprRef("datum.tip")
_MARK_FIELDS = ("kind", "start", "end", "tip", "shade")


def _unvalidated(build: Callable[..., Spec]) -> Callable[..., Spec]:
    """Altair checks every object that it makes, which takes seconds. The tests check the whole."""
    return debug_mode(False)(build)


def _y(share: float, pixels: float = 0) -> alt.ExprRef:
    """That share of the way down the datum's row, and some pixels further."""
    return alt.ExprRef(f"(datum.row - 1 + {share}) * pitch + {pixels}")


_LANE, _STRIP = (_y(0, 3), _y(1, -3)), (_y(1, -6), _y(1, -1))


def _finish(chart: Any, width: int, height: int, **padding: int) -> Spec:
    spec: Spec = (
        chart.properties(
            width=width - padding["left"] - padding["right"],
            height=height,
            padding=padding,
            autosize=alt.AutoSizeParams(type="none", contains="content"),
        )
        .configure(font=palette.FONT, aria=False, background="transparent")
        .configure_view(stroke=None)
        .configure_text(fontSize=12, color=palette.INK, baseline="middle", align="left")
        .configure_axis(
            domain=False,
            ticks=False,
            gridColor=palette.RULE,
            labelColor=palette.MUTED,
            labelFontSize=11,
            labelPadding=6,
            titleColor=palette.MUTED,
            titleFontSize=11,
            titleFontWeight="normal",
        )
        .to_dict(validate=False)
    )
    return spec


class _Margins(NamedTuple):
    """Pixels to the left of a chart: for both labels of a row, and of those for the second."""

    whole: int
    aside: int

    @classmethod
    def of(cls, rows: list[Row], most: int) -> "_Margins":
        def room(key: str) -> int:
            return max((round(_width(row[key])) + 12 for row in rows if row[key]), default=0)

        aside = min(room("aside"), most // 3)
        return cls(min(max(room("label") + aside + 8, 80), most), aside)


def _width(text: str) -> float:
    """About as many pixels as a label takes."""
    return sum(12 if east_asian_width(character) in "WF" else 6.9 for character in text)


def _row_labels(margins: _Margins) -> list[alt.Chart]:
    margin, aside = margins
    middle, room = _y(0.5), f"{margin - 10} - (datum.aside ? {aside} : 0)"
    tip = alt.ExprRef("datum.label + '\\n' + datum.aside")
    at_left = _NUMBERED.encode(x=alt.value(-margin))
    return [
        at_left.mark_rect(y=_y(1, -0.5), y2=_y(1, 0.5), fill=palette.RULE, opacity=0.5).encode(
            x2=alt.value("width")
        ),
        at_left.mark_text(y=middle, limit=alt.ExprRef(room), fontWeight=500, tooltip=tip)
        .encode(text="label:N")
        .properties(name="names"),
        _NUMBERED.mark_text(
            y=middle, align="right", limit=aside - 6, color=palette.MUTED, fontSize=11
        ).encode(x=alt.value(-10), text="aside:N"),
    ]


def worker_pitch(rows: list[Row]) -> int:
    """A small team gets rows in which the names of tasks can take two lines."""
    wordy = any(" " in mark.get("label", "") for row in rows for mark in row["marks"])
    return TALL_ROW if wordy and len(rows) <= 25 else ROW


@_unvalidated
def gantt(rows: list[Row], labels: list[list[str]], pitch: int, away: str = "url(#hatch)") -> Spec:
    """Shows the periods between its signals `first` and `last`. `away` fills absences."""
    margins = _Margins.of(rows, most=300)
    marks = (
        _NUMBERED.transform_flatten(["marks"], ["mark"])
        .transform_calculate(**{field: f"datum.mark.{field}" for field in _MARK_FIELDS})
        .encode(x=_period_axis(labels))
    )

    def spans(*kinds: str) -> alt.Chart:
        visible = "datum.end > first && datum.start <= last"
        return marks.transform_filter(f"indexof({list(kinds)}, datum.kind) >= 0 && {visible}")

    def bar(kind: str, lane: tuple[alt.ExprRef, alt.ExprRef] = _LANE, **look: Any) -> alt.Chart:
        return spans(kind).mark_rect(y=lane[0], y2=lane[1], **look).encode(x2="end:Q")

    shades = alt.Scale(domain=palette.SHADE_STOPS, range=palette.SHADES, interpolate="rgb")
    edge = alt.ExprRef(f"min(2, {_LENGTH} / 5)")
    gap: Spec = {"stroke": "white", "strokeWidth": edge, "cornerRadius": 3, "tooltip": _TIP}
    outline: Spec = {"filled": False, "strokeWidth": 1.5, "cornerRadius": 5, "tooltip": _TIP}
    layers = [
        *_row_labels(margins),
        bar("window", (_y(0.5, -1), _y(0.5, 1)), fill=palette.FAINT, opacity=0.55),
        bar("away", fill=away, **gap),
        bar("shade", (_y(0, 3.5), _y(1, -3.5)))
        .encode(fill=alt.Fill("shade:Q", scale=shades, legend=None))
        .properties(name="shade"),
        bar("work", fill="white", fillOpacity=alt.ExprRef(f"{_DIM} ? 0.8 : 0"), **gap),
        bar("supplier", fill=palette.ORANGE, **gap),
        bar("part", _STRIP, fill=palette.ORANGE, cornerRadius=2, tooltip=_TIP),
        bar("short", _STRIP, fill=away, tooltip=_TIP),
        bar("late", (_y(0, 0.5), _y(0, 3.5)), fill=palette.VERMILLION, tooltip=_TIP),
        bar("contract", (_y(0, 2), _y(1, -2)), stroke=palette.GREEN, **outline),
        _bar_labels(spans("work", "supplier")),
        _due_dates(marks),
    ]
    chart = alt.layer(*layers, data=_ROWS).add_params(
        alt.param("pitch", pitch),
        alt.param("first", 1),
        alt.param("last", len(labels)),
        alt.param("labels", labels),
    )
    top = 22 + 13 * (len(labels[0]) - 1)
    return _finish(chart, _WIDTH, pitch, left=margins.whole, right=8, top=top, bottom=2)


def _period_axis(labels: list[list[str]]) -> alt.X:
    dated = len(labels[0]) > 1
    least = f"max((last - first + 1) * {42 if dated else 8 * len(labels[-1][0]) + 12} / width, 1)"
    unit = f"pow(10, floor(log({least}) / LN10))"
    stride = f"ceil({least} / {unit}) * {unit}"
    return alt.X(
        "start:Q",
        scale=alt.Scale(
            domain=alt.ExprRef("[first, last + 1]"), nice=False, zero=False, clamp=True
        ),
        axis=alt.Axis(
            title=None,
            orient="top",
            values=alt.ExprRef(f"sequence(first, last + 2 - {least}, {stride})"),
            labelExpr="labels[datum.value - 1]",
            labelAlign="left",
            labelBaseline="bottom",
            labelFlush=False,
            labelOffset=3,
            labelLineHeight=13,
            labelPadding=18 if dated else 5,
        ),
    )


def _bar_labels(bars: alt.Chart) -> alt.Chart:
    """A name too long for its bar takes two lines if the row is tall enough, and is then cut."""
    room, label = f"({_LENGTH} - 9)", "datum.mark.label"
    wraps = f"pitch >= {TALL_ROW} && {room} < 6 * length({label}) && indexof({label}, ' ') > 0"
    middle = f"lastindexof({label}, ' ')"
    lines = f"[slice({label}, 0, {middle}), slice({label}, {middle} + 1)]"
    colour = f"datum.shade >= {palette.WHITE_TEXT_FROM} && !{_DIM} ? 'white' : '{palette.INK}'"
    return bars.mark_text(
        y=_y(0.5, 0.5),
        dx=6,
        dy=alt.ExprRef(f"{wraps} ? -6 : 0"),
        fontSize=11,
        lineHeight=12,
        color=alt.ExprRef(colour),
        opacity=alt.ExprRef(f"{_DIM} ? 0.45 : 1"),
        limit=alt.ExprRef(f"max({room}, 1)"),
        text=alt.ExprRef(
            f"{room} < min(34, 6 * length({label})) ? '' : {wraps} ? {lines} : {label}"
        ),
        tooltip=_TIP,
    )


def _due_dates(marks: alt.Chart) -> alt.Chart:
    """A doubtful date differs in shape as well as in colour."""
    visible = "inrange(datum.start, [first, last + 1])"
    risky = "datum.kind == 'risk'"
    return marks.transform_filter(
        f"test(/^(due|risk|horizon)$/, datum.kind) && {visible}"
    ).mark_point(
        y=_y(0.5),
        filled=True,
        opacity=alt.ExprRef("datum.kind == 'horizon' ? 0.25 : 1"),
        stroke="white",
        strokeWidth=1,
        size=alt.ExprRef(f"{risky} ? 170 : 120"),
        shape=alt.ExprRef(f"{risky} ? 'triangle-up' : 'diamond'"),
        fill=alt.ExprRef(f"{risky} ? '{palette.VERMILLION}' : '{palette.INK}'"),
        tooltip=_TIP,
    )


def _below(efficiency: float) -> float:
    """Where an axis starts that leaves room for this efficiency."""
    return max(floor(efficiency * 10 - 0.2) / 10, 0)


@_unvalidated
def growth(rows: list[Row]) -> Spec:
    """From each worker's efficiency now to that at the end, against the goal."""
    margins = _Margins.of(rows, most=270)
    lowest = min((min(row["start"], row["goal"] or 1) for row in rows), default=0)
    scale = alt.Scale(domain=[_below(lowest), 1], nice=False)
    axis = alt.Axis(title=None, orient="top", format="%", tickCount=5, labelFlush=False)
    look: Spec = {"y": _y(0.5), "opacity": 1, "tooltip": _TIP}

    def at(field: str) -> alt.Chart:
        return _NUMBERED.encode(x=alt.X(f"{field}:Q", scale=scale, axis=axis))

    goals = at("goal").transform_filter("datum.goal > 0")
    change = "format(datum.start, '.0%') + ' \N{RIGHTWARDS ARROW} ' + format(datum.end, '.0%')"
    layers = [
        *_row_labels(margins),
        at("start").mark_rule(color=palette.SHADES[2], strokeWidth=4, **look).encode(x2="end:Q"),
        goals.mark_rule(
            color=palette.VERMILLION, strokeWidth=2.5, y=_LANE[0], y2=_LANE[1], tooltip=_TIP
        ),
        at("start").mark_point(fill="white", stroke=palette.BLUE, strokeWidth=1.5, size=55, **look),
        at("end").mark_point(filled=True, color=palette.BLUE, size=85, **look),
        _NUMBERED.mark_text(
            align="right", dx=92, text=alt.ExprRef(change), fontSize=11, **look
        ).encode(x=alt.value("width")),
    ]
    chart = alt.layer(*layers, data=_ROWS).add_params(alt.param("pitch", ROW))
    return _finish(chart, 620, ROW, left=margins.whole, right=93, top=22, bottom=2)


@_unvalidated
def curve(lowest: float) -> Spec:
    """Shows experience up to its signal `reach`, and efficiency from below `lowest`."""
    x_axis = alt.Axis(title="Experience, standard hours", tickCount=4, grid=False, format=",~f")
    y_axis = alt.Axis(title=None, format="%", values=[0, 0.2, 0.4, 0.6, 0.8, 1])
    base = alt.Chart().encode(
        x=alt.X("x:Q", axis=x_axis, scale=alt.Scale(domain=alt.ExprRef("[0, reach]"), nice=False)),
        y=alt.Y(
            "y:Q",
            axis=y_axis,
            scale=alt.Scale(domain=[_below(lowest), HIGHEST_EFFICIENCY], nice=False),
        ),
    )

    def only(kind: str) -> alt.Chart:
        return base.transform_filter(f"datum.kind == '{kind}'")

    layers = [
        only("point").mark_circle(color=palette.MUTED, opacity=0.45, size=20, tooltip=_TIP),
        only("band").mark_area(color=palette.SHADES[3], opacity=0.4).encode(y2="high:Q"),
        only("curve").mark_line(color=palette.BLUE, strokeWidth=1.75, strokeJoin="round"),
    ]
    chart = alt.layer(*layers, data=_ROWS).add_params(alt.param("reach", 1))
    return _finish(chart, 320, 180, left=38, right=8, top=4, bottom=38)
