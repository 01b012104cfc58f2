"""The [learning] section."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from lpdc.schemas.settings.section import Section


class StatedCurve(Section):
    """A curve as a planner states it, under [learning.curves.SKILL]. It replaces a fitted one."""

    shape: Literal["wright", "exponential", "hyperbolic"] = Field(
        description="wright, exponential or hyperbolic. May be left out: it is then wright with "
        "a learning_rate, and exponential without.",
        default="exponential",
    )
    start_efficiency: float = Field(gt=0, le=1, description="The efficiency of a beginner.")
    top_efficiency: float = Field(
        default=1.0, gt=0, le=1, description="The efficiency that practice leads to."
    )
    hours_to_proficiency: float | None = Field(
        default=None,
        gt=0,
        description="Standard hours of experience that close nine tenths of the gap from start "
        "to top. Wright's curve reaches the top there.",
    )
    learning_rate: float | None = Field(
        default=None,
        ge=0.5,
        le=0.99,
        description='Wright\'s rate, as 0.8 or "80%": what each doubling of the units made '
        "multiplies a unit's time by.",
    )
    unit_hours: float | None = Field(
        default=None,
        gt=0,
        description="Standard hours in one of Wright's units; in place of hours_to_proficiency.",
    )

    @model_validator(mode="before")
    @classmethod
    def _a_rate_means_wright(cls, given: object) -> object:
        if isinstance(given, dict) and "learning_rate" in given:
            return {"shape": "wright"} | given
        return given

    @field_validator("learning_rate", "start_efficiency", "top_efficiency", mode="before")
    @classmethod
    def _read_percent(cls, given: object) -> object:
        if isinstance(given, str) and given.rstrip().endswith("%"):
            return float(given.rstrip()[:-1]) / 100
        return given

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.start_efficiency > self.top_efficiency:
            raise ValueError("start_efficiency must not be above top_efficiency")
        if self.shape == "wright":
            if self.learning_rate is None:
                raise ValueError('a wright curve needs a learning_rate, such as "80%"')
            if (self.unit_hours is None) == (self.hours_to_proficiency is None):
                raise ValueError("a wright curve needs either unit_hours or hours_to_proficiency")
        elif self.learning_rate is not None or self.unit_hours is not None:
            raise ValueError("learning_rate and unit_hours belong to a wright curve")
        elif self.hours_to_proficiency is None:
            raise ValueError("give hours_to_proficiency, or a learning_rate and unit_hours")
        return self


class LearningSettings(Section):
    """How curves are fitted from the history, or stated without one."""

    curves: dict[str, StatedCurve] = Field(
        default_factory=dict, description="Stated curves, by skill."
    )
    tolerance: float = Field(
        default=0.01,
        ge=0.001,
        le=0.1,
        description="The most efficiency by which straight pieces may miss a stated curve. "
        "A fitted curve aims at the same, within max_pieces.",
    )
    max_pieces: int = Field(
        default=5, ge=1, le=12, description="The most rising pieces in a fitted curve."
    )
    fit_transfer: bool = Field(
        default=True, description="Whether to look for transfer between skills in the history."
    )
    pace: bool = Field(
        default=True,
        description="Whether to fit each worker's pace from the history. A pace given in "
        "experience holds either way.",
    )
    quantile: float = Field(
        default=0.5,
        ge=0.01,
        le=0.5,
        description="Plan on this quantile of each fitted curve. 0.5 is the best estimate; at "
        "0.1 the true curve is higher nine times in ten.",
    )
