"""The [solving] section: how a plan is found."""

from typing import Literal

from pydantic import Field

from lpdc.schemas.settings.section import Section


class SolvingSettings(Section):
    """How a plan is found."""

    method: Literal["auto", "milp", "search"] = Field(
        default="auto",
        description="`auto` runs the search, the bounds and the MILP together. `milp` solves the "
        "MILP alone, which suits about a dozen tasks. `search` proves no bound. `--method` "
        "overrides it.",
    )
