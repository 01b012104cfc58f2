"""The tables about risk. Every figure in them is an estimate from replays of the plan."""

import pandera.polars as pa


class TaskRisk(pa.DataFrameModel):
    """Each task's chance of meeting its due date, estimated by replaying the plan."""

    task: str = pa.Field(description="The task.")
    due: int = pa.Field(description="The due period, or the horizon's last if that is earlier.")
    planned_finish: int = pa.Field(description="The period in which the plan finishes it.")
    chance: float = pa.Field(ge=0, le=1, description="The share of replays that meet the date.")
    finish_p90: int = pa.Field(
        nullable=True,
        description="Nine replays in ten finish by this period. Empty if that is after the "
        "horizon.",
    )
    due_slot: int = pa.Field(ge=1, description="The slot of `due` by whose end it is due.")
    finish_p90_slot: int = pa.Field(ge=1, nullable=True, description="The slot of `finish_p90`.")
    expected_late_cost: float = pa.Field(ge=0, description="Its late cost in a mean replay.")
    confidence: float = pa.Field(
        ge=0, le=1, nullable=True, description="The chance that was asked for it, if any."
    )
    falls_short: bool = pa.Field(
        description="Whether `chance` is below `confidence` by more than two standard errors."
    )
    safe_finish: int = pa.Field(
        nullable=True,
        description="The first period by which it is finished with that confidence. Empty if "
        "none was asked, or if that is after the horizon.",
    )
    safe_finish_slot: int = pa.Field(ge=1, nullable=True, description="The slot of `safe_finish`.")
    best_chance: float = pa.Field(
        ge=0,
        le=1,
        nullable=True,
        description="If it falls short: the chance if it and its predecessors had the best people "
        "and all equipment to themselves. No plan gives it more.",
    )


class GoalRisk(pa.DataFrameModel):
    """Each goal's and team goal's chance of being reached, estimated by replaying the plan."""

    worker: str = pa.Field(nullable=True, description="The worker. Empty for a team goal.")
    skill: str = pa.Field(description="The skill.")
    goal: float = pa.Field(description="The least efficiency asked for.")
    chance: float = pa.Field(ge=0, le=1, description="The share of replays that reach it.")
    efficiency_p10: float = pa.Field(
        description="Nine replays in ten end at or above this. For a team goal of three workers "
        "it is the efficiency of the third best."
    )
    workers: int = pa.Field(ge=1, description="How many workers must reach it.")
    confidence: float = pa.Field(
        ge=0, le=1, nullable=True, description="The chance that was asked for it, if any."
    )
    falls_short: bool = pa.Field(
        description="Whether `chance` is below `confidence` by more than two standard errors."
    )
    safe_efficiency: float = pa.Field(
        nullable=True, description="The efficiency that is reached with that confidence."
    )


class RiskSummary(pa.DataFrameModel):
    """The plan's risk in one row."""

    replays: int = pa.Field(ge=1, description="How often the plan was replayed.")
    quantile: float = pa.Field(description="The quantile of the curves that the plan used.")
    expected_late_tasks: float = pa.Field(ge=0, description="Due dates missed in a mean replay.")
    expected_missed_goals: float = pa.Field(ge=0, description="Goals missed in a mean replay.")
    price_of_caution: float = pa.Field(
        ge=0,
        nullable=True,
        description="The plan's cost minus that of the best plan found on the best-estimate "
        "curves. Empty unless the quantile is below 0.5.",
    )
    message: str = pa.Field(description="All this in words, with what was assumed.")
    expected_cost: float = pa.Field(
        ge=0,
        description="The plan's cost with the late costs of a mean replay, and with the wages "
        "of temporary workers who must stay on to finish.",
    )
    measured_tasks: int = pa.Field(
        ge=0,
        description="The past tasks from which the error of estimates was measured; 0 if it is "
        "the setting's.",
    )
    confidence: float = pa.Field(
        ge=0, le=1, nullable=True, description="The confidence that the plan was made for, if any."
    )
    falling_short: int = pa.Field(
        ge=0, description="How many due dates and goals fall short of the chance asked for them."
    )


class PriceOfSafety(pa.DataFrameModel):
    """The cheapest plan, and the best plan found for each level of confidence."""

    confidence: float = pa.Field(
        ge=0,
        le=1,
        nullable=True,
        description="Empty for the cheapest plan; 0 if only single tasks ask for a confidence.",
    )
    published: bool = pa.Field(description="Whether this is the run's plan.")
    reached: bool = pa.Field(description="Whether no due date or goal falls short.")
    lowest_chance: float = pa.Field(
        ge=0, le=1, nullable=True, description="Of any firm due date or goal."
    )
    cost: float = pa.Field(description="The plan's cost if all goes as planned.")
    extra_cost: float = pa.Field(description="`cost` minus that of the cheapest plan.")
    expected_cost: float = pa.Field(description="As in `risk_summary`.")
    expected_late_tasks: float = pa.Field(ge=0, description="Due dates missed in a mean replay.")
    expected_missed_goals: float = pa.Field(ge=0, description="Goals missed in a mean replay.")
    message: str = pa.Field(description="What is bought or hired for it, in words.")


class SafetyMeasures(pa.DataFrameModel):
    """Each expense in which a plan of `price_of_safety` differs from the cheapest plan."""

    confidence: float = pa.Field(ge=0, le=1, description="The plan's row in `price_of_safety`.")
    kind: str = pa.Field(
        isin=["outsourcing", "contract", "overtime", "hourly_pay", "lateness"],
        description="The kind of expense.",
    )
    task: str = pa.Field(nullable=True, description="For outsourcing and lateness.")
    worker: str = pa.Field(nullable=True, description="For the other kinds.")
    extra_cost: float = pa.Field(description="Negative where this plan spends less.")
    message: str = pa.Field(description="The difference in words.")


TABLES: dict[str, type[pa.DataFrameModel]] = {
    "task_risk": TaskRisk,
    "goal_risk": GoalRisk,
    "risk_summary": RiskSummary,
    "price_of_safety": PriceOfSafety,
    "safety_measures": SafetyMeasures,
}
