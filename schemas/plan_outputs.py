"""The tables that describe a plan and the run that made it."""

import pandera.polars as pa
import polars as pl

STATUSES = ("optimal", "feasible", "infeasible", "unknown")
PLAN_KINDS = ("best", "relaxed", "nearest", "none")


class Summary(pa.DataFrameModel):
    """One row: what the run found, what the plan costs and how far from the best it can be."""

    status: str = pa.Field(
        isin=STATUSES,
        description="`optimal` (proven to 0.01%), `feasible`, `infeasible` (proven) or `unknown`.",
    )
    cost: float = pa.Field(
        ge=0, nullable=True, description="The plan's cost; empty when no plan meets the case."
    )
    lower_bound: float = pa.Field(
        ge=0, nullable=True, description="Proven: no plan costs less. Empty when infeasible."
    )
    gap: float = pa.Field(
        ge=0, le=1, nullable=True, description="The share of the cost that a better plan can save."
    )
    plan: str = pa.Field(
        isin=PLAN_KINDS,
        description="What the plan's tables hold: the `best` plan found, the plan that a `relaxed` "
        "case allows, the `nearest` attempt, or `none`. Only `best` meets the case.",
    )
    outsourcing_cost: float = pa.Field(ge=0, nullable=True, description="Paid to suppliers.")
    hiring_cost: float = pa.Field(ge=0, nullable=True, description="Paid once for each contract.")
    wage_cost: float = pa.Field(ge=0, nullable=True, description="Paid for contract periods.")
    late_cost: float = pa.Field(ge=0, nullable=True, description="Paid for finishing late.")
    hourly_pay: float = pa.Field(ge=0, nullable=True, description="Paid for hours on tasks.")
    overtime_pay: float = pa.Field(ge=0, nullable=True, description="Paid for overtime.")
    change_cost: float = pa.Field(
        ge=0,
        nullable=True,
        description="The price put on changes to the previous plan. It is not part of `cost`.",
    )
    tasks: int = pa.Field(ge=0, description="Tasks planned.")
    workers: int = pa.Field(ge=0, description="Workers, temporary ones included.")
    periods: int = pa.Field(ge=1, description="Periods in the horizon.")
    slots: int = pa.Field(ge=1, description="The equal slots into which each period is cut.")
    start_date: pl.Date = pa.Field(nullable=True, description="The first day of period 1.")
    seed: int = pa.Field(description="The seed of the search.")
    solver: str = pa.Field(description="The MILP solver.")
    plan_source: str = pa.Field(
        nullable=True,
        description="What first reached the plan's cost: the `search`, the `milp`, a "
        "`neighbourhood` planned again, the LP for the `amounts` of work, or the `start` that an "
        "earlier plan gave.",
    )
    bound_source: str = pa.Field(
        nullable=True,
        description="What proved `lower_bound`: the `milp`, a `relaxation`, or both on each of "
        "the case's independent `parts`. Empty for a bound of 0.",
    )
    interrupted: bool = pa.Field(description="Whether the run was told to stop early.")
    solve_seconds: float = pa.Field(ge=0, description="Time spent on finding the plan.")
    seconds: float = pa.Field(ge=0, description="Time from the start of the run to publishing.")
    lpdc_version: str = pa.Field(description="The release of lpdc.")
    versions: str = pa.Field(description="The releases of Python and of the solving libraries.")


class Schedule(pa.DataFrameModel):
    """Who does what: a row for each slot in which a worker is on a task.

    With one slot in a period, which is the default, a slot is the period.
    """

    worker: str = pa.Field(description="Who works.")
    period: int = pa.Field(description="When, from 1.")
    task: str = pa.Field(description="On what.")
    work: float = pa.Field(ge=0, description="Standard hours of the task done in the slot.")
    efficiency: float = pa.Field(gt=0, description="The worker's, at the slot's start.")
    skill: str = pa.Field(description="The task's skill.")
    hours: float = pa.Field(ge=0, description="Clock hours that the work takes.")
    hours_available: float = pa.Field(
        ge=0, description="Clock hours that the worker has, without overtime."
    )
    start_date: pl.Date = pa.Field(nullable=True, description="The slot's first day.")
    end_date: pl.Date = pa.Field(nullable=True, description="The slot's last working day.")
    slot: int = pa.Field(ge=1, description="The slot of the period, from 1.")
    overtime: float = pa.Field(ge=0, description="Hours of overtime added to the slot.")


