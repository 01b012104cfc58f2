"""The pieces from which the templates build sections."""

from collections.abc import Sequence
from typing import NamedTuple

from lpdc.report.run import Row

_COST_KINDS = {
    "outsourcing_cost": "Outsourcing",
    "hiring_cost": "Hiring fees",
    "wage_cost": "Temporary wages",
    "hourly_pay": "Hourly pay",
    "overtime_pay": "Overtime",
    "late_cost": "Late costs",
}
_OPTIONAL_KINDS = ("hourly_pay", "overtime_pay")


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


def with_items(*panels: Panel) -> list[Panel]:
    return [panel for panel in panels if panel.items]


class CostPart(NamedTuple):
    kind: str
    label: str
    amount: float


def cost_parts(row: Row, beside: Sequence[Row] = ()) -> list[CostPart]:
    """Of a row of `summary` or `scenarios`. Pay is listed if it or a row `beside` it has any."""
    return [
        CostPart(kind, label, row[kind] or 0.0)
        for kind, label in _COST_KINDS.items()
        if kind not in _OPTIONAL_KINDS or any(each[kind] for each in (row, *beside))
    ]
