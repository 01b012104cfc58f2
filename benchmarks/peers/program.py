"""A mixed-integer linear program in a form that any solver can be given."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Terms = Iterable[tuple[float, int]]  # (coefficient, variable)


class Variable(NamedTuple):
    """Never negative."""

    upper: float
    integer: bool
    cost: float


class Row(NamedTuple):
    """The sum of the terms is at most the limit, or equal to it."""

    terms: list[tuple[float, int]]
    limit: float
    equal: bool


@dataclass
class Program:
    """To be minimised."""

    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def amount(self, upper: float = math.inf, cost: float = 0.0) -> int:
        self.variables.append(Variable(float(upper), False, float(cost)))
        return len(self.variables) - 1

    def count(self, upper: int, cost: float = 0.0) -> int:
        self.variables.append(Variable(float(upper), True, float(cost)))
        return len(self.variables) - 1

    def binary(self, cost: float = 0.0) -> int:
        return self.count(1, cost)

    def at_most(self, terms: Terms, limit: float) -> None:
        self.rows.append(Row(list(terms), float(limit), False))

    def at_least(self, terms: Terms, limit: float) -> None:
        self.at_most(((-coefficient, variable) for coefficient, variable in terms), -limit)

    def equal(self, terms: Terms, limit: float) -> None:
        self.rows.append(Row(list(terms), float(limit), True))
