"""The tables that set a plan against the previous one and against what happened."""

import pandera.polars as pa
import polars as pl

CHANGE_KINDS = ("assignment", "outsourcing", "contract")
COST_KINDS = ("outsourcing", "hiring", "wages", "lateness", "hourly_pay", "overtime")
ORDER_STATES = ("to_send", "sent", "delivered")
STATES = ("finished", "with_supplier", "under_way", "waiting", "beyond_horizon")


class Changes(pa.DataFrameModel):
    """What differs from the previous plan, in the periods that both plans cover."""

    kind: str = pa.Field(
        isin=CHANGE_KINDS,
        description="A worker's `assignment` in one period (with slots: to one task), a task's "
        "`outsourcing`, or a temporary worker's `contract`.",
    )
    worker: str = pa.Field(nullable=True, description="Who is affected.")
    task: str = pa.Field(
        nullable=True, description="The task concerned: for an assignment the new one, if any."
    )
    period: int = pa.Field(description="The first period affected, as this plan numbers them.")
    date: pl.Date = pa.Field(nullable=True, description="The first day affected.")
    before: str = pa.Field(
        nullable=True, description="The previous task, order or contract; empty if there was none."
    )
    after: str = pa.Field(nullable=True, description="The new one; empty if there is none.")
    message: str = pa.Field(description="The change in words.")


class Progress(pa.DataFrameModel):
    """The state of each task at the start of a replan. Volumes are in standard hours."""

    task: str = pa.Field(unique=True, description="The task.")
    state: str = pa.Field(
        isin=STATES,
        description="`finished`, `with_supplier` (nothing is left for the staff), `under_way`, "
        "`waiting` (not begun), or `beyond_horizon` (left for a later run).",
    )
    volume: float = pa.Field(ge=0, description="The volume in `tasks`.")
    logged: float = pa.Field(ge=0, description="Output logged against it in `history`.")
    sent: float = pa.Field(ge=0, description="Sent to suppliers before this plan.")
    remaining: float = pa.Field(ge=0, description="What is left for the staff or for new orders.")
    due_date: pl.Date = pa.Field(
        nullable=True, description="The working day by whose end it is due."
    )
    overdue: bool = pa.Field(description="Whether it is unfinished and its due date has passed.")
    periods_late: int = pa.Field(
        ge=0, description="By how many periods, rounded up, the plan is late."
    )
    note: str = pa.Field(nullable=True, description="Why it is late, or what a supplier holds.")


class Actuals(pa.DataFrameModel):
    """Planned beside logged output, for each worker and task in the last 13 periods."""

    date: pl.Date = pa.Field(description="The period's first day.")
    worker: str = pa.Field(description="The worker.")
    task: str = pa.Field(nullable=True, description="The task; empty if the record names none.")
    skill: str = pa.Field(description="The skill.")
    planned_work: float = pa.Field(ge=0, description="Standard hours in the plan of that time.")
    actual_work: float = pa.Field(ge=0, description="Standard hours logged.")
    hours: float = pa.Field(ge=0, description="Clock hours logged.")
    planned_efficiency: float = pa.Field(
        gt=0, nullable=True, description="What the curve predicted; empty for unplanned work."
    )
    actual_efficiency: float = pa.Field(
        ge=0, nullable=True, description="`actual_work` divided by `hours`."
    )


class Drift(pa.DataFrameModel):
    """How well each skill's curve predicted the efficiencies of the last four periods worked."""

    skill: str = pa.Field(unique=True, description="The skill.")
    records: int = pa.Field(ge=1, description="The rows of `actuals` compared.")
    ratio: float = pa.Field(
        ge=0, description="Output logged, divided by that expected in those hours."
    )
    drifted: bool = pa.Field(description="Whether the ratio is too far from 1 to be chance.")
    message: str = pa.Field(description="The comparison in words.")


class Orders(pa.DataFrameModel):
    """Each supplier order, whether this plan makes it or it went out earlier."""

    task: str = pa.Field(description="The task.")
    state: str = pa.Field(
        isin=ORDER_STATES,
        description="`to_send` under this plan; or `sent` or `delivered` already, and so not in "
        "the plan's `cost`.",
    )
    hours: float = pa.Field(ge=0, description="The standard hours ordered.")
    volume: float = pa.Field(
        nullable=True, description="The whole task's volume; empty if it is no longer in `tasks`."
    )
    share: float = pa.Field(
        nullable=True,
        description="`hours` / `volume`. In `task_outcomes` the share is of the work left.",
    )
    cost: float = pa.Field(ge=0, description="The price of the order.")
    time_span: str = pa.Field(description="From sending to delivery, in words.")
    send_period: int = pa.Field(description="When it goes out; 0 or less is before this plan.")
    delivery_period: int = pa.Field(description="When it comes back.")
    send_date: pl.Date = pa.Field(nullable=True, description="The day on which it goes out.")
    delivery_date: pl.Date = pa.Field(nullable=True, description="The day on which it comes back.")


class Spending(pa.DataFrameModel):
    """The money since the first plan in this output folder, by kind of cost."""

    kind: str = pa.Field(
        isin=(*COST_KINDS, "all"),
        description="`outsourcing`, `hiring`, `wages` of contracts, `lateness`, `hourly_pay`, "
        "`overtime`, or `all` together.",
    )
    spent: float = pa.Field(
        description="Orders delivered, late costs of finished tasks, and pay for the time that is "
        "over, as it was planned."
    )
    committed: float = pa.Field(
        description="Orders sent and not yet delivered, and this period's wage of a temporary "
        "worker who began it and is no longer needed."
    )
    to_spend: float = pa.Field(description="This plan's `cost`.")
    total: float = pa.Field(description="The three together.")
    first_plan: float = pa.Field(description="The total when the first plan was made.")
    previous_plan: float = pa.Field(nullable=True, description="The total in the previous run.")


TABLES: dict[str, type[pa.DataFrameModel]] = {
    "changes": Changes,
    "progress": Progress,
    "actuals": Actuals,
    "drift": Drift,
    "orders": Orders,
    "spending": Spending,
}
