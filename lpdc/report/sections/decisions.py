"""Section 1: the cost, whom to hire, what to outsource, what changed and what is at risk."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import CostPart, Item, Panel, cost_parts
from lpdc.report.wording import count, listing, percent, sentence

_LONGEST_NAMES = 50  # characters of names that a headline can carry


class Decisions(NamedTuple):
    headline: str
    outlook: str
    total: float
    parts: list[CostPart]
    quality: Item | None
    panels: list[Panel]


def decisions(run: Run) -> Decisions:
    parts = cost_parts(run.summary)
    panels = [_hires(run), _purchases(run)]
    if run.succeeded:
        panels += [_changes(run), _risks(run)]
    total = sum(part.amount for part in parts)
    return Decisions(_headline(run), _outlook(run), total, parts, _quality(run), panels)


def _headline(run: Run) -> str:
    outcomes = run.rows("task_outcomes")
    hired = [row["worker"] for row in run.rows("contracts") if not row["running"]]
    bought = sum(_is_new_order(run, row) for row in outcomes)
    actions = []
    if hired:
        short = len(hired) <= 3 and len("".join(hired)) <= _LONGEST_NAMES
        actions.append(f"hire {listing(hired) if short else count(len(hired), 'temporary worker')}")
    if bought:
        actions.append(f"outsource {count(bought, 'task')}")
    if not outcomes:
        return "No work is left to plan."
    if not actions:
        return "There is nobody to hire and nothing to outsource."
    return sentence((", and " if " and " in actions[0] else " and ").join(actions))


def _is_new_order(run: Run, outcome: Row) -> bool:
    sent = run.problem.tasks.must_outsource[run.task_index[outcome["task"]]]
    return bool(outcome["outsourced_share"] > 0 and not sent)


def _outlook(run: Run) -> str:
    tasks, goals = len(run.problem.tasks), len(run.problem.goals)
    if not tasks:
        return ""
    late = sum(row["periods_late"] > 0 for row in run.rows("task_outcomes"))
    if tasks == 1:
        timing = f"the task finishes {'late' if late else 'on time'}"
    else:
        share = f"{tasks - late:,} of {tasks:,}" if late else f"all {tasks:,}"
        timing = f"{share} tasks {'finishes' if tasks - late == 1 else 'finish'} on time"
    if goals:
        which = {1: "the skill goal is", 2: "both skill goals are"}
        timing += f" and {which.get(goals, f'all {goals:,} skill goals are')} reached"
    return f"As planned, {timing}."


def _quality(run: Run) -> Item | None:
    summary, money = run.summary, run.say.money
    if not run.succeeded:
        return None
    if summary["status"] == "optimal":
        return Item("The best possible", "It is proven that no plan is cheaper by more than 0.01%.")
    stopped = " The search was stopped early." if summary["interrupted"] else ""
    if not summary["lower_bound"]:
        return Item("The cheapest plan found", f"A cheaper one is not ruled out.{stopped}")
    saving = money(summary["cost"] - summary["lower_bound"])
    return Item(
        f"A better plan saves {percent(summary['gap'])} at most",
        f"That is {saving}: it is proven that none costs under "
        f"{money(summary['lower_bound'])}.{stopped}",
    )


def _hires(run: Run) -> Panel:
    skills = defaultdict(dict[str, None])
    for stint in run.stints:
        skills[stint["worker"]][stint["skill"]] = None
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
    bought = [row for row in run.rows("task_outcomes") if row["outsourced_share"] > 0]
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
    """Replanning restates slipped due dates, so its count of periods late comes first."""
    progress = {row["task"]: row for row in run.rows("progress")}
    for row in run.rows("task_outcomes"):
        state = progress.get(row["task"], {})
        if late := state.get("periods_late") or row["periods_late"]:
            detail = (
                f"ends in {run.say.end_of(row['finish_period'])}, {run.say.duration(late)} late"
            )
            if row["late_cost"] and not state.get("overdue"):
                detail += f", for {run.say.money(row['late_cost'])}"
            yield Item(row["task"], detail, "overdue" if state.get("overdue") else "late", True)


def _unlikely(run: Run) -> list[Item]:
    found = []
    for row in run.rows("task_risk"):
        if row["planned_finish"] <= row["due"]:
            found.append((row["chance"], row["task"], f"due in {run.say.end_of(row['due'])}"))
    for row in run.rows("goal_risk"):
        goal = f"goal of {percent(row['goal'])} in {row['skill']}"
        found.append((row["chance"], row["worker"], goal))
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
            items.append(Item("", row["message"], row["kind"]))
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
