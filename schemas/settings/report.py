"""The [report] section of lpdc.toml."""

from pydantic import Field

from lpdc.schemas.settings.section import Section


class ReportSettings(Section):
    """How the report presents the plan. Nothing here changes the plan."""

    title: str | None = Field(
        default=None, description="The report's heading. Default: the case's name."
    )
    currency: str = Field(
        default="",
        max_length=8,
        description="The sign or code written before money, such as € or CHF.",
    )
    proficiency: float = Field(
        default=0.8,
        gt=0,
        le=1,
        description="A worker is proficient from this share of the curve's highest efficiency.",
    )
    at_risk_below: float = Field(
        default=0.8,
        ge=0,
        le=1,
        description="A due date or goal is listed as at risk when its chance is below this.",
    )