class Assignments(pa.DataFrameModel):
    """The schedule as people read it: a row for each stretch of one worker on one task.

    Time off does not end a stretch. Times are local, and are those of whole slots.
    """

    worker: str = pa.Field(description="Who works.")
    task: str = pa.Field(description="On what.")
    time_span: str = pa.Field(description='When, in words, such as "Tue 12 Jan, morning".')
    hours: float = pa.Field(ge=0, description="Clock hours that the work takes, with overtime.")
    overtime: float = pa.Field(ge=0, description="Hours of overtime.")
    together_with: str = pa.Field(
        nullable=True, description="The others who are on the task at the same time."
    )
    start_time: pl.Datetime = pa.Field(nullable=True, description="When the stretch begins.")
    end_time: pl.Datetime = pa.Field(nullable=True, description="When its last slot ends.")
    skill: str = pa.Field(description="The task's skill.")
    work: float = pa.Field(ge=0, description="Standard hours of the task done.")
    efficiency: float = pa.Field(gt=0, description="The worker's, at the stretch's start.")
    hours_available: float = pa.Field(
        ge=0, description="Clock hours that the worker has in the stretch, without overtime."
    )
    start_period: int = pa.Field(description="The first period.")
    start_slot: int = pa.Field(ge=1, description="The first slot, in that period.")
    end_period: int = pa.Field(description="The last period.")
    end_slot: int = pa.Field(ge=1, description="The last slot, in that period.")
    start_date: pl.Date = pa.Field(nullable=True, description="The first day of work.")
    end_date: pl.Date = pa.Field(nullable=True, description="The last day of work.")


class TaskOutcomes(pa.DataFrameModel):
    """When each task is done, by whom and at what cost."""

    task: str = pa.Field(unique=True, description="The task.")
    start_period: int = pa.Field(description="The first period of work, by staff or supplier.")
    finish_period: int = pa.Field(description="The period by whose end the task is finished.")
    outsourced_share: float = pa.Field(
        ge=0, le=1, description="The share of the volume that is outsourced."
    )
    cost: float = pa.Field(ge=0, description="`outsourcing_cost` plus `late_cost`.")
    outsourcing_cost: float = pa.Field(ge=0, description="Paid to the supplier.")
    late_cost: float = pa.Field(ge=0, description="Paid for all the periods late.")
    skill: str = pa.Field(description="The task's skill.")
    volume: float = pa.Field(ge=0, description="Standard hours planned.")
    release_period: int = pa.Field(
        description="The first period in which work may begin. A supplier starts then."
    )
    delivery_period: int = pa.Field(
        nullable=True, description="The period by whose end the supplier delivers."
    )
    due_period: int = pa.Field(description="The period by whose end the task is due.")
    periods_late: int = pa.Field(
        ge=0, description="Periods between due and finish. Part of one counts as one."
    )
    start_date: pl.Date = pa.Field(nullable=True, description="The first day of `start_slot`.")
    finish_date: pl.Date = pa.Field(
        nullable=True, description="The last working day of `finish_slot`."
    )
    due_date: pl.Date = pa.Field(
        nullable=True, description="The last working day of `due_slot`, within the horizon."
    )
    start_slot: int = pa.Field(ge=1, description="The slot of `start_period`.")
    finish_slot: int = pa.Field(ge=1, description="The slot of `finish_period`.")
    release_slot: int = pa.Field(ge=1, description="The slot of `release_period`.")
    delivery_slot: int = pa.Field(ge=1, nullable=True, description="The slot of `delivery_period`.")
    due_slot: int = pa.Field(ge=1, description="The slot of `due_period`.")
    start_time: pl.Datetime = pa.Field(nullable=True, description="When `start_slot` begins.")
    finish_time: pl.Datetime = pa.Field(nullable=True, description="When `finish_slot` ends.")


