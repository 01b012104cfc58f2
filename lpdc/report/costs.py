"""A plan's cost by kind, as columns and in words."""

from collections.abc import Mapping
from typing import Any

from lpdc.domain import Cost
from lpdc.wording import Wording, listing

_COLUMNS = (  # in the order of Cost's fields
    "outsourcing_cost",
    "hiring_cost",
    "wage_cost",
    "late_cost",
    "change_cost",
    "hourly_pay",
    "overtime_pay",
)
_COST_KINDS = {
    "outsourcing_cost": "outsourcing",
    "hiring_cost": "hiring",
    "wage_cost": "temporary wages",
    "hourly_pay": "hourly pay",
    "overtime_pay": "overtime",
    "late_cost": "lateness",
}


def cost_columns(cost: Cost | None) -> dict[str, float | None]:
    """The cost by kind, as the summary names it."""
    return dict(zip(_COLUMNS, cost, strict=True)) if cost else dict.fromkeys(_COLUMNS)


def costs_in_words(costs: Mapping[str, Any], say: Wording) -> str:
    parts = [f"{word} {say.money(costs[key])}" for key, word in _COST_KINDS.items() if costs[key]]
    return listing(parts, most=len(parts))
