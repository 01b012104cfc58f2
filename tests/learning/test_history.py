"""The fit of whole histories, against the truth that made them."""

import numpy as np
import polars as pl
import pytest

from benchmarks.histories import Truth, simulate
from lpdc.domain import Curve
from lpdc.learning import fit
from lpdc.schemas.learning_outputs import FIT_TABLES
from lpdc.schemas.settings.learning import LearningSettings
from tests.learning.histories import CURVE, MONDAY, about, curve_of, history_of

HOURS = np.linspace(0, 900, 100)


@pytest.fixture(scope="module")
def shop():
    """Cutting helps welding; painting is flat. Every other worker begins as a novice."""
    rng = np.random.default_rng(1)
    shares = np.array([[0, 0.4, 0], [0, 0, 0], [0, 0, 0]])
    starts = rng.uniform(50, 400, (30, 3)) * (np.arange(30) % 2)[:, None]
    workers = tuple(f"W{w}" for w in range(30))
    curves = (CURVE, CURVE, Curve.flat(0.8))
    truth = Truth(workers, ("cut", "weld", "paint"), curves, shares, np.full(3, np.inf), starts)
    roster = np.repeat(rng.integers(3, size=(25, 30)), 10, axis=0)
    return simulate(truth, roster, MONDAY, rng), truth


@pytest.fixture(scope="module")
def found(shop):
    return fit(shop[0])


def test_the_tables_fit_their_schemas(found):
    for name, model in FIT_TABLES.items():
        assert not model.validate(found.tables[name]).is_empty()


@pytest.mark.parametrize("skill", ["cut", "weld"])
def test_curves_are_recovered_with_few_concave_pieces(found, skill):
    curve = curve_of(found, skill)
    assert np.abs(curve.at(HOURS) - CURVE.at(HOURS)).max() < 0.03
    slopes = [slope for _, slope in curve.rising_pieces()]
    assert len(slopes) <= 5
    assert slopes == sorted(slopes, reverse=True)
    assert about(found, skill)["finding"] == "learning"
    assert about(found, skill)["noise"] == pytest.approx(0.15, abs=0.015)


def test_only_the_true_transfer_is_reported(found):
    assert found.transfer[:, :3].rows() == [("cut", "weld", pytest.approx(0.4, abs=0.1))]


def test_starting_experience_is_recovered(shop, found):
    history, truth = shop
    logged = dict(history.filter(skill="cut").group_by("worker").agg(pl.sum("output")).rows())
    now = dict(found.experience.filter(skill="cut").select("worker", "experience").rows())
    starts = np.array([now[worker] - logged[worker] for worker in truth.workers])
    assert np.abs(CURVE.at(starts) - CURVE.at(truth.starts[:, 0])).mean() < 0.03


def test_a_skill_without_learning_is_flat_and_says_so(found):
    assert curve_of(found, "paint").efficiency == pytest.approx((0.8,), abs=0.01)
    assert about(found, "paint")["verdict"].startswith("No learning shows")


def test_the_fit_forecasts_later_records_better_than_the_skills_mean(found):
    row = about(found, "cut")
    assert row["error"] < row["error_skill_mean"]
    assert row["later_records"] == pytest.approx(row["records"] / 5, rel=0.25)


def test_what_is_given_wins(shop):
    history = shop[0]
    found = fit(
        history,
        curves=pl.DataFrame({"skill": "cut", "experience": [0.0, 99], "efficiency": [0.5, 0.9]}),
        experience=pl.DataFrame({"worker": ["W1"], "skill": "weld", "experience": 3.0}),
        transfer=pl.DataFrame({"from_skill": ["cut"], "to_skill": "weld", "share": 0.25}),
        skills=pl.DataFrame({"skill": ["weld"], "transfer_cap": 500.0}),
    )
    logged = history.filter(worker="W1", skill="weld")["output"].sum()
    assert found.experience.filter(worker="W1", skill="weld")[0, 2] == pytest.approx(3 + logged)
    assert curve_of(found, "cut") == Curve((0, 99), (0.5, 0.9))
    assert ("cut", "weld", 0.25) in found.transfer[:, :3].rows()
    assert ("weld", 500) in found.skills[:, :2].rows()


