"""The tables that explain a plan: constraint costs, conflicts and scenarios."""

import pandera.polars as pa

_STATUSES = ["optimal", "feasible", "infeasible", "unknown"]
_CERTAINTIES = ["proven", "estimate", "no_saving_found", "not_reached"]
_PRICED_KINDS = ["due_date", "goal", "team_goal", "equipment", "all_due_dates", "all_goals"]
_CONFLICT_KINDS = [
    "due_date",
    "goal",
    "team_goal",
    "pin",
    "absence",
    "nobody_qualified",
    "nobody_available",
    "qualification",
    "supervision",
    "min_workers",
    "max_workers",
    "handover",
    "equipment",
    "horizon",
    "other",
]


class _Constraint(pa.DataFrameModel):
    kind: str = pa.Field(
        isin=_PRICED_KINDS,
        description=f"Which constraint is removed: {', '.join(_PRICED_KINDS)}.",
    )
    task: str = pa.Field(nullable=True, description="The task of a due date.")
    worker: str = pa.Field(nullable=True, description="The worker of a goal.")
    skill: str = pa.Field(nullable=True, description="The skill of a goal or team goal.")


class ConstraintCosts(_Constraint):
    """What each due date and goal adds to the plan's cost, highest first. Costs do not add up."""

    cost: float = pa.Field(
        ge=0,
        nullable=True,
        description="The plan's cost minus that of the best plan found without the constraint, or "
        "with one more of the equipment. 0 means free only if the status is proven. Empty if this "
        "row was not reached; the explanation says why.",
    )
    cost_low: float = pa.Field(ge=0, description="The true cost is proven to be at least this.")
    cost_high: float = pa.Field(ge=0, description="The true cost is proven to be at most this.")
    status: str = pa.Field(
        isin=_CERTAINTIES,
        description="proven where the two limits meet. Otherwise estimate, not_reached, or "
        "no_saving_found: the constraint may still cost up to `cost_high`.",
    )
    explanation: str = pa.Field(
        description="What changes in the cheaper plan, or why the constraint is free."
    )
    equipment: str = pa.Field(nullable=True, description="The equipment that gets one more unit.")
    constraint: str = pa.Field(description="The constraint in words.")


class ConstraintCurves(_Constraint):
    """What the most expensive constraints save when eased a little at a time."""

    step: int = pa.Field(
        ge=1,
        description="Slots later (periods, with one slot), workers fewer, or the number of the "
        "lower goal.",
    )
    due: int = pa.Field(nullable=True, description="The later due date, as a period.")
    efficiency: float = pa.Field(ge=0, nullable=True, description="The lower goal.")
    saving: float = pa.Field(
        ge=0, nullable=True, description="The saving found. Empty if this row was not reached."
    )
    saving_low: float = pa.Field(ge=0, description="The true saving is proven to be at least this.")
    saving_high: float = pa.Field(ge=0, description="The true saving is proven to be at most this.")
    status: str = pa.Field(isin=_CERTAINTIES, description="As in `constraint_costs`.")
    explanation: str = pa.Field(description="What changes in the cheaper plan.")
    constraint: str = pa.Field(description="The constraint in words, as in `constraint_costs`.")
    eased: str = pa.Field(description="This step in words, such as '2 days later'.")
    due_slot: int = pa.Field(nullable=True, description="The slot of the later due date.")
    workers: int = pa.Field(ge=0, nullable=True, description="The size of the smaller team goal.")


class LearningWorth(pa.DataFrameModel):
    """This plan's cost beside those of plans made without learning and without transfer."""

    assumption: str = pa.Field(
        isin=["as_planned", "no_learning", "no_transfer"],
        unique=True,
        description="as_planned, no_learning (efficiencies stay at today's) or no_transfer.",
    )
    status: str = pa.Field(
        isin=[*_STATUSES, "not_reached"],
        description="optimal, feasible, infeasible, unknown or not_reached.",
    )
    cost: float = pa.Field(nullable=True, description="Of the best plan found, if there is one.")
    lower_bound: float = pa.Field(nullable=True, description="No such plan costs less.")
    extra_cost: float = pa.Field(
        nullable=True,
        description="What learning or transfer is worth: the cost less this plan's or, where goals "
        "are left out, less that of the best plan found with learning but without those goals.",
    )
    explanation: str = pa.Field(description="The finding in words.")


