"""The input tables, as they stand once their cells have been read.

No two rows of a table may share the columns of its `_key`.
"""

from datetime import date
from typing import Any

import pandera.polars as pa

from lpdc.schemas.columns import Kind, column

POSITIVE = {"gt": 0}
NOT_NEGATIVE = {"ge": 0}
EFFICIENCY = {"gt": 0, "le": 1}
GOAL = {"gt": 0, "le": 10}  # a pace can lift an efficiency above 1

LONGEST_LAG = 1_000_000  # periods
NOBODY = "(nobody)"

PERSON = ("employee", "person")
FIRST = ("from", "start", "start date", "first day", "first period")
LAST = ("to", "until", "end", "end date", "last day", "last period")
UNITS = ("units", "quantity")

OUTSOURCING = {
    **dict.fromkeys(("no", "n", "false", "0", "none", "never"), "no"),
    **dict.fromkeys(("whole", "yes", "y", "x", "true", "1", "all", "full"), "whole"),
    **dict.fromkeys(("partial", "part", "partly"), "partial"),
}
LINK_KINDS = {
    **dict.fromkeys(("fs", "finish-to-start", "finish-start", "finishtostart"), "FS"),
    **dict.fromkeys(("ss", "start-to-start", "start-start", "starttostart"), "SS"),
    **dict.fromkeys(("ff", "finish-to-finish", "finish-finish", "finishtofinish"), "FF"),
    **dict.fromkeys(("sf", "start-to-finish", "start-finish", "starttofinish"), "SF"),
}


def slot_in(period: str, default: str) -> Any:
    description = f"The slot within the period `{period}`. Default: the {default}."
    return column(Kind.COUNT, description, POSITIVE, rare=True)


class Workers(pa.DataFrameModel):
    """The staff, and the temporary workers who could be hired."""

    worker: str = column(
        Kind.WORKER, "The worker's name.", required=True, synonyms=(*PERSON, "name")
    )
    temporary: bool = column(
        Kind.FLAG, "Works only if hired, on one unbroken contract. Default: no.", default=False
    )
    hire_cost: float = column(
        Kind.MONEY, "Paid once for a temporary worker's contract.", NOT_NEGATIVE, default=0.0
    )
    period_cost: float = column(
        Kind.MONEY, "Paid for each period of that contract.", NOT_NEGATIVE, default=0.0
    )
    hours_per_period: float = column(
        Kind.HOURS, "The worker's own hours in a period. Default: the horizon's.", POSITIVE
    )
    under_contract: bool = column(
        Kind.FLAG,
        "A temporary worker's contract is running: if it goes on, it does so from period 1.",
        default=False,
        rare=True,
    )
    working_days: str = column(
        Kind.WEEKDAYS,
        "The days over which those hours are spread: `Mon Tue Thu` or `Mon-Thu`. Default: the "
        "horizon's.",
        synonyms=("work days",),
    )
    hourly_cost: float = column(
        Kind.MONEY,
        "Paid for each hour on a task. Leave it empty for salaried staff.",
        NOT_NEGATIVE,
        default=0.0,
    )
    overtime_hours: float = column(
        Kind.HOURS, "The hours that the worker may add in a period.", NOT_NEGATIVE, default=0.0
    )
    overtime_cost: float = column(
        Kind.MONEY, "Paid for each hour of overtime.", NOT_NEGATIVE, default=0.0
    )
    other_names: str = column(
        Kind.TEXT,
        "Former names, logins or e-mail addresses, with `;` between them. Any table may use them.",
        synonyms=("aliases", "alias", "other name"),
    )

    _key = ("worker",)


