"""The `[storage]` section."""

from pydantic import Field

from lpdc.schemas.settings.section import Section


class StorageSettings(Section):
    """How runs share the output folder, and how long they are kept."""

    keep_runs: int | None = Field(
        default=None,
        ge=1,
        description="After a successful run, delete all but this many of the newest runs, from "
        "the folder and from the DuckDB file. Unset, nothing is ever deleted.",
    )
    wait_seconds: float = Field(
        default=900,
        ge=0,
        description="How long a run queues behind another on the same output folder before it "
        "gives up. 0 refuses at once.",
    )
