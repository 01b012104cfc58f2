"""Section 3: what each due date and goal costs, and what learning is worth."""

from collections import defaultdict
from typing import NamedTuple

from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import Item, Panel
from lpdc.wording import NOTHING, percent, sentence

_GROUPS = {"all_due_dates": "All due dates together", "all_goals": "All goals together"}
_ASSUMPTIONS = {"no_learning": "Learning saves", "no_transfer": "Transfer of skill saves"}
_ABOUT = "\N{ALMOST EQUAL TO}\N{NARROW NO-BREAK SPACE}"


class Price(NamedTuple):
    name: str
    detail: str
    cost: float
    figure: str
    proven: bool
    certainty: str
    explanation: str
    steps: list[Item]


class Prices(NamedTuple):
    totals: list[Item]
    ranked: list[Price]
    others: list[Panel]


def prices(run: Run) -> Prices | None:
    """None where the run did not price its constraints."""
    rows = run.rows("constraint_costs")
    totals = [_total(run, row) for row in rows if row["kind"] in _GROUPS]
    totals += [
        _worth(run, r) for r in run.rows("learning_worth") if r["assumption"] in _ASSUMPTIONS
    ]
    if not rows and not totals:
        return None
    single = [row for row in rows if row["kind"] not in _GROUPS]
    names, steps = _names(run), _steps(run)
    ranked = [
        Price(
            *_name(names, row),
            row["cost"],
            _amount(run, row["cost"], row["status"]),
            row["status"] == "proven",
            _certainty(run, row),
            row["explanation"],
            steps[_key(row)],
        )
        for row in single
        if (row["cost"] or 0) > NOTHING
    ]
    ranked.sort(key=lambda price: -price.cost)
    unpriced = defaultdict(list)
    for row in single:
        if (row["cost"] or 0) <= NOTHING:
            limit = "" if row["status"] == "proven" else f"up to {run.say.money(row['cost_high'])}"
            status = "no_saving_found" if row["status"] == "estimate" else row["status"]
            unpriced[status].append(Item(*_name(names, row), limit))
    titles = {
        "proven": "proven to cost nothing",
        "no_saving_found": "with no saving found, though none is ruled out",
        "not_reached": "not priced",
    }
    others = [Panel(title, unpriced[kind]) for kind, title in titles.items() if unpriced[kind]]
    return Prices(totals, ranked, others)


def _key(row: Row) -> tuple[str, ...]:
    if row["kind"] in ("team_goal", "equipment"):
        return row["kind"], row["constraint"], ""
    return (row["task"],) if row["kind"] == "due_date" else (row["worker"], row["skill"])


def _name(names: dict[tuple[str, ...], tuple[str, str]], row: Row) -> tuple[str, str]:
    if row["kind"] == "equipment":
        return row["equipment"], "what one more would save"
    return ("Team goal", row["constraint"]) if row["kind"] == "team_goal" else names[_key(row)]


def _names(run: Run) -> dict[tuple[str, ...], tuple[str, str]]:
    problem = run.problem
    names: dict[tuple[str, ...], tuple[str, str]] = {
        (task,): (task, f"due in {run.say.by(due)}")
        for task, due in zip(problem.tasks.names, problem.tasks.due.tolist(), strict=True)
    }
    for goal in problem.goals:
        worker, skill = problem.workers.names[goal.worker], problem.skills.names[goal.skill]
        when = f" by {run.say.end_of(goal.due)}" if goal.due else ""
        names[worker, skill] = worker, f"goal of {percent(goal.efficiency)} in {skill}{when}"
    return names


def _certainty(run: Run, row: Row) -> str:
    if row["status"] == "proven":
        return "proven"
    low, high = run.say.money(row["cost_low"]), run.say.money(row["cost_high"])
    if row["cost_low"] > NOTHING:
        return f"an estimate; from {low} to {high}"
    telling = row["cost_high"] < run.summary["cost"] - NOTHING
    return f"an estimate; at most {high}" if telling else "an estimate"


def _steps(run: Run) -> dict[tuple[str, ...], list[Item]]:
    """What easing a constraint a little at a time saves, at each step that saves more."""
    steps = defaultdict(list)
    saved: dict[tuple[str, ...], float] = defaultdict(float)
    for row in sorted(run.rows("constraint_curves"), key=lambda row: row["step"]):
        if (row["saving"] or 0) > saved[_key(row)] + NOTHING:
            saved[_key(row)] = row["saving"]
            eased = row.get("eased") or (
                f"{run.say.duration(row['step'])} later"
                if row["kind"] == "due_date"
                else f"a goal of {percent(row['efficiency'])}"
            )
            steps[_key(row)].append(Item(eased, "", _amount(run, row["saving"], row["status"])))
    return steps


def _amount(run: Run, amount: float, status: str) -> str:
    exact = status == "proven" or abs(amount) <= NOTHING
    return ("" if exact else _ABOUT) + run.say.money(amount)


def _total(run: Run, row: Row) -> Item:
    name = _GROUPS[row["kind"]]
    if row["cost"] is None:
        return Item(name, "Not reached in the time allowed.", "Unknown")
    if row["status"] == "no_saving_found":
        return Item(name, row["explanation"], "None found")
    return Item(name, sentence(_certainty(run, row)), _amount(run, row["cost"], row["status"]))


def _worth(run: Run, row: Row) -> Item:
    if row["extra_cost"] is None:
        figure = "The plan" if row["status"] == "infeasible" else "Unknown"
    else:
        proven = row["status"] == run.summary["status"] == "optimal"
        figure = _amount(run, row["extra_cost"], "proven" if proven else "estimate")
    return Item(_ASSUMPTIONS[row["assumption"]], row["explanation"], figure)
