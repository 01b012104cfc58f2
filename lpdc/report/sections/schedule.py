"""The rows of the Gantt charts.

A row has a label and marks. A mark runs from `start` to `end`, where step s is s to s + 1.
The first line of its `tip` is the tooltip's heading.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from lpdc.report.costs import order_size
from lpdc.report.run import Row, Run
from lpdc.report.sections.risk import Chance, task_chances
from lpdc.report.time_axis import Span, steps_gone
from lpdc.wording import capital, hours, listing, percent

_SHADE_STEPS = 50  # neighbouring steps that look alike become one mark
_FULL = 0.93  # a step that is used this far is drawn as full
_MOST_BARS_ACROSS = 24  # for their labels to be read
_OCCUPYING = ("work", "supplier", "away", "due", "risk", "horizon")


def worker_rows(run: Run) -> list[Row]:
    """The staff, then the temporary workers who are hired."""
    workers = run.problem.workers
    contracts = {row["worker"]: row for row in run.rows("contracts")}
    work = _work_by(run, "worker")
    rows = []
    for worker in sorted(range(len(workers)), key=lambda each: bool(workers.temporary[each])):
        name, temporary = workers.names[worker], workers.temporary[worker]
        if temporary and name not in contracts and not work[name]:
            continue
        marks = [_contract(run, contracts[name])] if name in contracts else []
        marks += _absences(run, worker)
        for bar in _unbroken(work[name], lambda row: row["task"]):
            marks += _bar(run, bar, label=bar[0]["task"])
        rows.append(_row(run, name, "temporary" if temporary else "", marks, work[name]))
    return rows


def task_rows(run: Run) -> list[Row]:
    """A crew's bar ends where the crew changes."""
    work, orders = _work_by(run, "task"), run.grouped("orders", "task")
    chances = task_chances(run)
    rows = []
    for outcome in sorted(run.outcomes, key=lambda row: (row["start"], row["finish"])):
        name, skill = outcome["task"], outcome["skill"]
        marks = list(_due_date(run, outcome, chances.get(name)))
        for bar in _unbroken(work[name], lambda row: row["crew"]):
            marks += _bar(run, bar, label=", ".join(bar[0]["crew"]))
        marks += _suppliers(run, outcome, orders.get(name, []), shared=bool(work[name]))
        rows.append(_row(run, name, "" if skill == name else skill, marks, work[name]))
    return rows


