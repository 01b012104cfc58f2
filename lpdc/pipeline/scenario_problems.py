"""A case's scenarios as problems, with hours and leave read as the case's own tables are."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from lpdc import explain, replan
from lpdc.domain import Problem
from lpdc.explain.scenarios.draft import WorkingTimeChanges
from lpdc.ingest import Case
from lpdc.ingest.build import Learning
from lpdc.ingest.stated import stated_input

Row = dict[str, Any]
_WORKING_TIME = ("hours_per_period", "working_days", "overtime_hours")


def scenario_problems(
    case: Case, fit: Learning, previous: Path | None, problem: Problem
) -> dict[str, Problem]:
    """The base case first: `problem`, which was picked up from `previous`."""
    calendar = replace(case.calendar, periods=problem.periods)
    horizon = {"periods": calendar.periods, "slots": calendar.slots}

    def resolve(changes: WorkingTimeChanges) -> Problem:
        # A pin that clashes with new leave makes the scenario infeasible, not the input faulty.
        changed = case.replace(settings={"horizon": horizon}, pins=None, **_tables(case, changes))
        return replan.pick_up(changed, fit, previous, afresh=True).problem

    return explain.apply_scenarios(problem, case.settings.scenarios, calendar, resolve)


def _tables(case: Case, changes: WorkingTimeChanges) -> dict[str, Any]:
    stated = stated_input(case, {})[0]
    workers = {row["worker"]: row for row in stated["workers"].to_dicts()}
    for name, like in changes.new_workers.items():
        model = workers[like] if like else {}
        workers[name] = {"worker": name} | {column: model.get(column) for column in _WORKING_TIME}
    for name, columns in changes.workers.items():
        workers[name] |= columns
    absences = stated["absences"].to_dicts() if "absences" in stated else []
    leave = [row for row in absences if not row.get("holiday")]
    holidays = _holidays(case, [row for row in absences if row.get("holiday")], workers, changes)
    return {
        "workers": [*workers.values()],
        "absences": [*leave, *holidays, *changes.absences] or None,
    }


def _holidays(
    case: Case, rows: list[Row], workers: dict[str, Row], changes: WorkingTimeChanges
) -> Iterator[Row]:
    """Holidays that `absences` states in hours, as a run's case/ does, keep their share.

    A new worker has those of the worker they are like, or else of the one with most hours.
    """
    before = dict(case.workers.select("worker", "hours_per_period").rows())
    fullest = max(before, key=before.__getitem__, default=None)
    for name, worker in workers.items():
        model = changes.new_workers.get(name, name) or fullest
        for row in (row for row in rows if row["worker"] == model):
            hours = worker.get("hours_per_period") or case.calendar.hours_per_period
            lost = row.get("hours") and row["hours"] * hours / before[model]
            yield row | {"worker": name, "hours": lost}
