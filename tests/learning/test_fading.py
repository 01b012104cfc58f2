"""Forgetting before the plan starts (rule 20)."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import lpdc
from benchmarks.histories import OFF, Truth, simulate
from lpdc.calendar import Calendar
from lpdc.learning import fit
from tests.learning.histories import CURVE, MONDAY, curve_of, history_of, rows, standing

POINTS = rows(skill="cut", experience=[0.0, 100.0], efficiency=[0.5, 1.0])
HALF_LIFE = rows(skill=["cut"], half_life=10.0)


def weeks(count):
    return MONDAY + timedelta(weeks=count)


def hours_at(start, history=None, stated_on=None, **given):
    experience = rows(worker=["W0"], skill="cut", **given)
    calendar = Calendar(4, 40, start=start)
    found = fit(
        history, POINTS, experience, None, HALF_LIFE, calendar=calendar, stated_on=stated_on
    )
    return standing(found, "W0")["experience"]


@pytest.mark.parametrize(
    ("given", "left"),
    [
        ({"experience": 80.0}, 80),
        ({"experience": 80.0, "last_used": weeks(0)}, 20),
        ({"experience": 80.0, "last_used": weeks(30)}, 80),
        ({"efficiency": 0.9, "last_used": weeks(10)}, 40),
        ({"experience": 80.0, "stated_on": weeks(10)}, 40),
    ],
)
def test_stated_experience_fades_from_its_last_use_or_from_the_first_plan(given, left):
    assert hours_at(weeks(20), **given) == pytest.approx(left)


def test_each_record_fades_from_its_own_period():
    history = history_of([[1, 0.5]]).with_columns(date=pl.Series([weeks(0), weeks(10)]))
    assert hours_at(weeks(20), history, experience=80.0) == pytest.approx((80 + 8) / 4 + 4 / 2)
    earlier = hours_at(weeks(20), history, experience=80.0, last_used=weeks(-10))
    assert earlier == pytest.approx(80 / 8 + 8 / 4 + 4 / 2)


def test_use_after_the_last_record_keeps_its_hours_from_fading():
    history = history_of([[1]])
    assert hours_at(weeks(20), history, experience=0.0, last_used=weeks(10)) == pytest.approx(4)


def test_the_curve_is_recovered_from_people_who_forget_between_turns():
    roster = np.where((np.arange(400)[:, None] + 10 * np.arange(8)) % 160 < 100, 0, OFF)
    truth = Truth(
        tuple("ABCDEFGH"),
        ("cut",),
        (CURVE,),
        np.zeros((1, 1)),
        np.full(1, np.inf),
        np.zeros((8, 1)),
    )
    history = simulate(truth, roster, MONDAY, np.random.default_rng(0), half_life=10)
    found = fit(history, skills=HALF_LIFE, calendar=Calendar(4, 40, start=weeks(80)))
    hours = np.linspace(0, 300, 30)
    assert curve_of(found, "cut").at(hours) == pytest.approx(CURVE.at(hours), abs=0.035)


def test_someone_who_last_did_the_work_two_years_ago_starts_lower():
    case = lpdc.make_case(
        workers=[{"worker": "Ann"}, {"worker": "Ben"}],
        tasks=[{"task": "Frame", "skill": "cut", "volume": 10}],
        curves=POINTS,
        skills=[{"skill": "cut", "half_life": "26 weeks"}],
        experience=[
            {"worker": "Ann", "skill": "cut", "experience": 160},
            {"worker": "Ben", "skill": "cut", "experience": 160, "last_used": date(2024, 1, 8)},
        ],
        settings={"horizon": {"periods": 2, "start": MONDAY}},
    )
    assert lpdc.fit(case)["experience"]["experience"].to_list() == pytest.approx([160, 10])
