"""Periods, sums of money and lists, as a planner would say them."""

import math
from collections.abc import Callable, Sequence

Label = Callable[[int], str]  # words a period: "period 3", or with dates "week 3 (22 Jan)"


def numbered(period: int) -> str:
    return f"period {period}"


def span(first: int, last: int, label: Label) -> str:
    return f"in {label(first)}" if first == last else f"from {label(first)} to {label(last)}"


def amount(value: float) -> str:
    """Money or hours: whole units, unless the decimals matter."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.2f}".rstrip("0").rstrip(".")


def efficiency(value: float) -> str:
    """Rounded down, so that what falls short of a goal never reads as the goal."""
    return f"{math.floor(1000 * value + 1e-6) / 1000:g}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def duration(periods: int, label: Label) -> str:
    """'3 weeks', in the word with which the label begins."""
    return count(periods, label(1).split()[0])


def listing(items: Sequence[str], most: int = 6) -> str:
    """'A, B and C', cut short after `most` items."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
