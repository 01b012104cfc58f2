from dataclasses import replace

import polars as pl
import pytest

from lpdc.ingest.cells import numbers
from lpdc.ingest.cells.style import Style, Unreadable
from lpdc.ingest.files.grid import EXACT

WEEKLY = Style(hours_per_day=8, hours_per_week=40, hours_per_period=40)
SEMICOLONS = replace(WEEKLY, point_is_decimal=False)


@pytest.mark.parametrize(
    ("text", "hours"),
    {
        "12": 12, "12,5": 12.5, ".5": 0.5, "1.2E+02": 120, "\uff11\uff12": 12, "1.250": 1.25,
        "1,234.5": 1234.5, "1.234,5": 1234.5, "1\xa0234,5": 1234.5, "1'234.5": 1234.5,
        "1,234,567": 1234567, "1,23,456": 123456, "0,125": 0.125,
        "1h 15m": 1.25, "1h15": 1.25, "01:15:00": 1.25, "1:15": 1.25, "36:00": 36, "PT1H15M": 1.25,
        "90 min": 1.5, "1,5 h": 1.5, "1w 2d": 56, "2 days?": 16, "16 hrs": 16,
    }.items(),
)  # fmt: skip
def test_hours(text, hours):
    assert numbers.read_hours(text, WEEKLY) == pytest.approx(hours)


@pytest.mark.parametrize(
    "text",
    ["NaN", "inf", "1e999", "#REF!", "about 12", "12 kg", "1,2,3", "1 2", "1:75", "4-5", "."],
)
def test_what_is_no_number_is_never_read_as_one(text):
    with pytest.raises(Unreadable):
        numbers.read_hours(text, WEEKLY)


@pytest.mark.parametrize(("text", "style"), [("1,250", WEEKLY), ("1.250", SEMICOLONS)])
def test_an_ambiguous_mark_names_the_setting_that_settles_it(text, style):
    with pytest.raises(Unreadable) as raised:
        numbers.read_hours(text, style)
    assert "1.25 or 1250" in raised.value.problem
    assert "`decimal`" in raised.value.remedy
    assert numbers.read_hours(text, replace(style, decimal=text[1])) == 1.25


def test_a_stored_number_is_exact_whatever_the_setting():
    style = replace(SEMICOLONS, decimal=",")
    assert numbers.read_hours(f"{EXACT}1.125", style) == 1.125
    assert numbers.read_money(f"{EXACT}1.125", WEEKLY) == 1.125


@pytest.mark.parametrize(
    ("text", "amount"),
    {
        "$1,250": 1250,
        "1,250": 1250,
        "1.250 €": 1250,
        "EUR 12,50": 12.5,
        "50,-": 50,
        "$ -": 0,
    }.items(),
)
def test_money(text, amount):
    assert numbers.read_money(text, WEEKLY) == amount


@pytest.mark.parametrize("text", ["0.875", "0,875", "87.5%", "87,5 %"])
def test_fractions(text):
    assert numbers.read_fraction(text, SEMICOLONS) == 0.875


def test_lengths_of_time_are_periods_or_fractions_of_them():
    assert [numbers.read_periods(t, WEEKLY) for t in ("2.0", "1 day", "2 weeks")] == [2, 0.2, 2]
    assert [numbers.read_periods(t, WEEKLY) for t in ("1.7", "-1", "-2 days")] == [1.7, -1, -0.4]


@pytest.mark.parametrize(
    ("cells", "marks"),
    [(["1,250", "7"], ""), (["1,250", "7,5"], ","), (["1,234.5"], "."), (["1.234.567"], ",")],
)
def test_what_a_column_shows_of_its_decimal_mark(cells, marks):
    assert numbers.decimal_marks(pl.Series(cells)) == set(marks)