def opening_view(rows: list[Row], levels: dict[str, list[Span]]) -> tuple[str, Span]:
    """The longest span in which three bars in four can be read, where the work begins."""
    bars = [mark for row in rows for mark in row["marks"] if mark["kind"] == "work"]
    if not bars:
        return "All", levels["All"][0]
    lengths = sorted(bar["end"] - bar["start"] for bar in bars)
    longest = _MOST_BARS_ACROSS * lengths[len(lengths) // 4]
    choices = [name for name in levels if name != "Day"]  # a day shows too little of a plan
    legible = (name for name in choices if levels[name][0].end - levels[name][0].start <= longest)
    level, first = next(legible, choices[-1]), min(bar["start"] for bar in bars)
    return level, next(span for span in levels[level] if span.end > first)


def within(row: Row, begin: float, end: float) -> bool:
    """Whether a task is worked on or due in this time."""
    return any(
        mark["start"] < end and mark["end"] > begin
        if mark["end"] > mark["start"]
        else begin < mark["start"] <= end
        for mark in row["marks"]
        if mark["kind"] not in ("window", "horizon")
    )


def _work_by(run: Run, column: str) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in run.schedule:
        grouped[row[column]].append(row)
    return grouped


def _unbroken(rows: list[Row], key: Callable[[Row], object]) -> Iterator[list[Row]]:
    """The rows, cut wherever the key changes or a step is missing."""
    begun = 0
    for index, (before, row) in enumerate(pairwise(rows), 1):
        if row["step"] > before["step"] + 1 or key(row) != key(before):
            yield rows[begun:index]
            begun = index
    if rows:
        yield rows[begun:]


def _row(run: Run, label: str, aside: str, marks: list[Row], work: list[Row]) -> Row:
    """`terms` is what the filter looks in. A bar's label may use the time until `free`."""
    names = {row[column] for row in work for column in ("worker", "task", "skill")}
    names |= {"supplier" for mark in marks if mark["kind"] in ("supplier", "part")}
    occupying = sorted((m for m in marks if m["kind"] in _OCCUPYING), key=lambda m: m["start"])
    free = run.problem.steps + 1
    for mark in reversed(occupying):
        if "label" in mark:
            mark["free"] = free
        if mark["end"] > mark["start"] or not _follows_a_bar(mark, occupying):
            free = mark["start"]
    terms = "\n".join([label, aside, *sorted(names - {label, aside})])
    return {"label": label, "aside": aside, "terms": terms, "marks": marks}


def _follows_a_bar(due: Row, marks: list[Row]) -> bool:
    """A label beside a bar starts far enough from it to clear such a due date."""
    return any("label" in mark and mark["start"] < due["start"] <= mark["end"] for mark in marks)


def _mark(kind: str, first: int, last: int, *tip: str, **more: object) -> Row:
    text = {"tip": "\n".join(filter(None, tip))} if tip else {}
    return {"kind": kind, "start": first, "end": last + 1, **text, **more}


def _bar(run: Run, rows: list[Row], label: str) -> Iterator[Row]:
    """Of one worker or of a whole crew, on one task."""
    people = list(dict.fromkeys(row["worker"] for row in rows))
    steps = [_Step.of(list(group)) for _, group in groupby(rows, lambda row: row["step"])]
    partly = [step.number for step in steps if step.used < 1]
    yield from _strips("unused", partly)
    yield from _shades(steps)
    yield from _strips("crew", [row["step"] for row in rows if len(row["crew"]) > 1])
    yield from _strips("overtime", [row["step"] for row in rows if row["overtime"]])
    tip = _details(run, rows, people, bool(partly))
    yield _mark("work", rows[0]["step"], rows[-1]["step"], *tip, label=label)


class _Step(NamedTuple):
    number: int
    used: float  # the share of the people's time that the work takes
    shade: float

    @classmethod
    def of(cls, rows: list[Row]) -> "_Step":
        taken = sum(row["hours"] for row in rows)
        used = taken / (sum(row["hours_available"] for row in rows) or taken)
        shade = round(sum(row["work"] for row in rows) / taken * _SHADE_STEPS) / _SHADE_STEPS
        return cls(rows[0]["step"], 1 if used >= _FULL else round(max(used, 0.03), 2), shade)


def _shades(steps: list[_Step]) -> list[Row]:
    """The efficiency, over the part of each step that is worked."""
    marks: list[Row] = []
    for number, used, shade in steps:
        if marks and (marks[-1]["shade"], marks[-1]["end"]) == (shade, number):
            marks[-1]["end"] = number + used
        else:
            marks.append({"kind": "shade", "start": number, "end": number + used, "shade": shade})
    return marks


def _strips(kind: str, steps: list[int]) -> Iterator[Row]:
    for _, numbered in groupby(enumerate(sorted({*steps})), lambda each: each[1] - each[0]):
        adjacent = [step for _, step in numbered]
        yield _mark(kind, adjacent[0], adjacent[-1])


def _details(run: Run, rows: list[Row], people: list[str], partly: bool) -> list[str]:
    work, taken, overtime, available = (
        sum(row[column] for row in rows)
        for column in ("work", "hours", "overtime", "hours_available")
    )
    others = sorted({name for row in rows for name in row["crew"]} - {*people})
    first, last = (percent(rows[index]["efficiency"]) for index in (0, -1))
    level = (
        "" if people[1:] else f" at {first if first == last else f'{first} to {last}'} efficiency"
    )
    return [
        rows[0]["task"],
        f"{listing(people, 8)}, {rows[0]['skill']}",
        capital(run.say.between(rows[0]["step"], rows[-1]["step"])),
        f"With {listing(others, 8)}" if others else "",
        f"Takes {hours(taken)} h" + (f" of {hours(available + overtime)} h" if partly else ""),
        f"Includes {hours(overtime)} h of overtime" if overtime else "",
        f"{hours(work)} standard hours{level}",
    ]


def _contract(run: Run, contract: Row) -> Row:
    first, last = contract["first_period"], contract["last_period"]
    when, price = capital(run.say.span(first, last)), run.say.money(contract["cost"])
    steps = run.problem.first_step(first), run.problem.last_step(last)
    return _mark("contract", *steps, f"Contract of {contract['worker']}", when, price)


def _absences(run: Run, worker: int) -> Iterator[Row]:
    workers, gone = run.problem.workers, steps_gone(run)
    usual, first = workers.hours_per_period[worker] / run.problem.slots, gone + 1
    if gone:
        yield _mark("past", 1, gone)
    for left, steps in groupby(run.problem.hours[worker, gone:].tolist()):
        length = len(list(steps))
        if left < usual - 1e-6:
            share = f"{hours(left * length)} of {hours(usual * length)} hours"
            what = f"{workers.names[worker]} {f'has {share}' if left else 'is off'}"
            when = capital(run.say.between(first, first + length - 1))
            yield _mark("short" if left else "away", first, first + length - 1, what, when)
        first += length


def _suppliers(run: Run, outcome: Row, orders: list[Row], shared: bool) -> Iterator[Row]:
    """The order that this plan makes, and a part that was sent before it."""
    tasks, task = run.problem.tasks, run.task_index[outcome["task"]]
    sent = [
        f"Already sent: {order_size(order)}, {order['time_span']}"
        for order in orders
        if order["state"] == "sent"
    ]
    if outcome["outsourced_share"] > 0:
        first = outcome["release"]
        last, kind = max(outcome["delivery"], first), "part" if shared else "supplier"
        if sent and tasks.must_outsource[task]:
            yield _mark(kind, first, last, outcome["task"], *sent, label="Already sent")
            return
        volume = next((o["volume"] for o in orders if o["volume"]), outcome["volume"])
        size = {"hours": outcome["outsourced_share"] * outcome["volume"], "volume": volume}
        price = f"Supplier: {order_size(size)}, for {run.say.money(outcome['outsourcing_cost'])}"
        when = capital(run.say.between(first, last))
        yield _mark(kind, first, last, outcome["task"], price, when, label="Supplier")
    if sent:
        yield _mark("part", 1, int(tasks.earliest_finish[task]), outcome["task"], *sent)


def _due_date(run: Run, outcome: Row, chance: Chance | None) -> Iterator[Row]:
    """The horizon's end is every undated task's due date, so it is drawn faintly."""
    due, late = outcome["due"], outcome["periods_late"]
    kind = "due" if due < run.problem.steps else "horizon"
    if kind == "due" and outcome["release"] <= due:
        yield _mark("window", outcome["release"], due)
    tip = [outcome["task"], f"Due {run.due_by(due)}"]
    if late:
        tip.append(f"Ends {run.say.length(outcome['finish'] - due)} late")
        yield _mark("late", due + 1, outcome["finish"], *tip)
    elif chance is not None:
        tip.append(f"Chance of meeting it: {percent(chance.chance)}")
    if late or (chance and chance.at_risk):
        kind = "risk"
    shown = min(max(due, 0), run.problem.steps)  # a date outside the horizon stands at its edge
    yield _mark(kind, shown + 1, shown, *tip)
