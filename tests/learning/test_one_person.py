"""Adding or removing one person overturns no finding."""

import numpy as np
import polars as pl
import pytest

from benchmarks.histories import Truth, simulate
from lpdc.learning import fit
from tests.learning.histories import CURVE, MONDAY, about, curve_of, history_of

HOURS = np.linspace(0, 400, 50)
STRANGERS = {
    "a veteran with a long log": np.full(600, 0.95),
    "one who gets worse": np.linspace(0.95, 0.4, 300),
    "one who never improves": np.full(300, 0.4),
    "one who is twice as fast": 2 * CURVE.at(10 * np.arange(80)),
}


def stranger(days, skill="cut"):
    luck = np.random.default_rng(5).normal(1, 0.1, len(days))
    return history_of([days * luck], skill).with_columns(worker=pl.lit("Stranger"))


@pytest.fixture(scope="module")
def beginners():
    truth = Truth(
        tuple("ABCDE"), ("cut",), (CURVE,), np.zeros((1, 1)), np.full(1, np.inf), np.zeros((5, 1))
    )
    return simulate(truth, np.zeros((80, 5), dtype=int), MONDAY, np.random.default_rng(0))


@pytest.fixture(scope="module")
def cutters_who_weld():
    """Each cuts for a different time and then begins to weld, where half of the cutting counts."""
    shares, workers = np.array([[0, 0.5], [0, 0]]), tuple("ABCDEFGHIJ")
    roster = np.arange(200)[:, None] // 10 % 4 < np.arange(10) % 4
    roster |= np.arange(200)[:, None] < 8 * np.arange(10)
    truth = Truth(
        workers, ("cut", "weld"), (CURVE, CURVE), shares, np.full(2, np.inf), np.zeros((10, 2))
    )
    return simulate(truth, 1 - roster, MONDAY, np.random.default_rng(0), noise=0.1)


@pytest.mark.parametrize("who", STRANGERS)
def test_one_more_person_does_not_hide_the_others_learning(beginners, who):
    found = fit(pl.concat([beginners, stranger(STRANGERS[who])]))
    assert about(found, "cut")["finding"] == "learning"
    now = found.experience.filter(worker="A").row(0, named=True)
    logged = beginners.filter(worker="A")["output"].sum()
    forecast = now["pace"] * curve_of(found, "cut").at(now["experience"] + HOURS)
    assert forecast == pytest.approx(CURVE.at(logged + HOURS), abs=0.1)


@pytest.mark.parametrize("who", "ABCDE")
def test_the_curve_stands_without_any_one_person(beginners, who):
    found = fit(beginners.filter(pl.col("worker") != who))
    assert curve_of(found, "cut").at(HOURS) == pytest.approx(CURVE.at(HOURS), abs=0.05)


@pytest.mark.parametrize("who", ["a veteran with a long log", "one who gets worse"])
def test_one_more_person_does_not_bring_learning_to_a_flat_skill(who):
    steady = history_of(np.random.default_rng(0).normal(0.7, 0.07, (5, 60)))
    assert about(fit(pl.concat([steady, stranger(STRANGERS[who])])), "cut")["finding"] == "none"


@pytest.mark.parametrize("who", ["A", "J"])
def test_transfer_stands_without_the_one_who_cut_least_or_most(cutters_who_weld, who):
    transfer = fit(cutters_who_weld.filter(pl.col("worker") != who)).transfer
    ((source, target, share, low, high),) = transfer.rows()
    assert (source, target, share) == ("cut", "weld", pytest.approx(0.5, abs=0.2))
    assert low < share < high


def test_one_person_whom_cutting_does_not_help_does_not_hide_the_transfer(cutters_who_weld):
    # Their welding gets worse after each long turn at cutting.
    turn = pl.int_range(pl.len()) // 40 % 2 == 0
    days = stranger(np.where(np.arange(400) // 40 % 2, np.linspace(0.7, 0.4, 400), 0.9))
    days = days.with_columns(skill=pl.when(turn).then(pl.lit("cut")).otherwise(pl.lit("weld")))
    transfer = fit(pl.concat([cutters_who_weld, days])).transfer
    assert ("cut", "weld", pytest.approx(0.5, abs=0.2)) in transfer[:, :3].rows()
