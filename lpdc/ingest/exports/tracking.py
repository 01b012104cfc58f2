"""Replanning must not take logged work off volumes that a tracker has reduced already."""

from lpdc.ingest.case import RawTable
from lpdc.schemas.settings import Settings

_PROGRESS = ("hours_logged", "share_done")


def with_tracked_volumes(settings: Settings, tables: list[RawTable]) -> Settings:
    """`volumes` defaults to "remaining" where an export shows progress on its tasks."""
    is_tracked = any(
        table.frame[column].str.contains("[1-9]").any()
        for table in tables
        for column in _PROGRESS
        if table.imported and column in table.frame
    )
    if not is_tracked or "volumes" in settings.replan.model_fields_set:
        return settings
    replan = settings.replan.model_copy(update={"volumes": "remaining"})
    return settings.model_copy(update={"replan": replan})
