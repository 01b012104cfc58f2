"""The schedule as a small picture, for places that cannot show the report."""

import vl_convert

from lpdc.report import figures, time_axis
from lpdc.report.charts.layout import VEGA_LITE
from lpdc.report.run import Run
from lpdc.report.sections.schedule import opening_view

_MOST_WORKERS = 25


def draw_schedule(run: Run) -> bytes:
    figure = figures.workers(run)
    _, view = opening_view(figure.rows, time_axis.zoom_levels(run))
    if (hidden := len(figure.rows) - _MOST_WORKERS) > 0:
        rest = {"label": f"and {hidden:,} more", "aside": "", "marks": []}
        figure = figure._replace(rows=[*figure.rows[:_MOST_WORKERS], rest])
    spec = figure.between(view.start, view.end).alone().to_dict(validate=False)
    return vl_convert.vegalite_to_png(spec, vl_version=VEGA_LITE, allowed_base_urls=[])