def test_a_cautious_curve_follows_the_low_edge_of_the_band(shop, found):
    cautious = fit(shop[0], settings=LearningSettings(quantile=0.1))
    for skill in ("cut", "paint"):
        band = found.tables["curve_bands"].filter(skill=skill)
        planned = curve_of(cautious, skill).at(band["experience"])
        assert np.all(planned < band["efficiency"].to_numpy())
        assert planned == pytest.approx(band["low"].to_numpy(), abs=0.01)
    assert cautious.experience.equals(found.experience)


def test_a_skill_with_little_history_borrows_and_is_marked(shop):
    found = fit(pl.concat([shop[0], history_of([[0.5, 0.45, 0.52]], skill="drill")]))
    assert about(found, "drill")["source"] == "pooled"
    assert curve_of(found, "drill").at([0, 600]) == pytest.approx([0.47, 0.9], abs=0.08)
    widths = {k: np.ptp(u.draws, axis=0).mean() for k, u in found.uncertainty.items()}
    assert widths["drill"] > 3 * widths["cut"]


def test_records_that_span_much_learning_do_not_bias_the_curve():
    # Each record is a whole job, timed exactly along the curve; the first spans up to 250 hours.
    fine = np.linspace(0, 3000, 30001)
    clock = np.r_[0, np.cumsum(0.1 / CURVE.at(fine[1:] - 0.05))]
    jobs = []
    for worker, size in enumerate(np.linspace(100, 250, 12)):
        hours = np.diff(np.interp(size * np.arange(7), fine, clock))
        jobs.append(
            history_of([size / hours]).with_columns(
                worker=pl.lit(f"W{worker}"), hours=hours, output=size
            )
        )
    history = pl.concat(jobs)
    assert np.abs(curve_of(fit(history), "cut").at(HOURS) - CURVE.at(HOURS)).max() < 0.025


def test_people_who_differ_but_do_not_improve_are_not_taken_for_learning():
    rng = np.random.default_rng(0)
    # The better the worker, the longer the log: pooled, this would look like learning.
    history = history_of([rng.normal(0.5 + w / 25, 0.05, 10 + 10 * w) for w in range(10)])
    assert about(fit(history), "cut")["finding"] == "none"


def test_gross_errors_are_set_aside():
    days = np.random.default_rng(0).normal(0.7, 0.05, (4, 50))
    days[0, 10], days[1, 30], days[2, 44] = 70, 0.01, 3
    found = fit(history_of(days))
    assert curve_of(found, "cut").efficiency == pytest.approx((0.7,), abs=0.01)
    assert about(found, "cut")["outliers"] in (3, 4)
    assert "W0 has an output of 560 in 8 hours" in str(found.warnings[0])


def test_good_days_above_1_do_not_lower_the_curve():
    # Capping each record at 1 would give 0.92.
    found = fit(history_of(np.random.default_rng(0).normal(0.97, 0.15, (10, 100))))
    assert curve_of(found, "cut").ceiling == pytest.approx(0.97, abs=0.015)


def test_loose_standard_times_are_capped_with_a_warning():
    # Capped at 1, the four kinds of record have a mean of 0.9.
    found = fit(history_of([[0.6, 1, 2, 4] * 20, [4, 2, 1, 0.6] * 20]))
    assert curve_of(found, "cut").efficiency == pytest.approx((0.9,))
    assert "cut (50%)" in str(found.warnings[0])


@pytest.mark.parametrize("days", [[[0.7]], [[0, 0, 0]], [[1.2] * 9], [[0.5], [0.9]]])
def test_the_smallest_histories_give_a_valid_flat_curve(days):
    found = fit(history_of(days))
    assert curve_of(found, "cut").efficiency == pytest.approx((np.clip(np.mean(days), 0.01, 1),))
    assert "too little history" in about(found, "cut")["verdict"]


def test_the_order_of_the_rows_does_not_matter(shop, found):
    shuffled = fit(shop[0].sample(fraction=1, shuffle=True, seed=0))
    assert shuffled.tables.keys() == FIT_TABLES.keys()
    assert all(table.equals(shuffled.tables[name]) for name, table in found.tables.items())
