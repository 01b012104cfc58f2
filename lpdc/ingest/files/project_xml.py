"""MS Project's XML format (MSPDI), read as the task list that Project would export."""

import re
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import polars as pl

from lpdc.domain import Fault, InputError
from lpdc.ingest import limits
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.findings import Findings, quoted_names

Fields = dict[str, str | None]

_LINK_TYPES = {"0": "FF", "1": "FS", "2": "SF", "3": "SS"}
_CONSTRAINTS = {
    "1": "As Late As Possible",
    "2": "Must Start On",
    "3": "Must Finish On",
    "4": "Start No Earlier Than",
    "5": "Start No Later Than",
    "6": "Finish No Earlier Than",
    "7": "Finish No Later Than",
}
# Codes of DurationFormat and LagFormat. Adding 32 to one marks an estimate.
_ELAPSED, _PERCENT, _DAYS_OR_MORE = (4, 6, 8, 10, 12), (19, 20), (7, 9, 11)
_SPAN = re.compile(r"PT([\d.]+)H([\d.]+)M([\d.]+)S")
_HOW_TO_EXPORT = "In MS Project, choose File > Save As > XML Format."


def read_project_xml(path: Path, origin: str, findings: Findings) -> Grid:
    """The row of a task is its ID, as in Project."""
    project = _parse(path, origin)
    tasks = [task for task in project.iterfind("Tasks/Task") if _counts(task)]
    ids = {task.findtext("UID"): task.findtext("ID") or str(i) for i, task in enumerate(tasks, 1)}
    staff, labels = _resource_names(project), _custom_labels(project)
    minutes_a_day = project.findtext("MinutesPerDay") or "480"
    rows: list[Fields] = []
    for task in tasks:
        uid = task.findtext("UID")
        try:
            links = _predecessors(task, ids, float(minutes_a_day))
            row = {
                "row": str(int(ids[uid])),
                "ID": ids[uid],
                **_fields(task),
                "Predecessors": links,
            }
        except (ValueError, ZeroDivisionError) as error:
            message = f"The task with the UID {uid} has a number that cannot be read ({error})."
            raise InputError([Fault(message, _HOW_TO_EXPORT, origin)]) from None
        rows.append(_custom(task, labels) | row | {"Resource Names": ", ".join(staff[uid]) or None})
    _warn_of_the_rest(project, tasks, ids, origin, findings)
    headings = tuple(dict.fromkeys(heading for row in rows for heading in row if heading != "row"))
    if not rows:
        raise InputError([Fault("The project has no tasks.", _HOW_TO_EXPORT, origin)])
    frame = pl.DataFrame(rows, dict.fromkeys(("row", *headings), pl.String))
    cells = (pl.nth(i + 1).alias(str(i)) for i in range(len(headings)))
    return Grid(origin, frame.select(pl.col("row").cast(pl.Int32), *cells), headings)


class _Builder(ElementTree.TreeBuilder):
    """Drops namespaces, which programs that imitate the format often leave out."""

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        return super().start(tag.rpartition("}")[2], attrs)

    def end(self, tag: str, /) -> Element:
        return super().end(tag.rpartition("}")[2])

    def doctype(self, *_: object) -> None:
        raise ValueError("it declares a document type")  # whose entities could expand without end


def _parse(path: Path, origin: str) -> Element:
    limits.refuse_above(limits.WORKBOOK_BYTES, path.stat().st_size, "bytes of XML", origin)
    try:
        project = ElementTree.parse(path, ElementTree.XMLParser(target=_Builder())).getroot()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        message = f"It cannot be read as MS Project's XML ({error})."
        raise InputError([Fault(message, _HOW_TO_EXPORT, origin)]) from None
    if project.tag != "Project" or project.find("Tasks") is None:
        remedy = "Export it as CSV. The only XML that lpdc reads is MS Project's."
        raise InputError([Fault("It is not an MS Project file.", remedy, origin)])
    return project


def _is_set(element: Element, field: str) -> bool:
    return element.findtext(field) in ("1", "true")


def _counts(task: Element) -> bool:
    """Not an empty row, nor the row for the whole project unless that sets a date."""
    if task.findtext("OutlineLevel") == "0" and task.findtext("UID") == "0":
        return bool(task.findtext("Deadline") or task.findtext("ConstraintType") in _CONSTRAINTS)
    return not _is_set(task, "IsNull")


