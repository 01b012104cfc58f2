"""What each due date and goal costs, what more equipment would save, and what learning is worth."""

from collections import Counter, defaultdict
from typing import NamedTuple

from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import Item
from lpdc.report.sections.risk import cheapest_cost
from lpdc.wording import NOTHING, capital, percent, sentence

_GROUPS = {"all_due_dates": "All due dates together", "all_goals": "All goals together"}
_ASSUMPTIONS = {"no_learning": "Learning saves", "no_transfer": "Transfer of skill saves"}
_ABOUT = "\N{ALMOST EQUAL TO}\N{NARROW NO-BREAK SPACE}"
_UNKNOWN = "Unknown"
_FINDINGS = ("saving", "no_saving_found", "not_reached", "free")  # in the order of the chart
_MOST_ROWS = 3000


class Saving(NamedTuple):
    name: str
    detail: str
    figure: str
    explanation: str
    steps: list[Item]


class Prices(NamedTuple):
    totals: list[Item]
    tally: str
    savings: list[Saving]
    basis: str


def prices(run: Run) -> Prices | None:
    """None where the run did not price its constraints."""
    rows = run.rows("constraint_costs")
    totals = [_total(run, row) for row in rows if row["kind"] in _GROUPS]
    relevant = {"no_learning", "no_transfer"} if run.problem.transfers else {"no_learning"}
    totals += [_worth(run, r) for r in run.rows("learning_worth") if r["assumption"] in relevant]
    if not rows and not totals:
        return None
    single, names, steps = _single(run), _names(run), _steps(run)
    savings = [
        Saving(*_name(names, row), _figure(run, row), row["explanation"], steps[_key(row)])
        for row in single
        if _finding(row) == "saving"
    ]
    basis = ""
    if (cheapest := cheapest_cost(run)) < run.summary["cost"] - NOTHING:
        basis = (
            f"They were worked out on the cheapest plan, which costs {run.say.money(cheapest)} "
            "and has no margin for safety."
        )
    return Prices(totals, _tally(single), savings, basis)


def price_rows(run: Run) -> list[Row]:
    names, rows = _names(run), []
    for row in _single(run)[:_MOST_ROWS]:
        name, detail = _name(names, row)
        saving, note = _finding(row) == "saving", _certainty(run, row)
        rows.append(
            {
                "label": name,
                "aside": detail,
                "terms": f"{name}\n{detail}",
                "kind": ("proven" if row["status"] == "proven" else "estimate") if saving else "",
                "value": row["cost"] or 0,
                "figure": _figure(run, row),
                "note": note,
                "tip": "\n".join([name, capital(detail), capital(note), row["explanation"] or ""]),
            }
        )
    return rows


def one_more_unit(run: Run) -> dict[str, str]:
    """By equipment: what one more would save."""
    return {
        row["equipment"]: "no saving found"
        if _finding(row) == "no_saving_found"
        else _figure(run, row)
        for row in run.rows("constraint_costs")
        if row["kind"] == "equipment" and _finding(row) != "not_reached"
    }


def _single(run: Run) -> list[Row]:
    rows = [row for row in run.rows("constraint_costs") if row["kind"] not in _GROUPS]
    return sorted(rows, key=lambda row: (_FINDINGS.index(_finding(row)), -(row["cost"] or 0)))


def _finding(row: Row) -> str:
    """Only a proof makes a constraint free."""
    if row["cost"] is None:
        return "not_reached"
    if row["cost"] > NOTHING:
        return "saving"
    return "free" if row["status"] == "proven" else "no_saving_found"


def _tally(rows: list[Row]) -> str:
    counts = Counter(map(_finding, rows))
    sentences = {
        "saving": "A saving was found for {n:,} of the {all:,}.",
        "no_saving_found": "For {n:,}, no saving was found, but one may exist.",
        "not_reached": "{n:,} {was} not priced.",
        "free": "{n:,} {is_} proven to cost nothing.",
    }
    return " ".join(
        text.format(
            n=n, all=len(rows), was="were" if n > 1 else "was", is_="are" if n > 1 else "is"
        )
        for finding, text in sentences.items()
        if (n := counts[finding])
    )


def _key(row: Row) -> tuple[str, ...]:
    if row["kind"] in ("team_goal", "equipment"):
        return row["kind"], row["constraint"], ""
    return (row["task"],) if row["kind"] == "due_date" else (row["worker"], row["skill"])


def _name(names: dict[tuple[str, ...], tuple[str, str]], row: Row) -> tuple[str, str]:
    if row["kind"] == "equipment":
        return row["equipment"], "one more unit"
    return ("Team goal", row["constraint"]) if row["kind"] == "team_goal" else names[_key(row)]


def _names(run: Run) -> dict[tuple[str, ...], tuple[str, str]]:
    problem = run.problem
    names: dict[tuple[str, ...], tuple[str, str]] = {
        (task,): (task, f"due {run.due_by(due)}")
        for task, due in zip(problem.tasks.names, problem.tasks.due.tolist(), strict=True)
    }
    for goal in problem.goals:
        worker, skill = problem.workers.names[goal.worker], problem.skills.names[goal.skill]
        when = f" by {run.say.end_of(goal.due)}" if goal.due else ""
        names[worker, skill] = worker, f"goal of {percent(goal.efficiency)} in {skill}{when}"
    return names


def _figure(run: Run, row: Row) -> str:
    known = _finding(row) in ("saving", "free")
    return _amount(run, row["cost"], row["status"] == "proven") if known else _UNKNOWN


def _certainty(run: Run, row: Row) -> str:
    """An upper limit that is the whole plan's cost says nothing."""
    if row["status"] == "proven":
        return "proven"
    low, high = run.say.money(row["cost_low"]), run.say.money(row["cost_high"])
    telling, finding = row["cost_high"] < cheapest_cost(run) - NOTHING, _finding(row)
    if finding == "not_reached":
        return f"not priced; it may be up to {high}" if telling else "not priced"
    if finding == "no_saving_found":
        return "no saving found" + (
            f"; it may be up to {high}" if telling else ", but one may exist"
        )
    if row["cost_low"] > NOTHING:
        return f"an estimate; between {low} and {high}"
    return f"an estimate; at most {high}" if telling else "an estimate"


def _steps(run: Run) -> dict[tuple[str, ...], list[Item]]:
    """What easing a constraint a little at a time saves, at each step that saves more."""
    steps = defaultdict(list)
    saved: dict[tuple[str, ...], float] = defaultdict(float)
    for row in sorted(run.rows("constraint_curves"), key=lambda row: row["step"]):
        if (row["saving"] or 0) > saved[_key(row)] + NOTHING:
            saved[_key(row)] = row["saving"]
            figure = _amount(run, row["saving"], row["status"] == "proven")
            steps[_key(row)].append(Item(row["eased"], "", figure))
    return steps


def _amount(run: Run, amount: float, proven: bool) -> str:
    return ("" if proven else _ABOUT) + run.say.money(amount)


def _total(run: Run, row: Row) -> Item:
    return Item(_GROUPS[row["kind"]], sentence(_certainty(run, row)), _figure(run, row))


def _worth(run: Run, row: Row) -> Item:
    proven = row["status"] == run.summary["status"] == "optimal"
    if row["status"] == "infeasible":
        figure = "Essential"
    elif row["extra_cost"] is None or (row["extra_cost"] <= NOTHING and not proven):
        figure = _UNKNOWN
    else:
        figure = _amount(run, row["extra_cost"], proven)
    return Item(_ASSUMPTIONS[row["assumption"]], row["explanation"], figure)
