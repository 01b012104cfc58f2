import pytest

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


def test_periods_are_weeks_only_where_they_have_dates(workshop):
    assert Wording().span(1, 2) == f"periods 1{DASH}2"
    assert workshop.say.span(1, 2) == f"weeks 1{DASH}2 (4{DASH}15 Jan)"
    assert workshop.say.span(4, 5) == f"weeks 4{DASH}5 (25 Jan {DASH} 5 Feb)"
