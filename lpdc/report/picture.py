"""The schedule as a small picture, for places that cannot show the report."""

import vl_convert

from lpdc.report import charts, palette
from lpdc.report.run import Run
from lpdc.report.sections import schedule

_MOST_WORKERS = 25


def draw_schedule(run: Run) -> bytes:
    rows = schedule.worker_rows(run)
    pitch, hidden = charts.worker_pitch(rows), len(rows) - _MOST_WORKERS
    if hidden > 0:
        rows = [*rows[:_MOST_WORKERS], {"label": f"and {hidden:,} more", "aside": "", "marks": []}]
    spec = charts.gantt(rows, schedule.period_labels(run), pitch, away=palette.RULE)
    spec |= {
        "datasets": {"rows": rows},
        "height": pitch * max(len(rows), 1),
        "background": "white",
        "padding": {side: pixels + 12 for side, pixels in spec["padding"].items()},
    }
    return vl_convert.vegalite_to_png(spec, vl_version=charts.VEGA_LITE, allowed_base_urls=[])
