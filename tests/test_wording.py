from datetime import date

import pytest

from lpdc.calendar import Calendar
from lpdc.wording import DASH, MINUS, Wording, listing, percent


@pytest.mark.parametrize(
    ("currency", "amount", "text"),
    [
        ("€", 12345.6, "€12,346"),
        ("€", 12.5, "€12.50"),
        ("", 12.0, "12"),
        ("", -0.0001, "0"),
        ("$", -200, f"{MINUS}$200"),
        ("CHF", 5, "CHF\N{NO-BREAK SPACE}5"),
    ],
)
def test_money(currency, amount, text):
    assert Wording(currency).money(amount) == text


def test_a_part_is_never_rounded_to_nothing_or_to_the_whole():
    assert [percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == [
        "0%",
        "<1%",
        "50%",
        ">99%",
        "100%",
    ]


def test_a_long_list_is_cut_short():
    assert [listing(names, 3) for names in ("", "a", "abc", "abcd")] == [
        "",
        "a",
        "a, b and c",
        "a, b and 2 others",
    ]


def test_periods_are_weeks_only_where_they_have_dates():
    say = Wording(calendar=Calendar(4, 40, start=date(2027, 1, 4)))
    assert Wording().span(1, 2) == f"periods 1{DASH}2"
    assert say.span(1, 2) == f"weeks 1{DASH}2 (4{DASH}15 Jan)"
    assert say.span(4, 5) == f"weeks 4{DASH}5 (25 Jan {DASH} 5 Feb)"


@pytest.mark.parametrize(
    ("slots", "first", "last", "text", "length"),
    [
        (1, 2, 2, "week 2 (11\N{EN DASH}15 Jan)", "1 week"),
        (5, 7, 7, "Tue 12 Jan", "1 day"),
        (5, 5, 7, "Fri 8 Jan \N{EN DASH} Tue 12 Jan", "3 days"),
        (10, 13, 13, "Tue 12 Jan, morning", "4 hours"),
        (10, 14, 14, "Tue 12 Jan, afternoon", "4 hours"),
        (10, 13, 14, "Tue 12 Jan", "1 day"),
        (10, 14, 16, "Tue 12 Jan, afternoon \N{EN DASH} Wed 13 Jan", "1.5 days"),
        (40, 50, 52, "Tue 12 Jan, 10:00 \N{EN DASH} 13:00", "3 hours"),
        (40, 56, 56, "Tue 12 Jan, 16:00 \N{EN DASH} end of day", "1 hour"),
    ],
)
def test_steps_read_as_days_and_times(slots, first, last, text, length):
    say = Wording(calendar=Calendar(4, 40, start=date(2027, 1, 4), slots=slots))
    assert (say.between(first, last), say.length(last - first + 1)) == (text, length)
