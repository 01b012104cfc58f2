"""Section 2: the rows of the Gantt charts.

A row has a label and marks. A mark runs from `start` to `end`, where period p is p to p + 1.
The first line of its `tip` is the tooltip's heading.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from lpdc.report.run import Row, Run
from lpdc.wording import capital, day, hours, percent

_SHADE_STEPS = 50  # neighbouring periods that look alike become one mark
_KEY = {
    "shade": "Efficiency, low to high",
    "away": "Away",
    "short": "Fewer hours",
    "contract": "Contract",
    "supplier": "Supplier",
    "part": "Supplier, in part",
    "window": "Time allowed",
    "due": "Due",
    "horizon": "Due at the end",
    "risk": "Due, at risk",
    "late": "Late",
}


def key(rows: list[Row]) -> list[tuple[str, str]]:
    """The kinds of mark that these rows hold, each with its meaning."""
    drawn = {mark["kind"] for row in rows for mark in row["marks"]}
    return [(kind, meaning) for kind, meaning in _KEY.items() if kind in drawn]


def period_labels(run: Run) -> list[list[str]]:
    """The lines of the axis label of each period."""
    periods = range(1, run.problem.periods + 1)
    if not run.calendar.start:
        return [[str(period)] for period in periods]
    return [[str(period), day(run.calendar.first_day(period))] for period in periods]


def worker_rows(run: Run) -> list[Row]:
    """The staff, then the temporary workers who are hired."""
    workers = run.problem.workers
    contracts = {row["worker"]: row for row in run.rows("contracts")}
    stints = _stints_by(run, "worker")
    rows = []
    for worker in sorted(range(len(workers)), key=lambda each: bool(workers.temporary[each])):
        name, temporary = workers.names[worker], workers.temporary[worker]
        if temporary and name not in contracts and not stints[name]:
            continue
        marks = [_contract(run, contracts[name])] if name in contracts else []
        marks += _absences(run, worker)
        for stint in stints[name]:
            marks += _work(run, stint, label=stint["task"])
        rows.append(_row(name, "temporary" if temporary else "", marks, stints[name], "task"))
    return rows


def task_rows(run: Run) -> list[Row]:
    stints = _stints_by(run, "task")
    chances = {row["task"]: row["chance"] for row in run.rows("task_risk")}
    rows = []
    for outcome in sorted(
        run.outcomes, key=lambda row: (row["start_period"], row["finish_period"])
    ):
        name, skill = outcome["task"], outcome["skill"]
        marks = list(_due_date(run, outcome, chances.get(name)))
        for stint in stints[name]:
            marks += _work(run, stint, label=stint["worker"])
        if outcome["outsourced_share"] > 0:
            marks.append(_supplier(run, outcome, shared=bool(stints[name])))
        rows.append(_row(name, "" if skill == name else skill, marks, stints[name], "worker"))
    return rows


def _stints_by(run: Run, column: str) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for stint in run.stints:
        grouped[stint[column]].append(stint)
    return grouped


def _row(label: str, aside: str, marks: list[Row], stints: list[Row], other: str) -> Row:
    """`terms` is what the filter looks in."""
    names = {name for stint in stints for name in (stint[other], stint["skill"])}
    names |= {"supplier" for mark in marks if mark["kind"] in ("supplier", "part")}
    terms = "\n".join([label, aside, *sorted(names)])
    return {"label": label, "aside": aside, "terms": terms, "marks": marks}


def _mark(kind: str, first: int, last: int, *tip: str, **more: object) -> Row:
    return {"kind": kind, "start": first, "end": last + 1, "tip": "\n".join(tip), **more}


def _work(run: Run, stint: Row, label: str) -> Iterator[Row]:
    first = stint["first"]
    for step, periods in groupby(round(each * _SHADE_STEPS) for each in stint["efficiency"]):
        end = first + len(list(periods))
        yield {"kind": "shade", "start": first, "end": end, "shade": step / _SHADE_STEPS}
        first = end
    levels = dict.fromkeys(percent(stint["efficiency"][index]) for index in (0, -1))
    yield _mark(
        "work",
        stint["first"],
        stint["last"],
        stint["task"],
        f"{stint['worker']}, {stint['skill']}",
        capital(run.say.span(stint["first"], stint["last"])),
        f"{hours(sum(stint['work']))} standard hours at {' rising to '.join(levels)} efficiency",
        label=label,
        shade=round(stint["efficiency"][:2][-1], 2),  # behind most of the label
    )


def _contract(run: Run, contract: Row) -> Row:
    first, last = contract["first_period"], contract["last_period"]
    when, price = capital(run.say.span(first, last)), run.say.money(contract["cost"])
    return _mark("contract", first, last, f"Contract of {contract['worker']}", when, price)


def _absences(run: Run, worker: int) -> Iterator[Row]:
    workers, first = run.problem.workers, 1
    usual = workers.hours_per_period[worker]
    for left, periods in groupby(run.problem.hours[worker].tolist()):
        last = first + len(list(periods)) - 1
        if left < usual:
            what = f"has {hours(left)} of {hours(usual)} hours" if left else "is away"
            tip = f"{workers.names[worker]} {what}", capital(run.say.span(first, last))
            yield _mark("short" if left else "away", first, last, *tip)
        first = last + 1


def _supplier(run: Run, outcome: Row, shared: bool) -> Row:
    first = outcome["release_period"]
    last = max(outcome["delivery_period"] or first, first)
    share, price = percent(outcome["outsourced_share"]), run.say.money(outcome["outsourcing_cost"])
    tip = (
        outcome["task"],
        f"Supplier: {share} of it, for {price}",
        capital(run.say.span(first, last)),
    )
    return _mark("part" if shared else "supplier", first, last, *tip, label="Supplier")


def _due_date(run: Run, outcome: Row, chance: float | None) -> Iterator[Row]:
    """The horizon's end is every undated task's due date, so it is drawn faintly."""
    due, late = outcome["due_period"], outcome["periods_late"]
    kind = "due" if due < run.problem.periods else "horizon"
    if kind == "due" and outcome["release_period"] <= due:
        yield _mark("window", outcome["release_period"], due)
    tip = [outcome["task"], f"Due in {run.say.end_of(due)}"]
    if late:
        tip.append(f"Ends {run.say.duration(late)} late")
        yield _mark("late", due + 1, outcome["finish_period"], *tip)
    elif chance is not None:
        tip.append(f"Chance of meeting it: {percent(chance)}")
    if late or (chance is not None and chance < run.settings.at_risk_below):
        kind = "risk"
    shown = max(due, 0)  # a date that has passed stands at the chart's left edge
    yield _mark(kind, shown + 1, shown, *tip)
