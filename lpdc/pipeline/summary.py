"""A run's result in a screenful of plain text. The first line can stand alone."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from lpdc.domain import Fault
from lpdc.pipeline import safety_summary
from lpdc.pipeline.defects import dispensable
from lpdc.pipeline.grain import grain_note, waste_note
from lpdc.pipeline.planning import Planned
from lpdc.report.costs import costs_in_words, money_so_far, order_size
from lpdc.report.prices import basis_of_prices, certainty
from lpdc.schemas.settings import Settings
from lpdc.schemas.settings.report import ReportSettings
from lpdc.wording import NOTHING, Wording, count, hours, listing, percent

Tables = Mapping[str, pl.DataFrame]
Row = dict[str, Any]

_MOST_ROWS = 6
_WIDTH = 100
_ASSUMPTIONS = {
    "no_learning": "If efficiencies stayed at today's",
    "no_transfer": "If no experience transferred",
}


def of_plan(planned: Planned, tables: Tables, settings: Settings, defects: list[Fault]) -> str:
    say = Wording(settings.report.currency, planned.calendar)
    picked = settings.horizon.slots == "auto"
    if not planned.succeeded:
        return planned.diagnosis
    with dispensable("its summary", defects):
        grain = grain_note(planned.problem, say, picked)
        waste = "" if picked else waste_note(planned.problem, tables["worker_load"], say)
        money = money_so_far(tables["spending"].to_dicts())
        return _paragraphs(
            _overview(tables, money, grain, say),
            _section("The money since the first plan", _spending(money, say)) if money else "",
            textwrap.fill(waste, _WIDTH),
            _details(planned, tables, settings.report, say),
        )
    return f"The plan costs {say.money(tables['summary']['cost'][0])}."


def _details(planned: Planned, tables: Tables, settings: ReportSettings, say: Wording) -> str:
    orders, late = tables["orders"], _late_tasks(planned, say)
    return _paragraphs(
        _section("Hire", _hires(tables["contracts"], say)),
        _section("Outsource", _orders(orders.filter(state="to_send"), say)),
        _section("Already with suppliers", _orders(orders.filter(state="sent"), say)),
        _section("Overtime", _overtime(tables["worker_load"], say)),
        _section("Hourly pay", _hourly_pay(tables["worker_load"], say)),
        _section("Late", late),
        _section(
            "Goals that are delayed or dropped", [[sentence] for sentence in planned.goal_slips]
        ),
        _section("Train", _goals(tables["skill_growth"])),
        _section("Team goals", _team_goals(tables["team_goal_outcomes"], say)),
        _section("Skills that fade", _fading(tables["fading_skills"], say)),
        _whole_section("What due dates and goals cost", _prices(tables, say)),
        _section("What learning is worth", _worth(tables["learning_worth"], say)),
        _section("The price of safety", safety_summary.prices(tables, say)),
        _section(
            "Less likely than you asked for",
            safety_summary.shortfalls(planned.problem, tables, say),
        ),
        _section("At risk", _risks(tables, [row[0] for row in late], settings.at_risk_below)),
        _caution(tables["risk_summary"], say),
        _changes(tables["changes"]),
    )


def of_fit(tables: Tables) -> str:
    diagnostics = tables["fit_diagnostics"]
    learning = int((diagnostics["finding"] == "learning").sum())
    findings = [
        _wrapped(f"{skill}: {finding}")
        for skill, finding in diagnostics.select("skill", "verdict").rows()
    ]
    shares = [
        [f"{source} to {target}", percent(share)]
        for source, target, share in tables["transfer"].sort("share", descending=True).rows()
    ]
    return _paragraphs(
        f"Curves for {count(len(diagnostics), 'skill')}; "
        f"{learning or 'none'} {'show' if learning > 1 else 'shows'} learning.",
        "\n".join(findings),
        _section("Experience that transfers", shares),
    )


def of_comparison(tables: Tables, say: Wording) -> str:
    scenarios = tables["scenarios"].to_dicts()
    rows = [
        [
            row["scenario"],
            row["status"],
            "no plan" if row["cost"] is None else say.money(row["cost"]),
            "" if row["difference"] is None or not position else say.difference(row["difference"]),
        ]
        for position, row in enumerate(scenarios)
    ]
    reasons = [
        _wrapped(f"{row['scenario']}: {row['explanation']}")
        for position, row in enumerate(scenarios)
        if row["explanation"]
    ]
    return _paragraphs(
        f"{count(len(scenarios) - 1, 'scenario')} beside the base case.",
        _columns(rows),
        "\n".join(reasons),
    )


def _overview(tables: Tables, money: Row | None, grain: str, say: Wording) -> str:
    summary, promise = tables["summary"].row(0, named=True), safety_summary.promise(tables)
    cost, bound = summary["cost"], summary["lower_bound"]
    if summary["status"] == "optimal":
        quality = ", which is proven to be the least possible"
    elif bound > 0:
        saving = f"{say.money(cost - bound)} ({percent(summary['gap'])})"
        quality = f", and a better one could save at most {saving}"
    else:
        quality = "; how much a better one could save is not known"
    headline = (
        f"The plan costs {say.money(cost)}{' from here on' if money else ''}{promise or quality}."
    )
    if money:
        total, first = say.money(money["total"]), say.money(money["first_plan"])
        headline += f" That makes {total} in all, against {first} in the first plan."
    lines = [
        headline,
        f"It covers {count(summary['tasks'], 'task')} and {count(summary['workers'], 'worker')} "
        f"over {say.span(1, summary['periods'])}.",
    ]
    if promise and bound > 0:
        lines.append(f"No plan, however risky, can cost less than {say.money(bound)}.")
    if misses := safety_summary.expected_misses(tables):
        lines.append(misses)
    if parts := costs_in_words(summary, say):
        lines.append(textwrap.fill(f"The money goes to {parts}.", _WIDTH))
    if grain:
        lines.append(grain)
    if summary["interrupted"]:
        lines.append("The run was stopped early; this is the best plan that it had found.")
    return "\n".join(lines)


def _spending(money: Row, say: Wording) -> list[list[str]]:
    parts = {
        "Spent": "spent",
        "Committed": "committed",
        "Still to spend": "to_spend",
        "Total": "total",
    }
    rows = [[label, say.money(money[part]), ""] for label, part in parts.items()]
    earlier = {"The first plan's total": money["first_plan"]}
    if money["previous_plan"] not in (None, money["first_plan"]):
        earlier["The previous plan's total"] = money["previous_plan"]
    for label, total in earlier.items():
        change = money["total"] - total
        since = f"{say.difference(change)} since" if abs(change) > NOTHING else ""
        rows.append([label, say.money(total), since])
    return rows


def _hires(contracts: pl.DataFrame, say: Wording) -> list[list[str]]:
    return [
        [
            row["worker"] + (" (keep on)" if row["running"] else ""),
            say.span(row["first_period"], row["last_period"]),
            say.money(row["cost"]),
        ]
        for row in contracts.sort("first_period", maintain_order=True).to_dicts()
    ]


def _orders(orders: pl.DataFrame, say: Wording) -> list[list[str]]:
    """The soonest first, as those are the ones to act on."""
    return [
        [row["task"], order_size(row), row["time_span"], say.money(row["cost"])]
        for row in orders.to_dicts()
    ]


def _overtime(load: pl.DataFrame, say: Wording) -> list[list[str]]:
    people = _by_worker(load.filter(pl.col("overtime_hours") > 0), "overtime_pay")
    return [
        [
            row["worker"],
            f"{hours(row['overtime_hours'])} h",
            say.span(row["first"], row["last"]),
            say.money(row["overtime_pay"]),
        ]
        for row in people
    ]


def _hourly_pay(load: pl.DataFrame, say: Wording) -> list[list[str]]:
    return [
        [
            row["worker"],
            f"{hours(row['busy_hours'] + row['leftover_hours'])} h",
            say.money(row["hourly_pay"]),
        ]
        for row in _by_worker(load.filter(pl.col("hourly_pay") > 0), "hourly_pay")
    ]


def _by_worker(load: pl.DataFrame, pay: str) -> list[Row]:
    totals = load.group_by("worker", maintain_order=True).agg(
        pl.col(pay, "busy_hours", "leftover_hours", "overtime_hours").sum(),
        first=pl.col("period").min(),
        last=pl.col("period").max(),
    )
    return totals.sort(pay, descending=True, maintain_order=True).to_dicts()


def _late_tasks(planned: Planned, say: Wording) -> list[list[str]]:
    """Firm dates that are missed come first, and then the most expensive."""
    problem, plan = planned.promised or planned.problem, planned.plan
    assert plan is not None
    tasks, costs = problem.tasks, plan.late_costs(planned.problem)
    delay, firm = plan.finish - tasks.due, np.isinf(tasks.late_cost)
    return [
        [
            tasks.names[task],
            f"{say.length(int(delay[task]))} late",
            f"ends {'in' if problem.slots == 1 else 'by'} {say.by(int(plan.finish[task]))}",
            "its date was firm" if firm[task] else say.money(costs[task]),
        ]
        for task in np.lexsort((-costs, ~firm))
        if delay[task] > 0
    ]


def _goals(growth: pl.DataFrame) -> list[list[str]]:
    return [
        [
            f"{row['worker']} in {row['skill']}",
            f"from {percent(row['start_efficiency'])} to {percent(row['end_efficiency'])}",
            f"goal {percent(row['goal'])}",
        ]
        for row in growth.filter(pl.col("goal") > pl.col("start_efficiency")).to_dicts()
    ]


def _team_goals(outcomes: pl.DataFrame, say: Wording) -> list[list[str]]:
    sentences = []
    goals = outcomes.group_by("skill", "goal", "workers", "due_period", maintain_order=True)
    for (skill, goal, wanted, due), people in goals:
        trained = people.filter("trained")["worker"].to_list()
        able = people.filter("reached", trained=False)["worker"].to_list()
        parts = [
            f"train {listing(trained, 8)}" if trained else "",
            f"{listing(able)} {'need' if len(able) > 1 else 'needs'} no training" if able else "",
        ]
        target = f"{wanted} at {percent(goal)} in {skill} by {say.end_of(due)}"
        sentences.append([f"{target}: {'; '.join(filter(None, parts)) or 'nobody gets there'}."])
    return sentences


def _fading(skills: pl.DataFrame, say: Wording) -> list[list[str]]:
    return [
        [
            f"{row['worker']} in {row['skill']}",
            f"from {percent(row['start_efficiency'])} to {percent(row['end_efficiency'])}",
            f"no longer proficient after {say.end_of(row['period'])}",
        ]
        for row in skills.sort("period", maintain_order=True).to_dicts()
    ]


def _prices(tables: Tables, say: Wording) -> list[list[str]]:
    if (costs := tables["constraint_costs"]).is_empty():
        return []
    costly = costs.filter(pl.col("cost") > 0).sort("cost", descending=True, maintain_order=True)
    rows = [
        [_constraint_name(row), say.money(row["cost"]), certainty(row, tables, say)]
        for row in costly.to_dicts()
    ]
    notes = []
    if unpriced := costs["cost"].null_count():
        notes.append([f"{unpriced} of {len(costs)} were not priced; constraint_costs says why."])
    if unproven := (costs["status"] == "no_saving_found").sum():
        notes.append([f"For {unproven} no saving was found, but one may still exist."])
    if rows and (basis := basis_of_prices(tables, say)):
        notes.append([basis])
    return [*_shortened(rows), *notes] or [["Nothing: removing them would save no money."]]


def _constraint_name(row: Row) -> str:
    if row["kind"] == "equipment":
        return f"One more {row['equipment']} would save"
    return {
        "due_date": f"The due date of {row['task']}",
        "goal": f"{row['worker']}'s goal in {row['skill']}",
        "team_goal": f"The team goal in {row['skill']}",
        "all_due_dates": "All due dates together",
        "all_goals": "All goals together",
    }[row["kind"]]


def _worth(worth: pl.DataFrame, say: Wording) -> list[list[str]]:
    def finding(row: Row) -> str:
        if row["cost"] is None:
            return f"no plan {'exists' if row['status'] == 'infeasible' else 'was found'}"
        estimate = "" if row["status"] == "optimal" else " (estimate)"
        return f"{say.money(row['extra_cost'])} more{estimate}"

    telling = (pl.col("extra_cost") > 0) | pl.col("status").is_in(["infeasible", "unknown"])
    return [[_ASSUMPTIONS[r["assumption"]], finding(r)] for r in worth.filter(telling).to_dicts()]


def _risks(tables: Tables, late: list[str], threshold: float) -> list[list[str]]:
    on_time = tables["task_risk"].filter(~pl.col("task").is_in(late))
    dates = on_time.with_columns(kind=pl.lit("due_date"))
    kind = pl.when(pl.col("worker").is_null()).then(pl.lit("team_goal")).otherwise(pl.lit("goal"))
    goals = tables["goal_risk"].with_columns(kind=kind)
    risks = pl.concat([dates, goals], how="diagonal")
    risks = risks.filter(pl.col("chance") < threshold, ~pl.col("falls_short"))
    return [
        [_constraint_name(row), f"{percent(row['chance'])} chance of being met"]
        for row in risks.sort("chance", maintain_order=True).to_dicts()
    ]


def _caution(risk: pl.DataFrame, say: Wording) -> str:
    price = risk["price_of_caution"].drop_nulls()
    return f"Planning on cautious curves costs about {say.money(price[0])}." if len(price) else ""


def _changes(changes: pl.DataFrame) -> str:
    affected = changes["worker"].drop_nulls().unique(maintain_order=True).to_list()
    title = "Changes from the previous plan" + (f", for {listing(affected)}" if affected else "")
    is_assignment, only_moves = (
        pl.col("kind") == "assignment",
        pl.col("before").eq_missing(pl.col("after")),
    )
    weightiest_first = changes.sort(is_assignment, only_moves, maintain_order=True)
    return _section(title, [[message] for message in weightiest_first["message"]])


def _section(title: str, rows: Sequence[Sequence[str]]) -> str:
    return _whole_section(title, _shortened(rows))


def _whole_section(title: str, rows: Sequence[Sequence[str]]) -> str:
    return f"{title}\n{_columns(rows)}" if rows else ""


def _shortened(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    shown = rows if len(rows) <= _MOST_ROWS + 1 else rows[:_MOST_ROWS]
    more = [[f"and {len(rows) - len(shown):,} more"]] if len(shown) < len(rows) else []
    return [*map(list, shown), *more]


def _columns(rows: Sequence[Sequence[str]]) -> str:
    """Cells line up; a row of one cell is a sentence, and takes no part in that."""
    table = [row for row in rows if len(row) > 1]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join(
        "  " + "  ".join(map(str.ljust, row, widths)).rstrip() if len(row) > 1 else _wrapped(row[0])
        for row in rows
    )


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, _WIDTH, initial_indent="  ", subsequent_indent="    ")


def _paragraphs(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, paragraphs))
