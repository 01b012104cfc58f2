"""The cost, whom to hire and train, what to buy, what is at risk and what changed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lpdc.domain.arrays import TOLERANCE
from lpdc.report.costs import money_so_far, order_size
from lpdc.report.prices import cheapest_cost
from lpdc.report.run import Row, Run
from lpdc.report.sections import risk
from lpdc.report.sections.parts import CostPart, Item, Panel, cost_parts, with_items
from lpdc.wording import NOTHING, count, hours, listing, percent, sentence

_LONGEST_NAME = 24  # characters that a headline can carry


class Decisions(NamedTuple):
    headline: str
    outlook: str
    total: float
    parts: list[CostPart]
    quality: Item | None
    spending: list[Item]  # since the first plan
    columns: list[list[Panel]]


def decisions(run: Run) -> Decisions:
    parts = cost_parts(run.summary)
    total = sum(part.amount for part in parts)
    if not run.succeeded:
        return Decisions("", "", total, parts, None, [], [[_hires(run)], [_purchases(run)]])
    training = _training(run)
    changes = [_changes(run)] if run.problem.previous is not None or run.rows("changes") else []
    columns = [
        [_hires(run), _purchases(run), *with_items(_overtime(run))],
        [_risks(run), *changes, *with_items(_already_sent(run))],
    ]
    min(columns, key=_height).extend(with_items(training))
    headline = _headline(run, list(dict.fromkeys(item.name for item in training.items)))
    return Decisions(headline, _outlook(run), total, parts, _quality(run), _spending(run), columns)


def _height(column: list[Panel]) -> int:
    """About as many lines as it takes before it is unfolded."""
    return sum(2 + min(len(panel.items), 6) for panel in column)


def _headline(run: Run, trainees: list[str]) -> str:
    if not run.outcomes:
        return "No work is left to plan."
    hired = [row["worker"] for row in run.rows("contracts") if not row["running"]]
    bought = len({row["task"] for row in _orders(run, "to_send")})
    overtime = float(run.tables["worker_load"]["overtime_hours"].sum())
    actions = [
        f"hire {_people(hired, 'temporary worker')}" if hired else "",
        f"outsource {count(bought, 'task')}" if bought else "",
        f"work {hours(overtime)} h of overtime" if overtime else "",
        f"train {_people(trainees, 'worker')}" if trainees else "",
    ]
    return sentence(
        listing([*filter(None, actions)]) or "there is nobody to hire and nothing to outsource"
    )


def _people(names: list[str], noun: str) -> str:
    return (
        names[0] if len(names) == 1 and len(names[0]) <= _LONGEST_NAME else count(len(names), noun)
    )


def _outlook(run: Run) -> str:
    """What the plan promises never stands without what to expect."""
    tasks, goals = len(run.problem.tasks), len(run.problem.goals) + len(run.problem.team_goals)
    if not tasks:
        return ""
    late = sum(row["periods_late"] > 0 for row in run.outcomes)
    planned = f"{late:,} of {count(tasks, 'task')}" if late else "no task"
    planned = sentence(f"{planned} {'are' if late > 1 else 'is'} planned to be late")
    if not (replayed := run.rows("risk_summary")):
        return f"{planned} How many to expect late was not estimated."
    expected = _expected(replayed[0]["expected_late_tasks"], "late task")
    if goals:
        expected += f" and {_expected(replayed[0]['expected_missed_goals'], 'missed goal')}"
    return f"{planned} Real work varies, so expect {expected}."


def _expected(amount: float, noun: str) -> str:
    rounded = round(amount, 1 if amount < 10 else 0)
    if not rounded:
        return f"fewer than 0.1 {noun}s"
    return f"about {rounded:,g} {noun}{'' if rounded == 1 else 's'}"


def _spending(run: Run) -> list[Item]:
    if not (money := money_so_far(run.rows("spending"))):
        return []
    first, say = money["first_plan"], run.say
    change = say.difference(money["total"] - first)
    return [
        Item("Spent", "Delivered, or paid for", say.money(money["spent"])),
        Item("Committed", "Ordered, or under contract", say.money(money["committed"])),
        Item("Still to spend", "Under this plan", say.money(money["to_spend"])),
        Item("Total", f"{change} since the first plan", say.money(money["total"])),
        Item("The first plan", "Its total", say.money(first)),
    ]


def _quality(run: Run) -> Item:
    summary, money = run.summary, run.say.money
    if asked := [
        r for table in ("task_risk", "goal_risk") for r in run.rows(table) if r["confidence"]
    ]:
        return _confidence(run, asked)
    if summary["status"] == "optimal":
        return Item("The best possible", "It is proven that no plan is cheaper by more than 0.01%.")
    doubt = "A cheaper one is not ruled out."
    if bound := summary["lower_bound"]:
        doubt = (
            f"It is proven that none costs under {money(bound)}, so at most "
            f"{money(summary['cost'] - bound)} ({percent(summary['gap'])}) could be saved."
        )
    stopped = " The search was stopped early." if summary["interrupted"] else ""
    return Item("The cheapest plan found", doubt + stopped)


def _confidence(run: Run, asked: list[Row]) -> Item:
    """Here the gap to the bound is mostly the price of safety, and not a saving within reach."""
    money, levels = run.say.money, {row["confidence"] for row in asked}
    level = f"{percent(*levels)} confidence" if len(levels) == 1 else "the chances asked for"
    short = sum(row["falls_short"] for row in asked)
    extra, bound = run.summary["cost"] - cheapest_cost(run.tables), run.summary["lower_bound"]
    sentences = [
        f"{short:,} of {len(asked):,} due dates and goals fall{'s' * (short == 1)} short of it."
        if short
        else "",
        f"Safety adds {money(extra)} to the cheapest plan found." if extra > NOTHING else "",
        f"No plan at any confidence costs under {money(bound)}." if bound else "",
    ]
    detail = " ".join(filter(None, sentences)) or "No cheaper plan was found at any confidence."
    return Item(f"{'Aimed at' if short else 'Planned with'} {level}", detail, alarming=bool(short))


def _hires(run: Run) -> Panel:
    skills: dict[str, dict[str, None]] = defaultdict(dict)  # in the order of first use
    for row in run.rows("assignments"):
        skills[row["worker"]][row["skill"]] = None
    contracts = sorted(run.rows("contracts"), key=lambda row: row["first_period"])
    items = []
    for row in contracts:
        detail = run.say.span(row["first_period"], row["last_period"])
        if row["running"]:
            detail = f"stays on for {detail}"
        if skills[row["worker"]]:
            detail += f", for {listing(list(skills[row['worker']]), 4)}"
        items.append(Item(row["worker"], detail, run.say.money(row["cost"])))
    total = run.say.money(sum(row["cost"] for row in contracts))
    return Panel("Hire", items, "No temporary worker is needed.", total if items else "")


def _orders(run: Run, state: str) -> list[Row]:
    """The soonest first. A plan that does not meet its case has no `orders` table."""
    if orders := run.rows("orders"):
        return [row for row in orders if row["state"] == state]
    sent = run.problem.tasks.must_outsource
    return [
        {
            "task": row["task"],
            "hours": row["outsourced_share"] * row["volume"],
            "volume": row["volume"],
            "cost": row["outsourcing_cost"],
            "time_span": run.say.between(row["release"], max(row["delivery"], row["release"])),
        }
        for row in sorted(run.outcomes, key=lambda row: row["release"])
        if row["outsourced_share"] > 0 and sent[run.task_index[row["task"]]] == (state == "sent")
    ]


def _order_panel(run: Run, title: str, state: str) -> Panel:
    orders, money = _orders(run, state), run.say.money
    items = [
        Item(row["task"], f"{order_size(row)}, {row['time_span']}", money(row["cost"]))
        for row in orders
    ]
    total = money(sum(row["cost"] for row in orders)) if items else ""
    return Panel(title, items, "Nothing is to be sent to a supplier.", total)


def _purchases(run: Run) -> Panel:
    return _order_panel(run, "Outsource", "to_send")


def _already_sent(run: Run) -> Panel:
    return _order_panel(run, "Already sent to suppliers", "sent")


def _overtime(run: Run) -> Panel:
    items, say = [], run.say
    for worker, rows in run.load_by_worker.items():
        if extra := [row for row in rows if row["overtime_hours"]]:
            amount = hours(sum(row["overtime_hours"] for row in extra))
            detail = f"{amount} h in {say.span(extra[0]['period'], extra[-1]['period'])}"
            items.append(Item(worker, detail, say.money(sum(r["overtime_pay"] for r in extra))))
    return Panel("Overtime", items, figure=say.money(run.summary["overtime_pay"] or 0))


def _training(run: Run) -> Panel:
    """Those whose own goal is not met already, and those whom the plan picks for a team goal."""
    trainees = [
        (row, f"a goal of {percent(row['goal'])}")
        for row in run.rows("skill_growth")
        if (row["goal"] or 0) > row["start_efficiency"] + TOLERANCE
    ]
    trainees += [
        (row, f"the team goal of {row['workers']} at {percent(row['goal'])}")
        for row in run.rows("team_goal_outcomes")
        if row["trained"]
    ]
    items = [
        Item(
            row["worker"],
            f"in {row['skill']}, {'for' if row['goal'] > row['start_efficiency'] else 'to keep'} "
            + reason,
            f"{percent(row['start_efficiency'])} → {percent(row['end_efficiency'])}",
        )
        for row, reason in trainees
    ]
    return Panel("Train", items, caption="efficiency")


def _risks(run: Run) -> Panel:
    unlikely = [each for each in risk.chances(run) if each.at_risk and not each.late]
    items = [
        *_late_tasks(run),
        *(Item(e.name, e.detail, percent(e.chance), e.chance < 0.5) for e in unlikely),
        *(Item(r["skill"], r["message"], "off pace") for r in run.rows("drift") if r["drifted"]),
    ]
    calm = "No task is planned to be late. Chances were not estimated."
    if run.rows("risk_summary"):
        calm = "No due date or goal is at risk."
    return Panel("At risk", items, calm, caption="chance of meeting it" if unlikely else "")


def _late_tasks(run: Run) -> Iterator[Item]:
    late = [row for row in run.outcomes if row["periods_late"]]
    for row in sorted(late, key=lambda row: row["due"] - row["finish"]):
        detail = (
            f"{run.say.length(row['finish'] - row['due'])} late, ends {run.due_by(row['finish'])}"
        )
        if row["late_cost"]:
            detail += f", costs {run.say.money(row['late_cost'])}"
        yield Item(row["task"], detail, "overdue" if row["overdue"] else "late", True)


def _changes(run: Run) -> Panel:
    """Orders and contracts, then each worker's first change."""
    items, moves = [], defaultdict(list)
    for row in sorted(run.rows("changes"), key=lambda row: row["period"]):
        if row["kind"] == "assignment":
            moves[row["worker"]].append(row)
        else:
            items.append(_change(row["task"] or row["worker"], row, row["kind"]))
    for worker, (first, *later) in moves.items():
        items.append(_change(worker, first, f"and {len(later):,} more" if later else ""))
    return Panel("Changed since the last plan", items, "Nothing has changed.")


def _change(name: str, row: Row, figure: str) -> Item:
    return Item(name, row["message"].removeprefix(name).lstrip(": ").removesuffix("."), figure)
