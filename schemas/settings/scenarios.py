"""The [scenarios.NAME] sections: named overrides for `lpdc compare`."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, StrictInt

from lpdc.schemas.settings.section import Section

When = StrictInt | date
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


class WorkerOverride(Section):
    """What changes for a worker of the case."""

    temporary: bool | None = Field(default=None, description="Whether a contract is needed.")
    hire_cost: Amount | None = Field(default=None, description="The price of starting a contract.")
    period_cost: Amount | None = Field(default=None, description="The price of each period of it.")
    hours_per_period: Amount | None = Field(default=None, description="The worker's own hours.")
    leaves: When | None = Field(
        default=None,
        description="The first period or day without this worker. Goals and later pins go too.",
    )


class NewWorker(WorkerOverride):
    """A worker who is only in this scenario."""

    like: str | None = Field(
        default=None,
        description="A worker whose prices, hours, experience and qualifications are copied. "
        "Without one, the new worker is a novice with no qualifications.",
    )
    joins: When | None = Field(default=None, description="The first period or day at work.")


class _TaskColumns(Section):
    ready: When | None = Field(default=None, description="The first period or day of work.")
    due: When | None = Field(default=None, description="The due date, as a period or a day.")
    late_cost: Amount | None = Field(default=None, description="The price of each period late.")
    outsourcing: Literal["no", "whole", "partial"] | None = Field(
        default=None, description="How the task may be outsourced."
    )
    outsource_cost: Amount | None = Field(default=None, description="For the whole task.")
    outsource_periods: int | None = Field(
        default=None, ge=0, description="The periods that the supplier takes for the whole task."
    )


class TaskOverride(_TaskColumns):
    """What changes for a task of the case."""

    volume: Positive | None = Field(default=None, description="Standard hours of work.")
    cancelled: bool = Field(default=False, description="Drops the task, its links and its pins.")


class NewTask(_TaskColumns):
    """A task that is only in this scenario."""

    skill: str = Field(description="One of the case's skills.")
    volume: Positive = Field(description="Standard hours of work.")
    predecessors: tuple[str, ...] = Field(default=(), description="Tasks that must finish first.")


class Scale(Section):
    """Factors on whole columns; 1.1 is 10% more. A value set by name is not scaled."""

    outsource_cost: Amount = Field(default=1.0, description="On suppliers' prices.")
    hire_cost: Amount = Field(default=1.0, description="On the price of starting a contract.")
    period_cost: Amount = Field(default=1.0, description="On temporary workers' wages.")
    late_cost: Positive = Field(default=1.0, description="On the price of lateness.")
    volume: Positive = Field(
        default=1.0, description="On every volume. Suppliers' prices and periods stay."
    )


class QualificationRow(Section):
    """A qualification that is added."""

    worker: str = Field(description="Who gains it.")
    skill: str = Field(description="In which skill.")


class GoalRow(Section):
    """A goal that is added or replaced."""

    worker: str = Field(description="Whose goal it is.")
    skill: str = Field(description="In which skill.")
    efficiency: float = Field(ge=0, le=1, description="The least efficiency; 0 drops the goal.")


class AbsenceRow(Section):
    """An absence that is added."""

    worker: str = Field(description="Who is away.")
    first: When = Field(description="The first period or day away.")
    last: When = Field(description="The last period or day away.")
    hours: Positive | None = Field(default=None, description="Lost in each period; default all.")


class Scenario(Section):
    """A what-if. It keeps all that it does not override."""

    description: str = Field(default="", description="Shown beside the scenario's name.")
    workers: dict[str, WorkerOverride] = Field(default={}, description="Changes, by worker.")
    new_workers: dict[str, NewWorker] = Field(default={}, description="More workers, by name.")
    tasks: dict[str, TaskOverride] = Field(default={}, description="Changes, by task.")
    new_tasks: dict[str, NewTask] = Field(default={}, description="More tasks, by name.")
    scale: Scale = Field(default=Scale(), description="Factors on prices and volumes.")
    goals: tuple[GoalRow, ...] = Field(default=(), description="Goals to add, change or drop.")
    absences: tuple[AbsenceRow, ...] = Field(default=(), description="Absences to add.")
    qualifications: tuple[QualificationRow, ...] = Field(
        default=(), description="Qualifications to add."
    )
