"""Each worker's own pace: found where it differs, 1 where it does not, and as given if it is."""

import numpy as np
import polars as pl
import pytest

from benchmarks.fit import compare_paces
from benchmarks.histories import random_history
from lpdc.learning import fit
from lpdc.schemas.settings.learning import LearningSettings
from tests.learning.histories import curve_of, history_of, rows, standing

PACES = np.linspace(0.75, 1.25, 8)


def steady(paces, days=40, skill="cut", seed=0):
    """Nobody learns, and a pace of 1 makes an efficiency of 0.7."""
    luck = np.random.default_rng(seed).normal(1, 0.1, (len(paces), days))
    return history_of(0.7 * np.asarray(paces)[:, None] * luck, skill)


@pytest.fixture(scope="module")
def found():
    """The fastest worker has one ordinary day of painting; the slowest has never painted."""
    painting = steady(PACES, skill="paint", seed=1).filter(~pl.col("worker").is_in(["W0", "W7"]))
    one_day = history_of([[0.7]], "paint").with_columns(worker=pl.lit("W7"))
    return fit(pl.concat([steady(PACES), painting, one_day]))


def test_people_differ_in_a_skill_without_learning(found):
    assert curve_of(found, "cut").efficiency == pytest.approx((0.7,), abs=0.02)
    cutting = found.experience.filter(skill="cut").sort("worker")
    assert cutting["pace"].to_list() == pytest.approx(PACES, abs=0.05)
    assert cutting["pace_differs"].gather([0, 1, 6, 7]).all()
    assert cutting["records"].to_list() == [40] * 8


def test_with_few_records_or_none_a_pace_follows_the_workers_other_skills(found):
    fast, slow = standing(found, "W7", "paint"), standing(found, "W0", "paint")
    assert (fast["records"], fast["pace"]) == (1, pytest.approx(1.25, abs=0.07))
    assert (slow["records"], slow["pace"]) == (0, pytest.approx(0.75, abs=0.07))
    assert slow["pace_error"] >= 0.9 * standing(found, "W0")["pace_error"]


def test_the_replay_draws_a_stranger_more_widely_than_a_known_worker(found):
    def factors(worker):
        draws, rng = np.zeros(4000, dtype=int), np.random.default_rng(0)
        return found.uncertainty["cut"].draw_worker(worker, draws, rng)[1]

    assert factors("W3").std() == pytest.approx(0.1 / np.sqrt(40), rel=0.4)
    assert factors("new hire").std() == pytest.approx(PACES.std(), rel=0.3)
    assert factors("new hire").mean() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_where_nobody_differs_every_pace_is_1(seed):
    experience = fit(steady([1] * 8, seed=seed)).experience
    assert experience.select("pace", "pace_differs").unique().rows() == [(1, False)]


def test_one_odd_worker_does_not_give_the_others_a_pace():
    experience = fit(steady([1] * 7 + [0.6])).experience.sort("worker")
    assert experience["pace"].to_list() == [1] * 7 + [pytest.approx(0.6, abs=0.05)]


def test_paces_are_told_apart_from_experience():
    history, truth = random_history(
        0, workers=24, skills=3, days=150, transfers=0, pace_spread=0.15
    )
    found = fit(history, settings=LearningSettings(fit_transfer=False))
    measures = pl.DataFrame(list(compare_paces(found, truth)), ["name", "value"], orient="row")
    mean = dict(measures.group_by("name").mean().rows())
    assert mean["pace_error"] < 0.6 * mean["error_of_one"]
    assert 0.65 < mean["pace_held"] < 0.95


@pytest.mark.parametrize("fitted", [True, False])
def test_a_given_pace_wins_whether_or_not_the_others_are_fitted(fitted):
    given = rows(worker=["W7", "new hire"], skill="cut", pace=[1.1, 0.9])
    found = fit(steady(PACES), experience=given, settings=LearningSettings(pace=fitted))
    shown = found.experience.filter(pace_source="given").sort("worker")
    assert shown.select(given.columns).equals(given)
    assert found.uncertainty["cut"].pace_error["W7"] == 0
    slowest = standing(found, "W0")
    assert (slowest["pace"] < 0.9, slowest["pace_source"]) == (
        fitted,
        "fitted" if fitted else "assumed",
    )


def test_a_stated_efficiency_moves_a_fitted_pace_that_could_not_give_it():
    found = fit(steady(PACES), experience=rows(worker=["W7"], skill="cut", efficiency=0.9))
    assert standing(found, "W7")["pace"] * curve_of(found, "cut").ceiling == pytest.approx(0.9)


def test_a_small_team_of_equals_is_not_given_high_paces_on_low_curves():
    # On this history an undamped search for the spread of paces swings between 0.03 and 0.7.
    experience = fit(random_history(108, workers=8)[0]).experience
    assert experience["pace"].to_numpy() == pytest.approx(1, abs=0.1)
