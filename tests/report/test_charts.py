import struct

import altair as alt

from lpdc.report import figures, schedule_picture
from lpdc.report.charts.layout import ROW, for_page


def test_the_growth_chart_is_valid_vega_lite(workshop):
    """test_plot.py validates the others."""
    alt.LayerChart.validate(for_page(figures.growth(workshop).layout))


def test_the_picture_has_a_row_for_each_worker(oddly_named):
    picture = schedule_picture(oddly_named)
    assert picture.startswith(b"\x89PNG")
    _, height = struct.unpack(">II", picture[16:24])
    assert height > len(oddly_named.problem.workers) * ROW
    assert len(picture) < 300_000
