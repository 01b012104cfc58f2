from dataclasses import replace
from datetime import date

import pytest

from lpdc.ingest import Calendar


def january(day):
    return date(2027, 1, day)


WEEKS = Calendar(periods=4, hours_per_period=40, start=january(4))  # a Monday
DAYS = replace(WEEKS, period="day", periods=10)


def test_periods_and_their_days():
    assert WEEKS.frame().row(1) == (2, january(11), january(15))
    assert [DAYS.first_day(period).day for period in (0, 5, 6)] == [1, 8, 11]
    assert [WEEKS.period_of(january(day)) for day in (3, 4, 10, 11)] == [0, 1, 1, 2]
    assert replace(WEEKS, start=None).frame().row(0) == (1, None, None)


def test_ready_rounds_up_and_due_rounds_down():
    days = [january(day) for day in (4, 5, 8, 9, 11)]
    assert [WEEKS.ready_period(day) for day in days] == [1, 2, 2, 2, 2]
    assert [WEEKS.due_period(day) for day in days] == [0, 0, 1, 1, 1]
    assert (DAYS.ready_period(january(9)), DAYS.due_period(january(9))) == (6, 5)


def test_a_week_ends_on_thursday_when_friday_is_off():
    assert replace(WEEKS, days_off=frozenset({january(8)})).due_period(january(7)) == 1


def test_regional_holidays():
    # Epiphany, Wednesday 6 January, is a holiday in Bavaria and not in Berlin.
    assert replace(WEEKS, region="DE-BY").shares_off() == {1: 0.2}
    assert replace(DAYS, region="de-by").shares_off() == {3: 1}
    assert replace(WEEKS, region="DE-BE").shares_off() == {}


@pytest.mark.parametrize(
    ("day", "start", "passed", "off"), [(18, 18, 2, {}), (20, 18, 2, {1: 0.4}), (23, 25, 3, {})]
)
def test_rolling_keeps_the_grid_and_loses_the_days_gone(day, start, passed, off):
    rolled, periods = WEEKS.rolled_to(january(day))
    assert (rolled.start, periods, rolled.shares_off()) == (january(start), passed, off)
    assert rolled.ready_period(january(day)) == 1


def test_without_a_start_weeks_begin_with_the_working_week():
    undated = replace(WEEKS, start=None)
    assert undated.rolled_to(january(20))[0].start == january(18)
    sunday_to_thursday = replace(undated, weekdays=frozenset({6, 0, 1, 2, 3}))
    assert sunday_to_thursday.rolled_to(january(20))[0].start == january(17)
