"""What each due date and goal costs, what more equipment would save, and what learning is worth."""

from collections import Counter, defaultdict
from typing import NamedTuple

from lpdc.report.prices import basis_of_prices, certainty, finding
from lpdc.report.run import Row, Run
from lpdc.report.sections.parts import Item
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
        if finding(row) == "saving"
    ]
    return Prices(totals, _tally(single), savings, basis_of_prices(run.tables, run.say))


def price_rows(run: Run) -> list[Row]:
    names, rows = _names(run), []
    for row in _single(run)[:_MOST_ROWS]:
        name, detail = _name(names, row)
        saving, note = finding(row) == "saving", certainty(row, run.tables, run.say)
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
        if finding(row) == "no_saving_found"
        else _figure(run, row)
        for row in run.rows("constraint_costs")
        if row["kind"] == "equipment" and finding(row) != "not_reached"
    }


def _single(run: Run) -> list[Row]:
    rows = [row for row in run.rows("constraint_costs") if row["kind"] not in _GROUPS]
    return sorted(rows, key=lambda row: (_FINDINGS.index(finding(row)), -(row["cost"] or 0)))


def _tally(rows: list[Row]) -> str:
    counts = Counter(map(finding, rows))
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
    known = finding(row) in ("saving", "free")
    return _amount(run, row["cost"], row["status"] == "proven") if known else _UNKNOWN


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
    return Item(
        _GROUPS[row["kind"]], sentence(certainty(row, run.tables, run.say)), _figure(run, row)
    )


def _worth(run: Run, row: Row) -> Item:
    proven = row["status"] == run.summary["status"] == "optimal"
    if row["status"] == "infeasible":
        figure = "Essential"
    elif row["extra_cost"] is None or (row["extra_cost"] <= NOTHING and not proven):
        figure = _UNKNOWN
    else:
        figure = _amount(run, row["extra_cost"], proven)
    return Item(_ASSUMPTIONS[row["assumption"]], row["explanation"], figure)
