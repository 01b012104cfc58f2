import math

import pytest

from lpdc.domain import Curve

CURVE = Curve((0, 20, 80, 100), (0.2, 0.6, 0.9, 0.9))


def test_it_is_linear_between_points_and_flat_after_the_last():
    assert CURVE.at([0, 10, 50, 1000]) == pytest.approx([0.2, 0.4, 0.75, 0.9])


@pytest.mark.parametrize(
    ("efficiency", "experience"), [(0.1, 0), (0.4, 10), (0.9, 80), (0.91, math.inf)]
)
def test_the_least_experience_for_an_efficiency(efficiency, experience):
    assert CURVE.experience_for(efficiency) == pytest.approx(experience)


@pytest.mark.parametrize("experience", [0, 15, 20, 70, 500])
def test_it_is_the_least_of_its_pieces_and_its_ceiling(experience):
    lines = [intercept + slope * experience for intercept, slope in CURVE.rising_pieces()]
    assert min(*lines, CURVE.ceiling) == pytest.approx(CURVE.at(experience))
