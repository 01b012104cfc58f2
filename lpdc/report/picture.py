"""The schedule as a small picture, for places that cannot show the report."""

import vl_convert

from lpdc.report import charts, palette
from lpdc.report.run import Run
from lpdc.report.sections import schedule

_MOST_WORKERS = 25
_WIDTH = 960


def draw_schedule(run: Run) -> bytes:
    rows = schedule.worker_rows(run)
    if len(rows) > _MOST_WORKERS:
        rest = f"and {len(rows) - _MOST_WORKERS:,} more"
        rows = [*rows[:_MOST_WORKERS], {"label": rest, "aside": "", "marks": []}]
    spec = charts.gantt(rows, schedule.period_labels(run), _WIDTH, away=palette.FAINT)
    spec |= {
        "datasets": {"rows": rows},
        "height": charts.ROW_HEIGHT * max(len(rows), 1),
        "background": "white",
        "padding": {side: pixels + 12 for side, pixels in spec["padding"].items()},
    }
    return vl_convert.vegalite_to_png(
        spec, vl_version=charts.VEGA_LITE, scale=1.5, allowed_base_urls=[]
    )
