"""How busy people and equipment are, and what people are paid."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from lpdc.report import time_axis
from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import Item, Panel, with_items
from lpdc.report.sections.prices import one_more_unit
from lpdc.report.time_axis import Week
from lpdc.wording import capital, count, hours, percent

_MOST_COLUMNS = 60


class Load(NamedTuple):
    finding: str
    panels: list[Panel]


def load(run: Run) -> Load:
    rows = [row for own in run.load_by_worker.values() for row in own]
    busy, idle, overtime = (_sum(rows, f"{kind}_hours") for kind in ("busy", "idle", "overtime"))
    finding = "Nobody has any hours in this plan."
    if busy + idle:
        extra = f", and work {hours(overtime)} hours of overtime" if overtime else ""
        finding = (
            f"People are busy for {percent(busy / (busy + idle))} of their {hours(busy + idle)} "
            f"hours{extra}."
        )
    return Load(finding, with_items(_pay(run), _equipment(run)))


def load_rows(run: Run) -> list[Row]:
    """People share one scale of hours. Equipment is drawn as a share of its own hours."""
    columns = _columns(run)
    people = {name: _cells(rows, columns) for name, rows in run.load_by_worker.items()}
    tallest = max(
        (
            _sum(cell, "hours_available") + _sum(cell, "overtime_hours")
            for cells in people.values()
            for cell in cells.values()
        ),
        default=0,
    )
    temporary = {row["worker"] for row in run.rows("contracts")}
    rows = [
        _person(run, name, "temporary" if name in temporary else "", cells, tallest or 1)
        for name, cells in sorted(people.items(), key=lambda pair: pair[0] in temporary)
    ]
    machines = run.grouped("equipment_use", "equipment")
    return rows + [_machine(run, name, _cells(use, columns)) for name, use in machines.items()]


def _sum(rows: list[Row], column: str) -> float:
    return float(sum(row[column] for row in rows))


def _columns(run: Run) -> dict[int, Week]:
    """By period: its week, or its group of weeks in a horizon that has too many."""
    weeks = time_axis.weeks(run)
    if (size := ceil(len(weeks) / _MOST_COLUMNS)) > 1:
        groups = [weeks[start : start + size] for start in range(0, len(weeks), size)]
        bounds = [(group[0].first, group[-1].last) for group in groups]
        weeks = [Week(first, last, capital(run.say.span(first, last))) for first, last in bounds]
    return {period: week for week in weeks for period in range(week.first, week.last + 1)}


def _cells(rows: list[Row], columns: dict[int, Week]) -> dict[Week, list[Row]]:
    cells = defaultdict(list)
    for row in rows:
        cells[columns[row["period"]]].append(row)
    return cells


def _column(run: Run, week: Week, label: str, tip: list[str], **heights: float) -> Iterator[Row]:
    """The parts are stacked from the bottom, each as a share of the row's height."""
    span = {
        "start": run.problem.first_step(week.first),
        "end": run.problem.last_step(week.last) + 1,
    }
    bottom = 1.0
    for kind, height in heights.items():
        if height > 0.002:
            top = bottom - height
            yield {"kind": kind, **span, "top": round(top, 3), "bottom": round(bottom, 3)}
            bottom = top
    yield {"kind": "week", **span, "label": label, "tip": "\n".join(filter(None, tip))}


def _person(run: Run, name: str, aside: str, cells: dict[Week, list[Row]], tallest: float) -> Row:
    def amounts(rows: list[Row]) -> list[float]:
        return [_sum(rows, f"{kind}_hours") for kind in ("busy", "idle", "overtime")]

    marks: list[Row] = []
    for week, rows in cells.items():
        busy, idle, overtime = amounts(rows)
        tip = [
            name,
            week.text,
            f"Busy {hours(busy)} h, idle {hours(idle)} h" if busy + idle else "Off",
            f"Overtime {hours(overtime)} h" if overtime else "",
            f"Pay {run.say.money(pay)}" if (pay := _sum(rows, "pay")) else "",
        ]
        label = f"{busy:,.0f}" + (f" + {hours(overtime)}" if overtime else "")
        heights = {"busy": busy / tallest, "idle": idle / tallest, "extra": overtime / tallest}
        marks += _column(run, week, label if busy + idle else "off", tip, **heights)
    busy, idle, _ = amounts([row for rows in cells.values() for row in rows])
    total = f"{percent(busy / (busy + idle))} busy" if busy + idle else "off"
    return {"label": name, "aside": aside, "terms": name, "total": total, "marks": marks}


def _machine(run: Run, name: str, cells: dict[Week, list[Row]]) -> Row:
    marks: list[Row] = []
    for week, rows in cells.items():
        used, available = _sum(rows, "hours_used"), _sum(rows, "hours_available")
        if available:
            peak = f"At most {max(row['peak'] for row in rows)} of {rows[0]['count']} at once"
            tip = [name, week.text, f"In use {hours(used)} of {hours(available)} h", peak]
            share = used / available
            marks += _column(run, week, percent(share), tip, busy=share, idle=1 - share)
    total = f"{percent(_used_share([row for rows in cells.values() for row in rows]))} in use"
    terms = f"{name}\nequipment"
    return {"label": name, "aside": "equipment", "terms": terms, "total": total, "marks": marks}


def _used_share(rows: list[Row]) -> float:
    return _sum(rows, "hours_used") / (_sum(rows, "hours_available") or 1)


def _pay(run: Run) -> Panel:
    """In the order of `workers`."""
    items, money = [], run.say.money
    for name, rows in run.load_by_worker.items():
        hourly, overtime, wage = (
            _sum(rows, column) for column in ("hourly_pay", "overtime_pay", "wage_cost")
        )
        on_tasks = _sum(rows, "busy_hours") + _sum(rows, "leftover_hours")
        extra = _sum(rows, "overtime_hours")
        parts = {
            f"{hours(on_tasks)} h on tasks": hourly,
            f"{hours(extra)} h of overtime": overtime,
            f"{run.say.duration(len(rows))} of contract": wage,
        }
        paid = {what: amount for what, amount in parts.items() if amount}
        if paid:
            details = (f"{what} ({money(amount)})" for what, amount in paid.items())
            detail = ", ".join(details if len(paid) > 1 else paid)
            items.append(Item(name, detail, money(_sum(rows, "pay"))))
    return Panel(
        "Wages and overtime", items, figure=money(float(run.tables["worker_load"]["pay"].sum()))
    )


def _equipment(run: Run) -> Panel:
    savings, items = one_more_unit(run), []
    for name, rows in run.grouped("equipment_use", "equipment").items():
        detail = (
            f"{count(rows[0]['count'], 'unit')}, in use {percent(_used_share(rows))} of the time"
        )
        items.append(Item(name, detail, savings.get(name, "not priced")))
    return Panel("Equipment", items, caption="one more would save")
