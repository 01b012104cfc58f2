"""The [costs] section: pricing due dates and goals."""

from typing import Literal

from pydantic import Field

from lpdc.schemas.settings.section import Section


class CostSettings(Section):
    """Pricing each due date, goal and kind of equipment by solving again without it."""

    price: Literal["all", "none"] = Field(
        default="all",
        description="Whether to price the due dates and goals; `--costs` overrides it.",
    )
    only: tuple[str, ...] = Field(
        default=(),
        description="Give all the time to these: tasks, equipment, or the workers or skills of "
        "goals. `--costs NAME...` overrides it.",
    )
    time_limit: float = Field(
        default=120.0,
        ge=0,
        description="Seconds for all constraint costs together; `--costs-time-limit` overrides it.",
    )
    curves: int = Field(
        default=5,
        ge=0,
        description="How many of the most expensive constraints get a curve of savings.",
    )
    learning: bool = Field(
        default=True, description="Whether to plan without learning and without transfer too."
    )