class Tasks(pa.DataFrameModel):
    """The work to be done."""

    task: str = column(Kind.TASK, "The task's name.", required=True, synonyms=("name", "job"))
    volume: float = column(
        Kind.HOURS,
        "The work to do, in standard hours. 0 makes the task a milestone.",
        NOT_NEGATIVE,
        required=True,
        may_be_empty=True,
    )
    skill: str = column(Kind.SKILL, "The skill it needs. Default: a skill of its own.")
    ready: int = column(
        Kind.READY,
        "The period or date from which it can be worked on. Default: 1.",
        default=1,
        synonyms=("ready date", "ready period"),
    )
    due: int = column(
        Kind.DUE,
        "The period or date by whose end it must be finished. Default: the last period.",
        synonyms=("due date", "due period", "deadline"),
    )
    outsourcing: str = column(
        Kind.CHOICE,
        "What a supplier may take: `no` (default), `whole` or `partial`.",
        default="no",
        choices=OUTSOURCING,
    )
    outsource_cost: float = column(
        Kind.MONEY, "The supplier's price for the whole task.", NOT_NEGATIVE, default=0.0
    )
    outsource_periods: float = column(
        Kind.PERIODS,
        "The periods that a supplier takes for the whole task. Default: the volume over "
        "`hours_per_period`, rounded up.",
        NOT_NEGATIVE,
    )
    late_cost: float = column(
        Kind.MONEY, "The price of each period late. Default: it may not be late.", NOT_NEGATIVE
    )
    must_outsource: bool = column(
        Kind.FLAG, "All of it goes to the supplier.", default=False, rare=True
    )
    earliest_finish: int = column(
        Kind.WITHIN, "It cannot finish before this period or date.", default=1, rare=True
    )
    ready_slot: int = slot_in("ready", "first")
    due_slot: int = slot_in("due", "last")
    earliest_finish_slot: int = slot_in("earliest_finish", "first")
    min_workers: int = column(
        Kind.COUNT, "The fewest who can work on it at once. Default: 1.", POSITIVE, default=1
    )
    max_workers: int = column(
        Kind.COUNT, "The most who can work on it at once. Default: `min_workers`.", POSITIVE
    )
    handover: bool = column(
        Kind.FLAG,
        "`no` keeps it with the same people: at most `max_workers` ever work on it. Default: yes.",
        default=True,
    )
    confidence: float = column(
        Kind.FRACTION,
        "The least chance of meeting its due date. Default: `confidence` under `[risk]`.",
        {"ge": 0, "le": 1},
    )
    equipment: str = column(
        Kind.TEXT,
        "What it uses while staff work on it: `booth, 2 x crane`. Short for rows of `needs`.",
        transient=True,
    )
    predecessors: str = column(
        Kind.TEXT,
        "The tasks it waits for, with any kind of link and lag: `Cut, Drill+2` or `3SS+1 day`.",
        transient=True,
    )
    link_id: str = column(
        Kind.TEXT, "A second name, by which `predecessors` may call it.", transient=True, rare=True
    )
    outline_level: int = column(
        Kind.COUNT,
        "Its depth in an outline. A row with deeper rows under it is a summary, not work.",
        NOT_NEGATIVE,
        transient=True,
        rare=True,
    )
    planned: bool = column(
        Kind.FLAG,
        "`no` leaves the task out, with its links.",
        default=True,
        transient=True,
        rare=True,
    )
    finished: bool = column(
        Kind.FLAG,
        "`yes` leaves the task out of the plan, and lets timesheets share out its volume.",
        default=False,
        transient=True,
    )
    original_estimate: float = column(
        Kind.HOURS,
        "The whole size of a finished task, where `volume` holds only what is left.",
        NOT_NEGATIVE,
        transient=True,
        rare=True,
    )
    hours_logged: float = column(
        Kind.HOURS,
        "All the time spent on it. A timesheet with only part of that gets part of the output.",
        NOT_NEGATIVE,
        transient=True,
        rare=True,
    )
    share_done: float = column(
        Kind.FRACTION,
        "The part of the volume that is done already. 100% means finished.",
        {"ge": 0, "le": 1},
        transient=True,
        rare=True,
    )
    parent_task: str = column(
        Kind.TEXT,
        "The task that it is part of. That task's links, dates and skill apply to it too.",
        transient=True,
        rare=True,
    )

    _key = ("task",)


class Precedence(pa.DataFrameModel):
    """Which task waits for which."""

    predecessor: str = column(Kind.TASK, "The task that comes first.", required=True)
    successor: str = column(Kind.TASK, "The task that waits for it.", required=True)
    lag: float = column(
        Kind.LAG,
        "The periods to wait in between, or a time such as `2 days`, `7 edays` or `50%`. Below 0 "
        "the tasks may overlap. Default: 0.",
        default=0,
    )
    kind: str = column(
        Kind.CHOICE,
        "`FS` (default): it starts after the predecessor finishes. `SS`: it starts after the "
        "predecessor starts. `FF`: it finishes after the predecessor finishes.",
        default="FS",
        choices=LINK_KINDS,
        synonyms=("type", "link type"),
    )


