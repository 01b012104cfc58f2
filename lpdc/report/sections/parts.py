"""The pieces from which the templates build sections."""

from collections.abc import Sequence
from typing import NamedTuple

from lpdc.report.run import Row

COST_KINDS = {
    "outsourcing_cost": "Outsourcing",
    "hiring_cost": "Hiring fees",
    "wage_cost": "Temporary wages",
    "late_cost": "Late costs",
}


class Item(NamedTuple):
    name: str
    detail: str
    figure: str = ""
    alarming: bool = False


class Panel(NamedTuple):
    title: str
    items: Sequence[Item]
    when_empty: str = ""
    figure: str = ""
    caption: str = ""  # over the items' figures
    note: str = ""


class CostPart(NamedTuple):
    kind: str
    label: str
    amount: float


def cost_parts(row: Row) -> list[CostPart]:
    """Of a row of `summary` or `scenarios`."""
    return [CostPart(kind, label, row[kind] or 0.0) for kind, label in COST_KINDS.items()]
