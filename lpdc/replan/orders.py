"""Supplier orders: those that a plan adds, and the table of them all."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import Plan, Problem
from lpdc.domain.timing import plan_timing, supplier_time
from lpdc.replan.state import Order
from lpdc.replan.steps import present_step
from lpdc.schemas.replan_outputs import Orders
from lpdc.wording import Wording


def new_orders(problem: Problem, plan: Plan, with_supplier: Iterable[str]) -> list[Order]:
    """The supplier starts when the task is released; rule 6."""
    tasks, release = problem.tasks, plan_timing(problem, plan).release.clip(min=1)
    lead, orders = supplier_time(problem, plan.outsourced_share), []
    held = np.isin(tasks.names, list(with_supplier))
    for task in np.flatnonzero((plan.outsourced_share > 0) & ~held):
        share, sent = float(plan.outsourced_share[task]), int(release[task])
        hours, cost = share * float(tasks.volume[task]), share * float(tasks.outsource_cost[task])
        orders.append(Order(tasks.names[task], hours, sent, sent + int(lead[task]) - 1, cost=cost))
    return orders


def orders_table(orders: Iterable[Order], whole: Problem, calendar: Calendar) -> pl.DataFrame:
    volumes = dict(zip(whole.tasks.names, whole.tasks.volume.tolist(), strict=True))
    say, now, rows = Wording(calendar=calendar), present_step(calendar), []
    for order in sorted(orders, key=lambda order: (order.sent, order.task)):
        volume, placed = volumes.get(order.task), "sent" if order.back >= now else "delivered"
        rows.append(
            {
                "task": order.task,
                "state": placed if order.placed else "to_send",
                "hours": order.hours,
                "volume": volume,
                "share": volume and min(order.hours / volume, 1.0),
                "cost": order.cost,
                "time_span": say.dated(order.sent, order.back),
                "send_period": whole.period_of(order.sent),
                "delivery_period": whole.period_of(order.back),
                "send_date": calendar.start and calendar.begins(order.sent).date(),
                "delivery_date": calendar.start and calendar.ends(order.back).date(),
            }
        )
    return pl.DataFrame(rows, schema=Orders.empty().schema)
