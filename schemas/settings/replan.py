"""The [replan] section."""

from typing import Literal

from pydantic import Field

from lpdc.schemas.settings.section import Section


class ReplanSettings(Section):
    """How a replan uses the previous plan and what has happened since."""

    freeze_periods: int = Field(
        default=0,
        ge=0,
        description="For this many periods, people keep the tasks that the previous plan gave "
        "them, unless that has become impossible.",
    )
    change_cost: float | None = Field(
        default=None,
        ge=0,
        description="What a change to one worker's period must save to be made. By default a "
        "twentieth of the usual price of a period's work in a replan, and otherwise 0.",
    )
    overdue_cost: float | None = Field(
        default=None,
        gt=0,
        description="The most that it is worth paying to finish an overdue task a period sooner, "
        "where it has no `late_cost`. By default more than any supplier or contract costs.",
    )
    look_ahead: int | None = Field(
        default=None,
        ge=0,
        description="By how many periods the plan may run past the horizon, to take in tasks that "
        "can begin within it but are due later. By default the horizon's length.",
    )
    volumes: Literal["whole", "remaining"] = Field(
        default="whole",
        description="What `volume` in `tasks` holds. Logged output is taken off `whole` volumes, "
        "but not off `remaining` ones, which you or a tracker keep up to date.",
    )
    drift_tolerance: float = Field(
        default=0.15,
        gt=0,
        description="Warn when a skill's actual efficiency is off the planned by more than this "
        "share.",
    )
