import struct

import altair as alt
import pytest

from lpdc.report import charts, schedule_picture


@pytest.mark.parametrize(
    "build",
    [
        lambda: charts.gantt([], [["1"]], charts.ROW),
        lambda: charts.growth([]),
        lambda: charts.curve(0),
    ],
)
def test_each_chart_is_valid_vega_lite(build):
    alt.LayerChart.validate(build())


def test_the_picture_has_a_row_for_each_worker(oddly_named):
    picture = schedule_picture(oddly_named)
    assert picture.startswith(b"\x89PNG")
    _, height = struct.unpack(">II", picture[16:24])
    assert height > len(oddly_named.problem.workers) * charts.ROW
    assert len(picture) < 300_000
