import numpy as np
import pytest
from pydantic import ValidationError

from lpdc.learning.stated import linearise
from lpdc.schemas.settings.learning import StatedCurve

HOURS = np.r_[0, np.geomspace(0.01, 1e6, 5000)]


@pytest.mark.parametrize("tolerance", [0.001, 0.01, 0.1])
@pytest.mark.parametrize(
    ("stated", "exact"),
    [
        ({"hours_to_proficiency": 300}, 1 - 0.6 * 0.1 ** (HOURS / 300)),
        ({"hours_to_proficiency": 300, "shape": "hyperbolic"}, 1 - 0.6 / (1 + 9 * HOURS / 300)),
        # Unit number n takes 0.8 ** log2(n) of the first one's time.
        ({"learning_rate": "80%", "unit_hours": 8}, 0.4 / 0.8 ** np.log2(1 + HOURS / 8)),
    ],
)
def test_the_pieces_reach_the_top_within_the_error_they_report(stated, exact, tolerance):
    curve, error = linearise(StatedCurve(start_efficiency=0.4, **stated), tolerance)
    assert curve.ceiling == 1
    assert error / 2 < np.abs(np.minimum(exact, 1) - curve.at(HOURS)).max() <= error + 1e-6
    assert error <= tolerance
    assert np.all(np.diff([slope for _, slope in curve.rising_pieces()]) < 0)


def test_wrights_curve_reaches_the_top_at_the_hours_to_proficiency():
    stated = StatedCurve(
        start_efficiency=0.5, top_efficiency=0.9, learning_rate=0.85, hours_to_proficiency=200
    )
    curve, _ = linearise(stated, 0.01)
    assert (curve.experience[-1], curve.ceiling) == pytest.approx((200, 0.9))


def test_a_curve_that_starts_at_its_top_is_flat():
    curve, error = linearise(StatedCurve(start_efficiency=1, hours_to_proficiency=9), 0.01)
    assert (curve.efficiency, error) == ((1,), 0)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({}, "give hours_to_proficiency"),
        ({"learning_rate": 0.8}, "either unit_hours or"),
        ({"shape": "wright", "unit_hours": 8}, "needs a learning_rate"),
        ({"shape": "hyperbolic", "learning_rate": 0.8}, "belong to a wright"),
        ({"hours_to_proficiency": 9, "top_efficiency": 0.3}, "must not be above"),
        ({"learning_rate": "20%", "unit_hours": 8}, "greater than or equal to 0.5"),
    ],
)
def test_an_incomplete_statement_says_what_is_missing(stated, message):
    with pytest.raises(ValidationError, match=message):
        StatedCurve(start_efficiency=0.4, **stated)