class Conflicts(pa.DataFrameModel):
    """Why a case has no plan: the members of each clash, or what the nearest plan misses."""

    conflict: int = pa.Field(ge=1, description="Rows with the same number clash with each other.")
    kind: str = pa.Field(isin=_CONFLICT_KINDS, description=f"One of {', '.join(_CONFLICT_KINDS)}.")
    task: str = pa.Field(nullable=True, description="The task concerned.")
    worker: str = pa.Field(nullable=True, description="The worker concerned.")
    skill: str = pa.Field(nullable=True, description="The skill concerned.")
    constraint: str = pa.Field(description="This member of the clash, in words.")
    message: str = pa.Field(description="Why the members clash; the same for the whole conflict.")
    relaxation: str = pa.Field(
        nullable=True,
        description="The least change to this member that was found to allow a plan.",
    )
    relaxed_to: float = pa.Field(
        nullable=True, description="The relaxed due period, goal, crew or count, as a number."
    )
    applied: bool = pa.Field(description="Whether the plan beside this table uses this relaxation.")
    proven: bool = pa.Field(description="Whether the clash is proven. False for a nearest plan.")
    minimal: bool = pa.Field(
        description="Whether a plan was found whenever one member was left out."
    )
    equipment: str = pa.Field(nullable=True, description="The equipment concerned.")
    relaxed_slot: int = pa.Field(nullable=True, description="The slot of a relaxed due date.")


class Scenarios(pa.DataFrameModel):
    """The base case and each scenario, side by side."""

    scenario: str = pa.Field(unique=True, description="Its name in lpdc.toml, or base.")
    description: str = pa.Field(description="As given in lpdc.toml.")
    status: str = pa.Field(isin=_STATUSES, description="optimal, feasible, infeasible or unknown.")
    cost: float = pa.Field(nullable=True, description="Of the best plan found, if there is one.")
    lower_bound: float = pa.Field(nullable=True, description="No plan costs less.")
    difference: float = pa.Field(nullable=True, description="The cost minus the base case's.")
    difference_low: float = pa.Field(
        nullable=True, description="The true difference is proven to be at least this."
    )
    difference_high: float = pa.Field(
        nullable=True, description="The true difference is proven to be at most this."
    )
    outsourcing_cost: float = pa.Field(nullable=True, description="Paid to suppliers.")
    hiring_cost: float = pa.Field(nullable=True, description="Paid to start contracts.")
    wage_cost: float = pa.Field(nullable=True, description="Paid for the contracts' periods.")
    late_cost: float = pa.Field(nullable=True, description="Paid for finishing late.")
    outsourced_tasks: int = pa.Field(
        nullable=True, description="Tasks outsourced wholly or in part."
    )
    contracts: int = pa.Field(nullable=True, description="Temporary workers hired.")
    explanation: str = pa.Field(
        description="How the plan differs from the base plan, or why there is none."
    )
    hourly_pay: float = pa.Field(nullable=True, description="Paid by the hour, overtime aside.")
    overtime_pay: float = pa.Field(nullable=True, description="Paid for overtime.")


class ScenarioDifferences(pa.DataFrameModel):
    """Each difference between a scenario's plan and the base plan, largest first."""

    scenario: str = pa.Field(description="Its name in lpdc.toml.")
    kind: str = pa.Field(
        isin=["outsourcing", "contract", "lateness", "finish", "hourly_pay", "overtime"],
        description="outsourcing, contract, lateness, finish, hourly_pay or overtime.",
    )
    task: str = pa.Field(nullable=True, description="The task concerned.")
    worker: str = pa.Field(nullable=True, description="The worker concerned.")
    cost_difference: float = pa.Field(description="What it adds to the base plan's cost.")
    message: str = pa.Field(description="The difference in words.")


TABLES: dict[str, type[pa.DataFrameModel]] = {
    "constraint_costs": ConstraintCosts,
    "constraint_curves": ConstraintCurves,
    "learning_worth": LearningWorth,
    "conflicts": Conflicts,
}
COMPARISON_TABLES: dict[str, type[pa.DataFrameModel]] = {
    "scenarios": Scenarios,
    "scenario_differences": ScenarioDifferences,
}