class History(pa.DataFrameModel):
    """Past work, from which curves are fitted. Each record needs a skill or a task."""

    worker: str = column(
        Kind.WORKER, "Who did it. People who have left count too.", required=True, synonyms=PERSON
    )
    skill: str = column(Kind.SKILL, "The skill used. Default: the task's.")
    task: str = column(Kind.TASK, "The task worked on.")
    date: date = column(Kind.DATE, "When it was done.", required=True, synonyms=("work date",))
    hours: float = column(Kind.HOURS, "The time it took by the clock.", NOT_NEGATIVE, required=True)
    output: float = column(
        Kind.HOURS,
        "What was done, in standard hours. Where a timesheet has none, a finished task's volume "
        "is shared out over its records by their hours.",
        NOT_NEGATIVE,
    )


class Curves(pa.DataFrameModel):
    """The points of each given learning curve. A given curve replaces a fitted one."""

    skill: str = column(Kind.SKILL, "The curve's skill.", required=True)
    experience: float = column(
        Kind.HOURS, "Standard hours done; the first point is at 0.", NOT_NEGATIVE, required=True
    )
    efficiency: float = column(
        Kind.FRACTION, "Standard hours done in an hour at that point.", EFFICIENCY, required=True
    )

    _key = ("skill", "experience")


class Experience(pa.DataFrameModel):
    """What workers knew already. Each row gives an experience, an efficiency or a pace."""

    worker: str = column(Kind.WORKER, "The worker.", required=True, synonyms=PERSON)
    skill: str = column(Kind.SKILL, "The skill.", required=True)
    experience: float = column(
        Kind.HOURS, "Standard hours done before the history begins.", NOT_NEGATIVE
    )
    efficiency: float = column(
        Kind.FRACTION,
        "Instead, the worker's efficiency today, which the skill's curve turns into experience.",
        {"ge": 0, "le": 1},
    )
    pace: float = column(
        Kind.FRACTION,
        "The worker's speed against others of the same experience: 1.1 is a tenth faster. "
        "Default: fitted from the history, or 1.",
        {"gt": 0, "le": 10},
    )
    last_used: date = column(
        Kind.DATE, "When that experience was last used. With a `half_life` it fades from then on."
    )

    _key = ("worker", "skill")


class Transfer(pa.DataFrameModel):
    """How experience in one skill counts in another. A given share replaces a fitted one."""

    from_skill: str = column(Kind.SKILL, "The skill practised.", required=True, synonyms=("from",))
    to_skill: str = column(Kind.SKILL, "The skill that gains.", required=True, synonyms=("to",))
    share: float = column(
        Kind.FRACTION, "The part of the experience that counts.", {"ge": 0, "le": 1}, required=True
    )

    _key = ("from_skill", "to_skill")


class Skills(pa.DataFrameModel):
    """Facts about each skill."""

    skill: str = column(Kind.SKILL, "The skill's name.", required=True, synonyms=("name",))
    transfer_cap: float = column(
        Kind.HOURS,
        "The most experience that can transfer from other skills. Default: no limit.",
        NOT_NEGATIVE,
    )
    half_life: float = column(
        Kind.ELAPSED,
        "The time in which half of the experience is forgotten: periods, or a time such as "
        "`6 months`. Default: nothing is forgotten.",
        POSITIVE,
    )

    _key = ("skill",)


class Goals(pa.DataFrameModel):
    """The efficiency that a worker must reach in a skill, and by when."""

    worker: str = column(Kind.WORKER, "The worker.", required=True, synonyms=PERSON)
    skill: str = column(Kind.SKILL, "The skill.", required=True)
    efficiency: float = column(Kind.FRACTION, "The least efficiency to reach.", GOAL, required=True)
    due: int = column(
        Kind.DUE,
        "The period or date by whose end to reach it. Default: the end of the horizon.",
    )

    _key = ("worker", "skill")


class TeamGoals(pa.DataFrameModel):
    """How many of the regular staff must have learnt a skill. The plan chooses who."""

    skill: str = column(Kind.SKILL, "The skill.", required=True)
    efficiency: float = column(Kind.FRACTION, "The least efficiency to reach.", GOAL, required=True)
    workers: int = column(
        Kind.COUNT, "How many must reach it.", POSITIVE, required=True, synonyms=("people", "count")
    )
    due: int = column(
        Kind.DUE,
        "The period or date by whose end to reach it. Default: the end of the horizon.",
    )


