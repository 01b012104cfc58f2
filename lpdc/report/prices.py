"""How sure a constraint's cost is, as the summary and the report both put it."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from lpdc.wording import NOTHING, Wording

Tables = Mapping[str, pl.DataFrame]
Row = Mapping[str, Any]


def cheapest_cost(tables: Tables) -> float:
    """Of any plan found, whatever its chances."""
    levels = tables["price_of_safety"]
    cheapest = levels["cost"].filter(levels["confidence"].is_null())
    return float(cheapest[0] if len(cheapest) else tables["summary"]["cost"][0])


def basis_of_prices(tables: Tables, say: Wording) -> str:
    """Empty unless the published plan pays for safety."""
    if (cheapest := cheapest_cost(tables)) >= tables["summary"]["cost"][0] - NOTHING:
        return ""
    return (
        f"They were worked out on the cheapest plan, which costs {say.money(cheapest)} "
        "and has no margin for safety."
    )


def finding(row: Row) -> str:
    """Only a proof makes a constraint free."""
    if row["cost"] is None:
        return "not_reached"
    if row["cost"] > NOTHING:
        return "saving"
    return "free" if row["status"] == "proven" else "no_saving_found"


def certainty(row: Row, tables: Tables, say: Wording) -> str:
    """An upper limit that is the whole plan's cost says nothing."""
    if row["status"] == "proven":
        return "proven"
    low, high = say.money(row["cost_low"]), say.money(row["cost_high"])
    telling, found = row["cost_high"] < cheapest_cost(tables) - NOTHING, finding(row)
    if found == "not_reached":
        return f"not priced; it may be up to {high}" if telling else "not priced"
    if found == "no_saving_found":
        return "no saving found" + (
            f"; it may be up to {high}" if telling else ", but one may exist"
        )
    if row["cost_low"] > NOTHING:
        return f"an estimate; between {low} and {high}"
    return f"an estimate; at most {high}" if telling else "an estimate"