class Contracts(pa.DataFrameModel):
    """The temporary workers to hire."""

    worker: str = pa.Field(description="Whom to hire.")
    first_period: int = pa.Field(description="The contract's first period.")
    last_period: int = pa.Field(description="The contract's last period.")
    cost: float = pa.Field(ge=0, description="`hiring_cost` plus `wage_cost`.")
    hiring_cost: float = pa.Field(ge=0, description="Paid once; 0 for a running contract.")
    wage_cost: float = pa.Field(ge=0, description="Paid for all the contract's periods.")
    running: bool = pa.Field(description="Whether the contract began before this plan.")
    start_date: pl.Date = pa.Field(nullable=True, description="The first day of `first_period`.")
    end_date: pl.Date = pa.Field(
        nullable=True, description="The last working day of `last_period`."
    )


class SkillGrowth(pa.DataFrameModel):
    """Each skill in which a worker has a goal, or ends with own or transferred experience."""

    worker: str = pa.Field(description="The worker.")
    skill: str = pa.Field(description="The skill.")
    start_experience: float = pa.Field(ge=0, description="Own experience at the plan's start.")
    end_experience: float = pa.Field(ge=0, description="Own experience at the horizon's end.")
    start_efficiency: float = pa.Field(gt=0, description="At the start, with transfer and pace.")
    end_efficiency: float = pa.Field(gt=0, description="At the end, with transfer and pace.")
    goal: float = pa.Field(nullable=True, description="The least efficiency wanted.")
    practice: float = pa.Field(ge=0, description="Standard hours of the skill in this plan.")


class TeamGoalOutcomes(pa.DataFrameModel):
    """For each team goal, the people who reach it. Where too few do, also those who come next."""

    skill: str = pa.Field(description="The goal's skill.")
    goal: float = pa.Field(description="The least efficiency wanted.")
    workers: int = pa.Field(ge=0, description="How many people should have it.")
    due_period: int = pa.Field(description="The period by whose end they should have it.")
    worker: str = pa.Field(description="One of those people.")
    start_efficiency: float = pa.Field(gt=0, description="At the plan's start.")
    end_efficiency: float = pa.Field(gt=0, description="At the end of `due_period`.")
    practice: float = pa.Field(ge=0, description="Standard hours of the skill until then.")
    reached: bool = pa.Field(description="Whether this worker has the efficiency by then.")
    trained: bool = pa.Field(description="Whether they have it only thanks to this plan's work.")
    due_date: pl.Date = pa.Field(nullable=True, description="The last day of `due_period`.")


class FadingSkills(pa.DataFrameModel):
    """The skills in which a regular worker is proficient now, but not when the plan ends."""

    worker: str = pa.Field(description="The worker.")
    skill: str = pa.Field(description="The skill.")
    start_efficiency: float = pa.Field(gt=0, description="At the plan's start.")
    end_efficiency: float = pa.Field(gt=0, description="At the horizon's end.")
    proficiency: float = pa.Field(
        description="The efficiency that counts as proficient, by `[report] proficiency`."
    )
    period: int = pa.Field(description="From the end of this period on, the worker is below it.")
    end_date: pl.Date = pa.Field(nullable=True, description="That period's last working day.")