class Absences(pa.DataFrameModel):
    """Leave, illness and other time away."""

    worker: str = column(Kind.WORKER, "Who is away.", required=True, synonyms=(*PERSON, "name"))
    first: int = column(
        Kind.WITHIN, "The first period, day or time away.", required=True, synonyms=FIRST
    )
    last: int = column(
        Kind.WITHIN, "The last period, day or time away.", required=True, synonyms=LAST
    )
    hours: float = column(
        Kind.HOURS,
        "The hours lost in each period. Default: all, or with dates those of the working days.",
        NOT_NEGATIVE,
    )
    holiday: bool = column(
        Kind.FLAG, "Everybody is off. lpdc never suggests moving it.", default=False, rare=True
    )
    first_slot: int = slot_in("first", "first")
    last_slot: int = slot_in("last", "last")


class Qualifications(pa.DataFrameModel):
    """Who may do a skill. A skill that is not listed is open to all."""

    worker: str = column(
        Kind.WORKER, f"The qualified worker, or `{NOBODY}`.", required=True, synonyms=PERSON
    )
    skill: str = column(Kind.SKILL, "The skill.", required=True)
    supervised: bool = column(
        Kind.FLAG,
        "Works only beside a qualified worker who is not supervised. Default: no.",
        default=False,
    )


class Pins(pa.DataFrameModel):
    """Assignments that are already decided. A pin ends early when its task is finished."""

    worker: str = column(Kind.WORKER, "The worker.", required=True, synonyms=PERSON)
    task: str = column(Kind.TASK, "The task.", required=True)
    first: int = column(Kind.WITHIN, "The first period or day.", required=True, synonyms=FIRST)
    last: int = column(Kind.WITHIN, "The last period or day.", required=True, synonyms=LAST)
    first_slot: int = slot_in("first", "first")
    last_slot: int = slot_in("last", "last")


class Owners(pa.DataFrameModel):
    """Who has already worked on a task with `handover` = no, and so counts among its people."""

    task: str = column(Kind.TASK, "The task.", required=True)
    worker: str = column(Kind.WORKER, "The worker.", required=True, synonyms=PERSON)

    _key = ("task", "worker")


class Equipment(pa.DataFrameModel):
    """Machines, rooms and tools that tasks share."""

    equipment: str = column(Kind.EQUIPMENT, "Its name.", required=True, synonyms=("name",))
    count: int = column(
        Kind.COUNT, "How many there are.", NOT_NEGATIVE, required=True, synonyms=UNITS
    )

    _key = ("equipment",)


class Needs(pa.DataFrameModel):
    """The equipment that a task uses while staff work on it."""

    task: str = column(Kind.TASK, "The task.", required=True)
    equipment: str = column(Kind.EQUIPMENT, "What it uses.", required=True)
    count: int = column(Kind.COUNT, "How many. Default: 1.", POSITIVE, default=1, synonyms=UNITS)

    _key = ("task", "equipment")


class ContractsBegun(pa.DataFrameModel):
    """Corrects what replanning assumes about who is under contract when period 1 begins."""

    worker: str = column(Kind.WORKER, "The temporary worker.", required=True, synonyms=PERSON)
    running: bool = column(Kind.FLAG, "Whether the contract runs. Default: yes.", default=True)

    _key = ("worker",)


class WorkSent(pa.DataFrameModel):
    """Corrects what replanning assumes has gone to suppliers."""

    task: str = column(Kind.TASK, "The task.", required=True)
    share: float = column(
        Kind.FRACTION, "The part that was sent. Default: all.", {"ge": 0, "le": 1}, default=1.0
    )
    back: int = column(Kind.WITHIN, "The period or date in which it is delivered.")
    back_slot: int = slot_in("back", "last")

    _key = ("task",)


SHEET_NAMES = {"history": "work_history"}  # Excel keeps the name "History" for itself

INPUTS: dict[str, type[pa.DataFrameModel]] = {
    "workers": Workers,
    "tasks": Tasks,
    "precedence": Precedence,
    "history": History,
    "curves": Curves,
    "experience": Experience,
    "transfer": Transfer,
    "skills": Skills,
    "goals": Goals,
    "team_goals": TeamGoals,
    "absences": Absences,
    "qualifications": Qualifications,
    "pins": Pins,
    "equipment": Equipment,
    "needs": Needs,
    "owners": Owners,
    "contracts_begun": ContractsBegun,
    "work_sent": WorkSent,
}
