"""A scenario's overrides, applied to a problem. All else is kept."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from lpdc.calendar import Calendar
from lpdc.domain import Fault, InputError, Problem
from lpdc.explain.scenarios.draft import Draft, WorkingTimeChanges
from lpdc.explain.scenarios.references import References
from lpdc.explain.scenarios.skills import change_skills
from lpdc.explain.scenarios.tasks import change_tasks
from lpdc.explain.scenarios.workers import change_workers, take_working_time
from lpdc.schemas.settings.scenarios import Scenario

BASE = "base"


def apply_scenarios(
    problem: Problem,
    scenarios: Mapping[str, Scenario],
    calendar: Calendar,
    resolve: Callable[[WorkingTimeChanges], Problem],
) -> dict[str, Problem]:
    """The base case and each scenario by name. Raises InputError with the faults of them all.

    `resolve` reads the case again with changed hours, days and leave.
    """
    problem = replace(problem, previous=None, change_cost=0.0)  # what-ifs compare money alone
    problems, faults = {BASE: problem}, list[Fault]()
    for name, scenario in scenarios.items():
        draft = _drafted(problem, name, scenario, calendar)
        if any(draft.working_time) and not draft.refer.faults:
            try:
                take_working_time(draft, resolve(draft.working_time))
            except InputError as error:
                for fault in error.faults:
                    draft.refer.fault("", fault.message, fault.remedy)
        faults += draft.refer.faults
        if not faults:
            problems[name] = draft.build()
    if faults:
        raise InputError(faults)
    return problems


def applies(problem: Problem, name: str, scenario: Scenario, calendar: Calendar) -> bool:
    """Whether the problem has all that the scenario names."""
    return not _drafted(problem, name, scenario, calendar).refer.faults


def _drafted(problem: Problem, name: str, scenario: Scenario, calendar: Calendar) -> Draft:
    draft = Draft(problem, References(name, calendar))
    if name == BASE:
        draft.refer.fault("", "this name stands for the case itself.", "Choose another.")
    for column, factor in scenario.scale:
        for row in (*draft.workers.values(), *draft.tasks.values()):
            if column in row:
                row[column] *= factor
    change_workers(draft, scenario)
    change_tasks(draft, scenario)
    change_skills(draft, scenario)
    return draft
