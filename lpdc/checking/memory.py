"""What a published plan knew beyond its case: orders sent, contracts begun, dates that slipped."""

from pathlib import Path

from lpdc.checking.workbook import workbook_memory
from lpdc.ingest import Case
from lpdc.replan.state import State, read_state, unpack_state


def memory_of(plan: Path) -> State:
    """From the workbook itself, or else from the run's folder; blank if there is none."""
    if plan.is_dir():
        return read_state(plan)
    if is_workbook(plan) and (packed := workbook_memory(plan)):
        return unpack_state(packed, plan.name)
    return read_state(plan.parent)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm") and path.is_file()


def on_the_day_of(case: Case, memory: State) -> Case:
    """A plan that picked up is checked as of that day, unless the case is the run's own case/."""
    if memory.as_of in (None, case.as_of) or case.calendar.start is None:
        return case
    if case.as_of is None and case.calendar.start == memory.start and case.history.is_empty():
        return case
    return case.replace(as_of=memory.as_of)
