"""A plan's cost and orders, as the summary and the report both put them."""

from collections.abc import Iterable, Mapping
from typing import Any

from lpdc.domain import Cost
from lpdc.wording import NOTHING, Wording, hours, listing, percent

_COLUMNS = (  # in the order of Cost's fields
    "outsourcing_cost",
    "hiring_cost",
    "wage_cost",
    "late_cost",
    "change_cost",
    "hourly_pay",
    "overtime_pay",
)
_WHOLE = 0.999  # of a task; the rest is rounding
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


def order_size(order: Mapping[str, Any]) -> str:
    """Of a row of `orders`: 'all 70 h', or '4.7 of 70 h (7%)'."""
    ordered, volume = order["hours"], order["volume"]
    if not volume:
        return f"{hours(ordered)} h"
    if ordered >= _WHOLE * volume:
        return f"all {hours(volume)} h"
    return f"{hours(ordered)} of {hours(volume)} h ({percent(ordered / volume)})"


def money_so_far(spending: Iterable[dict[str, Any]]) -> dict[str, Any] | None:
    """The row of `spending` for all kinds. None for a first plan, whose cost says it all."""
    for money in spending:
        change = abs(money["first_plan"] - money["total"])
        if money["kind"] == "all" and money["spent"] + money["committed"] + change > NOTHING:
            return money
    return None
