"""A run's `case/` folder: the case as it was solved."""

from pathlib import Path

from lpdc import explain
from lpdc.calendar import Calendar
from lpdc.domain import Problem
from lpdc.ingest import write_case
from lpdc.schemas.settings import Settings


def write_resolved_case(
    problem: Problem, folder: Path, calendar: Calendar, settings: Settings
) -> None:
    """A scenario that no longer applies, as when its task is done, is left out."""
    scenarios = {
        name: scenario
        for name, scenario in settings.scenarios.items()
        if explain.applies(problem, name, scenario, calendar)
    }
    write_case(problem, folder, calendar, settings.model_copy(update={"scenarios": scenarios}))
