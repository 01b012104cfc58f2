"""What the charts share: their look, their labelled rows, and the two ways of finishing one."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, ParamSpec, TypeVar
from unicodedata import east_asian_width

import altair as alt
from altair.utils.schemapi import debug_mode

from lpdc.report import palette
from lpdc.report.run import Row

VEGA_LITE = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
WIDTH = 1040  # of the page's column, in pixels
ROW, TALL_ROW = 26, 44
TIP = alt.ExprRef("datum.tip")
NUMBERED = alt.Chart().transform_window(row="row_number()")

Spec = dict[str, Any]

STYLE: Spec = {
    "font": palette.FONT,
    "aria": False,
    "background": "white",
    "view": {"stroke": None},
    "text": {"fontSize": 12, "color": palette.INK, "baseline": "middle", "align": "left"},
    "title": {"anchor": "start", "fontSize": 14, "fontWeight": 600, "color": palette.INK},
    "legend": {"labelColor": palette.MUTED, "labelFontSize": 11},
    "axis": {
        "domain": False,
        "ticks": False,
        "gridColor": palette.RULE,
        "labelColor": palette.MUTED,
        "labelFontSize": 11,
        "labelPadding": 6,
        "titleColor": palette.MUTED,
        "titleFontSize": 11,
        "titleFontWeight": "normal",
    },
}

_Arguments = ParamSpec("_Arguments")
_Built = TypeVar("_Built")


def unvalidated(build: Callable[_Arguments, _Built]) -> Callable[_Arguments, _Built]:
    """Altair checks every object that it makes, which takes seconds. The tests check the whole."""
    return debug_mode(False)(build)


class Swatch(NamedTuple):
    """An entry of a chart's key."""

    kind: str  # the page draws it by this class
    meaning: str
    colour: str
    shape: str = "square"


class Layout(NamedTuple):
    layers: Sequence[alt.Chart]
    width: int  # with the padding
    height: int  # of one row, in a chart of rows
    padding: dict[str, int]
    signals: dict[str, float]


@unvalidated
def for_page(layout: Layout) -> Spec:
    """The page's script feeds it the data set `rows`, and sets its height and signals."""
    look = {"padding": layout.padding, "autosize": {"type": "none", "contains": "content"}}
    config = STYLE | {"background": "transparent"}
    chart = _layered(layout, alt.NamedData("rows"), height=layout.height, config=config, **look)
    spec: Spec = chart.to_dict(validate=False)
    return spec


@unvalidated
def with_data(layout: Layout, rows: list[Row], key: Sequence[Swatch] = (), **more: Any) -> Any:
    """A chart that stands alone, once it or the chart around it has the `STYLE`."""
    layers = [*layout.layers, *([_legend(key)] if key else [])]
    resolve = {"scale": {"color": "independent", "shape": "independent"}}
    return _layered(layout._replace(layers=layers), {"values": rows}, resolve=resolve, **more)


def _layered(layout: Layout, data: Any, **properties: Any) -> Any:
    """It is made in one call, since each later change copies all its layers."""
    width = layout.width - layout.padding["left"] - layout.padding["right"]
    signals = [alt.VariableParameter(name=name, value=v) for name, v in layout.signals.items()]
    return alt.layer(*layout.layers, data=data, width=width, params=signals, **properties)


def _legend(key: Sequence[Swatch]) -> Any:
    _, meanings, colours, shapes = map(list, zip(*key, strict=True))
    legend = alt.Legend(title=None, orient="bottom", symbolOpacity=1, labelLimit=400)
    return (
        alt.Chart({"values": [{"meaning": meaning} for meaning in meanings]})
        .mark_point(filled=True, opacity=0, x=0, y=0)
        .encode(
            color=alt.Color("meaning:N", legend=legend).scale(domain=meanings, range=colours),
            shape=alt.Shape("meaning:N", legend=legend).scale(domain=meanings, range=shapes),
        )
    )


def down(share: float | str, pixels: float = 0) -> alt.ExprRef:
    """That share of the way down the datum's row, and some pixels further."""
    return alt.ExprRef(f"(datum.row - 1 + {share}) * pitch + {pixels}")


def room_for(rows: list[Row], key: str) -> int:
    """About as many pixels as the longest of these labels takes."""
    return max((round(_width(row[key])) + 12 for row in rows if row[key]), default=0)


def _width(text: str) -> float:
    return sum(12 if east_asian_width(character) in "WF" else 6.9 for character in text)


def row_labels(rows: list[Row], most: int, gap: int = 0) -> tuple[list[alt.Chart], int]:
    """Each row's `label` and `aside`, and the margin that they take with a `gap` after them."""
    aside = min(room_for(rows, "aside"), max(most // 3, most - 8 - room_for(rows, "label")))
    margin = min(max(room_for(rows, "label") + aside + 8, 80), most)
    middle, room = down(0.5), f"{margin - 10} - (datum.aside ? {aside} : 0)"
    tip = alt.ExprRef("datum.label + '\\n' + datum.aside")
    at_left = NUMBERED.encode(x=alt.value(-margin - gap))
    rule = at_left.mark_rect(y=down(1, -0.5), y2=down(1, 0.5), fill=palette.RULE, opacity=0.5)
    layers = [
        rule.encode(x2=alt.value("width")),
        at_left.mark_text(y=middle, limit=alt.ExprRef(room), fontWeight=500, tooltip=tip)
        .encode(text="label:N")
        .properties(name="names"),
        NUMBERED.mark_text(
            y=middle, align="right", limit=aside - 6, color=palette.MUTED, fontSize=11, tooltip=tip
        ).encode(x=alt.value(-10 - gap), text="aside:N"),
    ]
    return layers, margin + gap
