"""Section 1: the cost, whom to hire and train, what to buy, what changed and what is at risk."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lpdc.domain.arrays import TOLERANCE
from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import CostPart, Item, Panel, cost_parts
from lpdc.wording import count, listing, percent, sentence

_LONGEST_NAME = 24  # characters that a headline can carry


class Decisions(NamedTuple):
    headline: str
    outlook: str
    total: float
    parts: list[CostPart]
    quality: Item | None
    columns: list[list[Panel]]


def decisions(run: Run) -> Decisions:
    parts = cost_parts(run.summary)
    total = sum(part.amount for part in parts)
    if not run.succeeded:
        return Decisions("", "", total, parts, None, [[_hires(run)], [_purchases(run)]])
    training = _training(run)
    actions = [_hires(run), _purchases(run), *([training] if training.items else [])]
    columns = [actions, [_changes(run), _risks(run)]]
    headline = _headline(run, list(dict.fromkeys(item.name for item in training.items)))
    return Decisions(headline, _outlook(run), total, parts, _quality(run), columns)


def _headline(run: Run, trainees: list[str]) -> str:
    outcomes = run.outcomes
    if not outcomes:
        return "No work is left to plan."
    hired = [row["worker"] for row in run.rows("contracts") if not row["running"]]
    bought = sum(_is_new_order(run, row) for row in outcomes)
    actions = [
        f"hire {_people(hired, 'temporary worker')}" if hired else "",
        f"outsource {count(bought, 'task')}" if bought else "",
        f"train {_people(trainees, 'worker')}" if trainees else "",
    ]
    return sentence(
        listing([*filter(None, actions)]) or "there is nobody to hire and nothing to outsource"
    )


def _people(names: list[str], noun: str) -> str:
    return (
        names[0] if len(names) == 1 and len(names[0]) <= _LONGEST_NAME else count(len(names), noun)
    )


def _is_new_order(run: Run, outcome: Row) -> bool:
    sent = run.problem.tasks.must_outsource[run.task_index[outcome["task"]]]
    return bool(outcome["outsourced_share"] > 0 and not sent)


def _outlook(run: Run) -> str:
    tasks, goals = len(run.problem.tasks), len(run.problem.goals)
    if not tasks:
        return ""
    late = sum(row["periods_late"] > 0 for row in run.outcomes)
    if tasks == 1:
        timing = f"the task finishes {'late' if late else 'on time'}"
    else:
        share = f"{tasks - late:,} of {tasks:,}" if late else f"all {tasks:,}"
        timing = f"{share} tasks {'finishes' if tasks - late == 1 else 'finish'} on time"
    if goals and run.rows("progress"):  # replanning may have set others aside, with a warning
        timing += f" and {count(goals, 'skill goal')} {'is' if goals == 1 else 'are'} reached"
    elif goals:
        which = {1: "the skill goal is", 2: "both skill goals are"}
        timing += f" and {which.get(goals, f'all {goals:,} skill goals are')} reached"
    return f"As planned, {timing}."


def _quality(run: Run) -> Item:
    summary, money = run.summary, run.say.money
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
            detail += f", for {listing(list(skills[row['worker']]), 3)}"
        items.append(Item(row["worker"], detail, run.say.money(row["cost"])))
    total = run.say.money(sum(row["cost"] for row in contracts))
    return Panel("Hire", items, "No temporary worker is needed.", total if items else "")


def _purchases(run: Run) -> Panel:
    bought = [row for row in run.outcomes if row["outsourced_share"] > 0]
    bought.sort(key=lambda row: (not _is_new_order(run, row), row["release_period"]))
    items = []
    for row in bought:
        share = "all" if row["outsourced_share"] == 1 else percent(row["outsourced_share"])
        back = row["delivery_period"] or row["release_period"]
        detail = f"{share} of it, {run.say.span(row['release_period'], back)}"
        if not _is_new_order(run, row):
            detail = f"already sent, back in {run.say.end_of(back)}"
        items.append(Item(row["task"], detail, run.say.money(row["outsourcing_cost"])))
    total = run.say.money(sum(row["outsourcing_cost"] for row in bought))
    return Panel("Outsource", items, "Nothing goes to a supplier.", total if items else "")


def _training(run: Run) -> Panel:
    """The goals that are not met already."""
    items = [
        Item(
            row["worker"],
            f"in {row['skill']}, for a goal of {percent(row['goal'])}",
            f"{percent(row['start_efficiency'])} → {percent(row['end_efficiency'])}",
        )
        for row in run.rows("skill_growth")
        if (row["goal"] or 0) > row["start_efficiency"] + TOLERANCE
    ]
    return Panel("Train", items, caption="efficiency")


def _risks(run: Run) -> Panel:
    items = [*_late_tasks(run), *_unlikely(run)]
    items += [Item(r["skill"], r["message"], "drift") for r in run.rows("drift") if r["drifted"]]
    assessed = run.rows("risk_summary")
    calm = f"Every due date and goal has a chance of {percent(run.settings.at_risk_below)} or more."
    return Panel(
        "At risk",
        items,
        calm if assessed else "No task is planned to be late. Chances were not estimated.",
        caption="chance of success" if any(item.figure.endswith("%") for item in items) else "",
        note=assessed[0]["message"] if assessed else "",
    )


def _late_tasks(run: Run) -> Iterator[Item]:
    for row in sorted(run.outcomes, key=lambda row: -row["periods_late"]):
        if late := row["periods_late"]:
            detail = f"{run.say.duration(late)} late, in {run.say.end_of(row['finish_period'])}"
            if row["late_cost"]:
                detail += f", for {run.say.money(row['late_cost'])}"
            yield Item(row["task"], detail, "overdue" if row["overdue"] else "late", True)


def _unlikely(run: Run) -> list[Item]:
    on_time = {row["task"] for row in run.outcomes if not row["periods_late"]}
    found = [
        (row["chance"], row["task"], f"due in {run.say.end_of(row['due'])}")
        for row in run.rows("task_risk")
        if row["task"] in on_time
    ]
    for row in run.rows("goal_risk"):
        goal = f"goal of {percent(row['goal'])} in {row['skill']}"
        found.append((row["chance"], row["worker"] or "The team", goal))
    return [
        Item(name, detail, percent(chance), chance < 0.5)
        for chance, name, detail in sorted(found)
        if chance < run.settings.at_risk_below
    ]


def _changes(run: Run) -> Panel:
    items, moves = [], defaultdict(list)
    for row in run.rows("changes"):
        if row["kind"] == "assignment":
            moves[row["worker"]].append(row)
        else:
            detail = f"{row['after'] or 'none'}; was {row['before'] or 'none'}"
            items.append(Item(row["task"] or row["worker"], detail, row["kind"]))
    for worker, rows in sorted(moves.items(), key=lambda pair: min(r["period"] for r in pair[1])):
        first = min(rows, key=lambda row: row["period"])
        detail = (
            f"{first['after'] or 'free'} in {run.say.periods(first['period'], first['period'])}, "
            f"not {first['before'] or 'free'}"
        )
        more = f", and {count(len(rows) - 1, 'later change')}" if len(rows) > 1 else ""
        items.append(Item(worker, detail + more, run.say.duration(len(rows))))
    compared = run.problem.previous is not None
    calm = "Nothing has changed." if compared else "There is no earlier schedule to compare with."
    return Panel("Changed since the last plan", items, calm)
