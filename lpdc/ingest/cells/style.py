"""What a reader of cells needs to know, and how it says that it cannot go on."""

from dataclasses import dataclass

HOURS_IN_A_DAY = 24


class Unreadable(Exception):
    """`problem` continues a sentence that begins with the cell's text."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


@dataclass(frozen=True)
class Style:
    """How one column is written, and how long the units of time are in this case."""

    hours_per_day: float
    hours_per_week: float
    hours_per_period: float
    decimal: str | None = None  # None where nothing settles it
    point_is_decimal: bool = True
    date_order: str | None = None
    unit: str | None = None  # of a bare number
    weekdays: frozenset[int] = frozenset(range(5))  # the working days; Monday is 0
