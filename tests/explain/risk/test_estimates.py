from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from lpdc.explain.risk.estimates import Measured, Stated, measure
from lpdc.explain.risk.variation import variation_of
from lpdc.schemas.settings.risk import RiskSettings
from tests.problems import LEARNING, make_problem

PROBLEM = make_problem(1, {"A": {}}, {"J": {"volume": 8}}, curves={"cut": [(0, 0.8)]})


def history(output, hours, task=None):
    days = [date(2026, 1, 1) + timedelta(day) for day in range(len(output))]
    columns = {"date": days, "hours": hours, "output": output, "task": task}
    table = pl.DataFrame(columns | {"worker": "A", "skill": "cut"})
    return table.cast({"task": pl.String, "hours": float, "output": float})


def test_a_tasks_records_are_summed_and_set_against_the_planned_efficiency():
    # Each task is two records of 4 standard hours: 10 hours at 0.8. Every other one takes 15.
    records = history([4] * 80, [3, 7, 9, 6] * 20, [f"T{n // 2}" for n in range(80)])
    assert sorted(measure(records, PROBLEM, {}).overrun) == [1] * 20 + [1.5] * 20
    assert measure(records.head(58), PROBLEM, {}) is None


def test_learning_is_not_taken_for_a_wrong_estimate():
    hours = [1 / (0.5 + (done + 0.5) / 80) for done in range(40)]
    problem = make_problem(
        1, {"A": {}}, {}, curves={"cut": LEARNING}, experience={("A", "cut"): 40}
    )
    records = history([1] * 40, hours, [f"T{n}" for n in range(40)])
    assert measure(records, problem, {}).overrun == pytest.approx(1)


def test_records_without_a_task_count_only_if_their_error_does_not_average_out():
    rng = np.random.default_rng(0)
    size, luck = rng.lognormal(1, 1, 2000), rng.standard_normal(2000)
    assert measure(history(size, size * np.exp(0.3 * luck * size**0.2)), PROBLEM, {})
    assert not measure(history(size, size * np.exp(0.3 * luck / size**0.5)), PROBLEM, {})
    assert not measure(history(8 * np.exp(0.1 * luck), [8] * 2000), PROBLEM, {})


def test_a_task_draws_from_past_tasks_of_its_size():
    past = Measured(np.arange(1000.0), np.repeat([1.0, 2.0], 500))
    drawn = past.draw(np.array([0.1, 500, 5000]), 2000, np.random.default_rng(0))
    assert drawn.mean(axis=0) == pytest.approx([1, 1.5, 2], abs=0.04)


def test_a_stated_error_wins_and_a_measured_one_replaces_the_daily_noise():
    records = history([4] * 40, [4, 6] * 20, [f"T{n}" for n in range(40)])
    assert not variation_of(PROBLEM, {}, RiskSettings(), records).daily_noise.any()
    stated = variation_of(PROBLEM, {}, RiskSettings(estimate_error=0.3), records)
    assert stated.estimates == Stated(0.3)
    assert stated.daily_noise.all()
    drawn = stated.estimates.draw(np.ones(1), 20_000, np.random.default_rng(0))
    assert (drawn.mean(), drawn.std()) == pytest.approx((1, 0.3), abs=0.01)
