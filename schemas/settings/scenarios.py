"""The [scenarios.NAME] sections: named overrides for `lpdc compare`."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, NaiveDatetime, StrictInt

from lpdc.schemas.settings.horizon import Weekday
from lpdc.schemas.settings.section import Section

When = StrictInt | date | NaiveDatetime
Count = Annotated[int, Field(ge=0)]
Crew = Annotated[int, Field(ge=1)]
Fraction = Annotated[float, Field(ge=0, le=1)]
WithPace = Annotated[float, Field(gt=1, le=10)]  # a pace can lift an efficiency above 1
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


class WorkerOverride(Section):
    """What changes for a worker of the case."""

    temporary: bool | None = Field(default=None, description="Whether a contract is needed.")
    hire_cost: Amount | None = Field(default=None, description="The price of starting a contract.")
    period_cost: Amount | None = Field(default=None, description="The price of each period of it.")
    hours_per_period: Amount | None = Field(default=None, description="The worker's own hours.")
    working_days: tuple[Weekday, ...] | None = Field(
        default=None, min_length=1, description="The days over which those hours are spread."
    )
    hourly_cost: Amount | None = Field(default=None, description="Paid for each hour on a task.")
    overtime_hours: Amount | None = Field(
        default=None, description="The hours that the worker may add in a period."
    )
    overtime_cost: Amount | None = Field(default=None, description="For each hour of overtime.")
    leaves: When | None = Field(
        default=None,
        description="The first period or day without this worker. Drops goals and later pins.",
    )


class NewWorker(WorkerOverride):
    """A worker who is only in this scenario."""

    like: str | None = Field(
        default=None,
        description="A worker whose prices, hours, days, experience, pace and qualifications are "
        "copied. Without one, the new worker is a novice with no qualifications.",
    )
    joins: When | None = Field(default=None, description="The first period or day at work.")


class _TaskColumns(Section):
    ready: When | None = Field(default=None, description="The first period, day or time of work.")
    due: When | None = Field(default=None, description="The due date: a period, day or time.")
    late_cost: Amount | None = Field(default=None, description="The price of each period late.")
    outsourcing: Literal["no", "whole", "partial"] | None = Field(
        default=None, description="How the task may be outsourced."
    )
    outsource_cost: Amount | None = Field(default=None, description="For the whole task.")
    outsource_periods: Amount | None = Field(
        default=None, description="The periods that the supplier takes for the whole task."
    )
    min_workers: Crew | None = Field(default=None, description="The fewest on it at once.")
    max_workers: Crew | None = Field(default=None, description="The most on it at once.")
    handover: bool | None = Field(default=None, description="Whether others may take it over.")
    equipment: tuple[str, ...] | None = Field(
        default=None,
        description="All the equipment that it now needs. Repeat a name for two.",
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
    hourly_cost: Amount = Field(default=1.0, description="On pay by the hour.")
    overtime_cost: Amount = Field(default=1.0, description="On the price of overtime.")
    late_cost: Positive = Field(default=1.0, description="On the price of lateness.")
    volume: Positive = Field(
        default=1.0, description="On every volume. Suppliers' prices and periods stay."
    )


class QualificationRow(Section):
    """A qualification that is added, changed or dropped."""

    worker: str = Field(description="Whose it is.")
    skill: str = Field(description="In which skill.")
    supervised: bool = Field(default=False, description="Works only beside a supervisor.")
    dropped: bool = Field(default=False, description="The worker may no longer do the skill.")


class GoalRow(Section):
    """A goal that is added or replaced."""

    worker: str = Field(description="Whose goal it is.")
    skill: str = Field(description="In which skill.")
    efficiency: Fraction | WithPace = Field(description="The least efficiency; 0 drops the goal.")
    due: When | None = Field(default=None, description="The period or day by which to reach it.")


class TeamGoalRow(Section):
    """It replaces the skill's team goals. If there was one, what is left out here is kept."""

    skill: str = Field(description="In which skill.")
    efficiency: Annotated[float, Field(gt=0, le=10)] | None = Field(
        default=None, description="The least efficiency."
    )
    workers: Count | None = Field(default=None, description="How many; 0 drops the goal.")
    due: When | None = Field(default=None, description="The period or day by which to reach it.")


