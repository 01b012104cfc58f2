from dataclasses import replace
from datetime import date, time

import polars as pl
import pytest

from lpdc.ingest.cells import dates
from lpdc.ingest.cells.style import Style, Unreadable

OPEN = Style(hours_per_day=8, hours_per_week=40, hours_per_period=40)


def read(text, style=OPEN):
    return dates.read_when(dates.without_times(pl.Series([text]))[0], style)


@pytest.mark.parametrize(
    "text",
    [
        "2027-01-15", "2027/1/15", "20270115", "15/01/2027", "1/15/27 0:00", "15.01.27", "46402",
        "46402.375", "15 Jan 2027", "January 15th, 2027", "15/Jan/27 12:00 AM", "Fri 1/15/27",
        "2027 January 15 8:00 AM", "2027-01-15T23:30:00.5-05:00", "15. Januar 2027",
        "15 de enero de 2027", "2027年1月15日",
    ],
)  # fmt: skip
def test_spellings_of_a_date(text):
    assert read(text) == date(2027, 1, 15)


@pytest.mark.parametrize("text", ["3", "3.0", "3,00", "3E+00", "P3", "period 3"])
def test_spellings_of_a_period(text):
    assert read(text) == 3


@pytest.mark.parametrize("text", ["2.5", "2027-02-30", "15 Jan", "soon", "1000000000", "week 3"])
def test_neither(text):
    with pytest.raises(Unreadable, match="neither"):
        read(text)


def test_an_ambiguous_date_names_both_readings_and_the_setting():
    with pytest.raises(Unreadable) as raised:
        read("03/04/2027")
    assert "4 March 2027 or 3 April 2027" in raised.value.problem
    assert "`date_order`" in raised.value.remedy


def test_what_settles_a_date():
    assert read("03/04/2027", replace(OPEN, date_order="mdy")) == date(2027, 3, 4)
    assert read("03.04.2027") == date(2027, 4, 3)
    assert read("03/03/2027") == date(2027, 3, 3)


def test_a_date_against_the_stated_order_is_refused():
    with pytest.raises(Unreadable, match="dmy"):
        read("04/13/2027", replace(OPEN, date_order="dmy"))


def test_the_fraction_of_a_serial_date_is_its_time():
    cells = pl.Series(["46400.541667", "46400,5", "46400", "2027-01-13 1:00 pm"])
    assert dates.times_of_day(cells).to_list() == [time(13), time(12), None, time(13)]
