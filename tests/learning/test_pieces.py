import numpy as np
import pytest

from lpdc.learning.pieces import regress

KNOTS = np.array([10.0, 20.0])
POINTS = np.array([0.0, 10.0, 20.0])


@pytest.mark.parametrize(
    ("seen", "fitted"),
    [
        ([0.4, 0.7, 0.8], [0.4, 0.7, 0.8]),
        ([0.4, 0.8, 0.6], [0.4, 0.7, 0.7]),  # a fall is levelled at its mean
        ([0.4, 0.4, 0.7], [0.35, 0.5, 0.65]),  # a convex rise becomes the least-squares line
        ([0.9, 0.6, 0.3], [0.6, 0.6, 0.6]),
        ([0.8, 1.1, 1.3], [0.8, 1, 1]),
    ],
)
def test_the_regression_is_concave_never_falling_and_at_most_1(seen, fitted):
    curve = regress(KNOTS, POINTS, np.array(seen), np.ones(3))
    assert curve.at(POINTS) == pytest.approx(fitted, abs=1e-3)
    assert curve.ceiling <= 1


def test_a_knot_without_a_bend_is_dropped():
    assert regress(KNOTS, POINTS, np.array([0.4, 0.4, 0.7]), np.ones(3)).experience == (0, 20)
