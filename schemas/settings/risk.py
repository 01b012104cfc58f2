"""The [risk] section."""

from pydantic import Field

from lpdc.schemas.settings.section import Section

USUAL_ESTIMATE_ERROR = 0.1


class RiskSettings(Section):
    """The replay that gives each due date and goal its chance."""

    replays: int = Field(
        default=1000, ge=0, le=20_000, description="How often the plan is replayed; 0 for never."
    )
    noise: float = Field(
        default=0.1,
        ge=0,
        le=1,
        description="For skills with too little history to measure it: the standard deviation "
        "of the output of 40 hours of work, as a share of the expected output.",
    )
    estimate_error: float | None = Field(
        default=None,
        ge=0,
        le=2,
        description="The standard deviation of a task's true size, as a share of its volume. "
        f"Default: measured from the history's tasks, or else {USUAL_ESTIMATE_ERROR}.",
    )