def _fields(task: Element) -> Fields:
    constraint = _CONSTRAINTS.get(task.findtext("ConstraintType", ""))
    # A task that was scheduled by hand stays where it was put.
    placed = not constraint and _is_set(task, "Manual") and not _is_set(task, "Summary")
    duration = _hours(task.findtext("Duration"))
    if duration and _format(task, "DurationFormat") in _ELAPSED:
        duration = f"{float(duration.removesuffix(' h')) / 24:.6g} edays"
    progress = max(float(task.findtext(f) or 0) for f in ("PercentComplete", "PercentWorkComplete"))
    remaining = _hours(task.findtext("RemainingWork"))
    fields = {
        "Name": task.findtext("Name", "").strip(),
        "Active": task.findtext("Active"),
        "Outline Level": task.findtext("OutlineLevel"),
        "Duration": duration,
        "Work": _hours(task.findtext("Work")),
        "Remaining Work": remaining if progress and remaining != "0 h" else None,
        "% Complete": f"{progress:g}%",
        "Actual Finish": task.findtext("ActualFinish"),
        "Constraint Type": constraint,
        "Constraint Date": constraint and task.findtext("ConstraintDate"),
        "Deadline": task.findtext("Deadline"),
        "Manual Start": task.findtext("Start") if placed else None,
    }
    return {heading: text or None for heading, text in fields.items()}


def _hours(span: str | None) -> str | None:
    if match := _SPAN.fullmatch(span or ""):
        return f"{float(match[1]) + float(match[2]) / 60 + float(match[3]) / 3600:.12g} h"
    return span


def _format(element: Element, field: str) -> int:
    return int(element.findtext(field) or 7) % 32


def _predecessors(task: Element, ids: dict[str | None, str], minutes_a_day: float) -> str | None:
    links = [
        ids[link.findtext("PredecessorUID")]
        + _LINK_TYPES.get(link.findtext("Type", ""), "FS")
        + _lag(link, minutes_a_day)
        for link in task.iterfind("PredecessorLink")
        if link.findtext("PredecessorUID") in ids
    ]
    return ";".join(links) or None


def _lag(link: Element, minutes_a_day: float) -> str:
    """It is stored in tenths of a minute, or else in percent."""
    amount, code = float(link.findtext("LinkLag") or 0), _format(link, "LagFormat")
    if not amount:
        return ""
    if code in _PERCENT:
        return f"{amount:+g}%"
    if code in _ELAPSED:
        return f"{amount / 10 / (24 * 60):+.6g} edays"
    if code in _DAYS_OR_MORE:
        return f"{amount / 10 / minutes_a_day:+.6g} days"
    return f"{amount / 10 / 60:+.6g} h"


def _resource_names(project: Element) -> dict[str | None, list[str]]:
    """By the UID of the task."""
    names = {r.findtext("UID"): r.findtext("Name") for r in project.iterfind("Resources/Resource")}
    assigned = defaultdict(list)
    for assignment in project.iterfind("Assignments/Assignment"):
        if name := names.get(assignment.findtext("ResourceUID")):
            assigned[assignment.findtext("TaskUID")].append(name)
    return assigned


def _custom_labels(project: Element) -> dict[str | None, str | None]:
    return {
        field.findtext("FieldID"): field.findtext("Alias") or field.findtext("FieldName")
        for field in project.iterfind("ExtendedAttributes/ExtendedAttribute")
    }


def _custom(task: Element, labels: dict[str | None, str | None]) -> Fields:
    """Custom fields go by their titles, so one called Skill gives the skill."""
    return {
        label: field.findtext("Value")
        for field in task.iterfind("ExtendedAttribute")
        if (label := labels.get(field.findtext("FieldID")))
    }


def _warn_of_the_rest(
    project: Element,
    tasks: list[Element],
    ids: dict[str | None, str],
    origin: str,
    findings: Findings,
) -> None:
    days_off = ("WeekDays/WeekDay[DayType='0']", "Exceptions/Exception")
    closed = [
        calendar.findtext("Name", "")
        for calendar in project.iterfind("Calendars/Calendar")
        if any(calendar.find(path) is not None for path in days_off)
    ]
    if closed:
        message = f"The days off in these calendars are not read: {quoted_names(closed)}."
        remedy = "Give holidays under [horizon] in lpdc.toml, and leave in absences."
        findings.warnings.add(message, remedy, origin)
    elsewhere = [
        task.findtext("Name", "")
        for task in tasks
        if _is_set(task, "IsSubproject")
        or any(link.findtext("PredecessorUID") not in ids for link in task.iter("PredecessorLink"))
    ]
    if elsewhere:
        message = f"Tasks and links in other projects are not read: see {quoted_names(elsewhere)}."
        findings.warnings.add(message, "Bring them into this project, and save it again.", origin)
