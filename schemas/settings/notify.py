"""The [notify] section: who hears of a run that nobody is watching."""

from typing import Literal

from pydantic import Field

from lpdc.schemas.settings.section import Section


class Notify(Section):
    """Messages about runs, sent through a Prefect notification block."""

    block: str | None = Field(
        None,
        pattern=r"^[a-z0-9-]+/[a-z0-9-]+$",
        description="The block's type and name, such as `slack-webhook/planning`.",
    )
    on: Literal["failure", "always"] = Field(
        "failure", description="Whether a successful run sends its summary too."
    )
