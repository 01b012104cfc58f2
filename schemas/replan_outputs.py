"""The tables that set a plan against the previous one and against what happened."""

import pandera.polars as pa
import polars as pl

CHANGE_KINDS = ("assignment", "outsourcing", "contract")
STATES = ("finished", "with_supplier", "under_way", "waiting", "beyond_horizon")


class Changes(pa.DataFrameModel):
    """What differs from the previous plan, in the periods that both plans cover."""

    kind: str = pa.Field(
        isin=CHANGE_KINDS,
        description="A worker's `assignment` in one period, a task's `outsourcing`, or a "
        "temporary worker's `contract`.",
    )
    worker: str = pa.Field(nullable=True, description="Who is affected.")
    task: str = pa.Field(
        nullable=True, description="The task concerned: for an assignment the new one, if any."
    )
    period: int = pa.Field(description="The first period affected, as this plan numbers them.")
    date: pl.Date = pa.Field(nullable=True, description="That period's first day.")
    before: str = pa.Field(
        nullable=True, description="The previous task, order or contract; empty if there was none."
    )
    after: str = pa.Field(nullable=True, description="The new one; empty if there is none.")
    message: str = pa.Field(description="The change in words.")


class Progress(pa.DataFrameModel):
    """Where each task stands when a run picks up. Volumes are in standard hours."""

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
        nullable=True, description="The last working day of the period in which it is due."
    )
    overdue: bool = pa.Field(description="Whether it is unfinished and its due date has passed.")
    periods_late: int = pa.Field(ge=0, description="How long after its due date this plan ends it.")
    note: str = pa.Field(nullable=True, description="Why it is late, or what a supplier holds.")


class Actuals(pa.DataFrameModel):
    """Planned beside logged output, for each worker and task in the last 13 periods."""

    date: pl.Date = pa.Field(description="The period's first day.")
    worker: str = pa.Field(description="The worker.")
    task: str = pa.Field(nullable=True, description="The task; empty if the record names none.")
    skill: str = pa.Field(description="The skill.")
    planned_work: float = pa.Field(ge=0, description="Standard hours in the plan then in force.")
    actual_work: float = pa.Field(ge=0, description="Standard hours logged.")
    hours: float = pa.Field(ge=0, description="Clock hours logged.")
    planned_efficiency: float = pa.Field(
        gt=0, nullable=True, description="What the curve promised; empty for unplanned work."
    )
    actual_efficiency: float = pa.Field(
        ge=0, nullable=True, description="`actual_work` over `hours`."
    )


class Drift(pa.DataFrameModel):
    """How well each skill's curve foretold the efficiencies of the last four periods worked."""

    skill: str = pa.Field(unique=True, description="The skill.")
    records: int = pa.Field(ge=1, description="The rows of `actuals` compared.")
    ratio: float = pa.Field(ge=0, description="Output logged over output expected in those hours.")
    drifted: bool = pa.Field(description="Whether the ratio is too far from 1 to be chance.")
    message: str = pa.Field(description="The comparison in words.")


TABLES: dict[str, type[pa.DataFrameModel]] = {
    "changes": Changes,
    "progress": Progress,
    "actuals": Actuals,
    "drift": Drift,
}
