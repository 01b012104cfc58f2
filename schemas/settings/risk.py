"""The [risk] section."""

from typing import Annotated

from pydantic import Field

from lpdc.schemas.settings.section import Section

USUAL_ESTIMATE_ERROR = 0.1
HIGHEST_CONFIDENCE = 0.999


class RiskSettings(Section):
    """The chance that each due date and goal is to have, and the replays that measure it."""

    confidence: float | None = Field(
        default=None,
        ge=0,
        le=HIGHEST_CONFIDENCE,
        description="The least chance that each firm due date and goal is to have, such as 0.9; "
        "`--confidence` overrides it. Without it, or with 0, the plan is the cheapest.",
    )
    levels: list[Annotated[float, Field(gt=0, le=HIGHEST_CONFIDENCE)]] = Field(
        default=[0.5, 0.8, 0.9],
        description="The confidences whose price is shown, unless `--costs` is none.",
    )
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