class WorkerLoad(pa.DataFrameModel):
    """Hours and pay by worker and period. A temporary worker has rows only while hired."""

    worker: str = pa.Field(description="The worker.")
    period: int = pa.Field(description="The period.")
    hours_available: float = pa.Field(ge=0, description="Without overtime, holidays and leave.")
    busy_hours: float = pa.Field(ge=0, description="The available hours that go into work.")
    idle_hours: float = pa.Field(ge=0, description="The other available hours.")
    leftover_hours: float = pa.Field(
        ge=0, description="The idle hours in slots that a task takes but does not fill."
    )
    overtime_hours: float = pa.Field(ge=0, description="Hours added to those available.")
    pay: float = pa.Field(ge=0, description="`hourly_pay` plus `overtime_pay` plus `wage_cost`.")
    hourly_pay: float = pa.Field(ge=0, description="`hourly_cost` for each whole slot on a task.")
    overtime_pay: float = pa.Field(ge=0, description="`overtime_cost` for each hour of overtime.")
    wage_cost: float = pa.Field(ge=0, description="A temporary worker's `period_cost`.")
    start_date: pl.Date = pa.Field(nullable=True, description="The period's first day.")
    end_date: pl.Date = pa.Field(nullable=True, description="The period's last working day.")


class EquipmentUse(pa.DataFrameModel):
    """How much each kind of equipment is used in each period."""

    equipment: str = pa.Field(description="The equipment.")
    period: int = pa.Field(description="The period.")
    count: int = pa.Field(ge=0, description="The units that there are.")
    peak: int = pa.Field(ge=0, description="The most units in use at once.")
    hours_used: float = pa.Field(ge=0, description="Hours in use, added up over the units.")
    hours_available: float = pa.Field(
        ge=0, description="`count` times the hours in which anybody is at work."
    )
    used_share: float = pa.Field(
        ge=0, nullable=True, description="`hours_used` divided by `hours_available`."
    )
    start_date: pl.Date = pa.Field(nullable=True, description="The period's first day.")
    end_date: pl.Date = pa.Field(nullable=True, description="The period's last working day.")


class Periods(pa.DataFrameModel):
    """The horizon. Dates are empty when the case has no start date."""

    period: int = pa.Field(ge=1, unique=True, description="The period's number.")
    start_date: pl.Date = pa.Field(nullable=True, description="Its first day.")
    end_date: pl.Date = pa.Field(nullable=True, description="Its last working day.")


class Breaches(pa.DataFrameModel):
    """What a relaxed or nearest plan misses. Empty in every successful run."""

    rule: int = pa.Field(ge=1, le=21, description="The number of the broken rule.")
    message: str = pa.Field(description="The breach in words.")
    worker: str = pa.Field(nullable=True, description="The worker concerned.")
    task: str = pa.Field(nullable=True, description="The task concerned.")
    skill: str = pa.Field(nullable=True, description="The skill concerned.")
    period: int = pa.Field(nullable=True, description="The period concerned.")
    slot: int = pa.Field(nullable=True, description="The slot of that period.")
    equipment: str = pa.Field(nullable=True, description="The equipment concerned.")


class SolveProgress(pa.DataFrameModel):
    """How the plan and its bound improved during the solve."""

    seconds: float = pa.Field(ge=0, description="Time since the solve began.")
    objective: float = pa.Field(
        nullable=True, description="The best plan's cost so far, with the price of its changes."
    )
    lower_bound: float = pa.Field(nullable=True, description="The proven bound on `objective`.")
    source: str = pa.Field(description="The part of the engine that made this step.")


class Warnings(pa.DataFrameModel):
    """What the planner should know about the input, though it did not stop the run."""

    message: str = pa.Field(description="What was found.")
    remedy: str = pa.Field(description="What to do about it; may be blank.")
    file: str = pa.Field(nullable=True, description="The file or source.")
    row: int = pa.Field(nullable=True, description="The line that an editor or Excel shows.")
    column: str = pa.Field(nullable=True, description="The column.")


TABLES: dict[str, type[pa.DataFrameModel]] = {
    "summary": Summary,
    "schedule": Schedule,
    "assignments": Assignments,
    "task_outcomes": TaskOutcomes,
    "contracts": Contracts,
    "skill_growth": SkillGrowth,
    "team_goal_outcomes": TeamGoalOutcomes,
    "fading_skills": FadingSkills,
    "worker_load": WorkerLoad,
    "equipment_use": EquipmentUse,
    "periods": Periods,
    "breaches": Breaches,
    "solve_progress": SolveProgress,
    "warnings": Warnings,
}