class ExperienceRow(Section):
    """What a worker brings to a skill when the plan begins."""

    worker: str = Field(description="The worker.")
    skill: str = Field(description="The skill.")
    experience: Amount | None = Field(default=None, description="Standard hours done in all.")
    pace: Annotated[float, Field(gt=0, le=10)] | None = Field(
        default=None, description="1.1 is a tenth faster than others of the same experience."
    )


class SkillOverride(Section):
    """What changes for a skill from the start of the plan."""

    half_life: Positive | Literal["none"] | None = Field(
        default=None, description="The periods in which half is forgotten, or `none`."
    )
    transfer_cap: Amount | None = Field(
        default=None, description="The most experience that can transfer from other skills."
    )


class EquipmentRow(Section):
    """Machines, rooms or tools of one kind."""

    count: Count = Field(description="How many there are.")


class NeedRow(Section):
    """A need that is added or replaced."""

    task: str = Field(description="The task.")
    equipment: str = Field(description="What it uses.")
    count: Count = Field(default=1, description="How many; 0 drops the need.")


class LinkRow(Section):
    """It replaces the case's links from this predecessor to this successor."""

    predecessor: str = Field(description="The task that comes first.")
    successor: str = Field(description="The task that waits for it.")
    kind: Literal["FS", "SS", "FF"] = Field(default="FS", description="As in `precedence`.")
    lag: float = Field(default=0.0, description="In periods. It may be a fraction, or below 0.")
    dropped: bool = Field(default=False, description="The successor no longer waits.")


class OwnerRow(Section):
    """The rows for a task replace those who have begun it, where it may not be handed over."""

    task: str = Field(description="The task.")
    worker: str = Field(description="Who counts among its people.")


class AbsenceRow(Section):
    """An absence that is added."""

    worker: str = Field(description="Who is away.")
    first: When = Field(description="The first period, day or time away.")
    last: When = Field(description="The last period, day or time away.")
    hours: Positive | None = Field(default=None, description="Lost in each period; default all.")


class Scenario(Section):
    """A named set of changes to the case. Everything else stays the same."""

    description: str = Field(default="", description="Shown beside the scenario's name.")
    workers: dict[str, WorkerOverride] = Field(default={}, description="Changes, by worker.")
    new_workers: dict[str, NewWorker] = Field(default={}, description="More workers, by name.")
    tasks: dict[str, TaskOverride] = Field(default={}, description="Changes, by task.")
    new_tasks: dict[str, NewTask] = Field(default={}, description="More tasks, by name.")
    scale: Scale = Field(default=Scale(), description="Factors on prices and volumes.")
    goals: tuple[GoalRow, ...] = Field(default=(), description="Goals to add, change or drop.")
    absences: tuple[AbsenceRow, ...] = Field(default=(), description="Absences to add.")
    qualifications: tuple[QualificationRow, ...] = Field(
        default=(), description="Qualifications to add, change or drop."
    )
    team_goals: tuple[TeamGoalRow, ...] = Field(
        default=(), description="Team goals to add, change or drop."
    )
    experience: tuple[ExperienceRow, ...] = Field(default=(), description="Experience and paces.")
    skills: dict[str, SkillOverride] = Field(default={}, description="Changes, by skill.")
    equipment: dict[str, EquipmentRow] = Field(default={}, description="Changes, by equipment.")
    new_equipment: dict[str, EquipmentRow] = Field(default={}, description="More kinds, by name.")
    needs: tuple[NeedRow, ...] = Field(default=(), description="Needs to add, change or drop.")
    precedence: tuple[LinkRow, ...] = Field(default=(), description="Links to add, change or drop.")
    owners: tuple[OwnerRow, ...] = Field(default=(), description="Other owners of tasks.")
