"""`lpdc check`: which rules an edited plan breaks, and what it costs."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from lpdc import replan
from lpdc.calendar import Calendar
from lpdc.checking.breaches import breach_table, worded_breaches
from lpdc.checking.chances import chances
from lpdc.checking.edits import Edit
from lpdc.checking.memory import is_workbook
from lpdc.checking.tables import plan_from_folder, plan_from_tables
from lpdc.checking.workbook import read_edited_plan
from lpdc.domain import Fault, InputError, Plan, Problem
from lpdc.ingest import Case
from lpdc.learning import Fit
from lpdc.replan.state import State
from lpdc.report.costs import cost_columns, costs_in_words
from lpdc.schemas.outputs import conform
from lpdc.wording import Wording, count, weekday

Tables = Mapping[str, pl.DataFrame]


@dataclass(frozen=True, eq=False)
class Verdict:
    """The result of `check`.

    Attributes:
        valid: Whether the plan keeps every rule.
        cost: The plan's cost, even if it breaks rules.
        breaches: A row for each time that a rule is broken.
        text: The summary that `lpdc check` prints.
        tables: The chances of a valid plan: `task_risk`, `goal_risk` and `risk_summary`.
    """

    cost: float
    breaches: pl.DataFrame
    text: str
    tables: Tables = field(default_factory=dict, repr=False)

    @property
    def valid(self) -> bool:
        return self.breaches.is_empty()

    def _repr_html_(self) -> str:
        """For notebooks."""
        return f'<pre style="white-space: pre-wrap">{html.escape(self.text)}</pre>'


def check_edited(
    case: Case, fit: Fit, edited: Path | Tables, memory: State | None = None
) -> Verdict:
    """`edited` is a workbook, a folder of plan tables, or those tables; `memory` is its run's."""
    situation = replan.pick_up(case, fit, memory, afresh=True)
    picks_up = case.as_of is not None and situation.state.has_plan
    problem = (
        replan.as_published(situation.soft, situation.state) if picks_up else situation.problem
    )
    calendar = replace(situation.calendar, periods=problem.periods)
    say = Wording(case.settings.report.currency, calendar)
    edit = _read(edited, problem, calendar)
    breaches = worded_breaches(problem, edit.plan, say)
    risk, odds = (
        ({}, []) if breaches else chances(situation, fit, problem, edit.plan, edit.published)
    )
    lines = [
        f"The plan has {count(len(breaches), 'fault')}:"
        if breaches
        else "The plan keeps every rule.",
        *(f"  Rule {breach.rule}: {breach.message}" for breach in breaches),
        *_price(problem, edit.plan, edit.published_cost, say, valid=not breaches),
        *(_basis(situation, problem) if picks_up else []),
        *(["", "What follows from the edit:"] if edit.notes else []),
        *(f"  {note}" for note in edit.notes),
        *(["", *odds] if odds else []),
    ]
    table = conform("breaches", breach_table(problem, breaches))
    return Verdict(edit.plan.cost(problem).total, table, "\n".join(lines), risk)


def _read(edited: Path | Tables, problem: Problem, calendar: Calendar) -> Edit:
    if not isinstance(edited, Path):
        return Edit(plan_from_tables(problem, edited), _cost_in(edited.get("summary")), ())
    if edited.is_dir():
        return Edit(plan_from_folder(problem, edited), _published_cost(edited), ())
    if is_workbook(edited):
        return read_edited_plan(edited, problem, calendar)
    message = "This is not a plan." if edited.exists() else "There is no such file or folder."
    remedy = "Name an edited plan.xlsx, or the folder that holds the plan's tables."
    raise InputError([Fault(message, remedy, str(edited))])


def _basis(situation: replan.Situation, problem: Problem) -> list[str]:
    as_of = situation.case.as_of
    assert as_of is not None
    lines = [f"It is checked as of {weekday(as_of)}, with the orders and contracts begun by then."]
    if slips := replan.given_way(situation, problem):
        lines.append(f"What the published plan relaxed is allowed. {slips}")
    return lines


def _price(
    problem: Problem, plan: Plan, published_cost: float | None, say: Wording, *, valid: bool
) -> list[str]:
    cost = plan.cost(problem)
    parts = costs_in_words(cost_columns(cost), say)
    amount = f"{say.money(cost.total)}{f': {parts}' if parts else ''}."
    if not valid:  # work that is left undone costs nothing, and would pass for a saving
        return [f"Before the faults are put right it costs {amount} That may rise."]
    lines = [f"It costs {amount}"]
    if published_cost is not None:
        extra = round(cost.total - published_cost, 2)
        relation = f"{say.money(abs(extra))} {'more' if extra > 0 else 'less'} than"
        lines.append(f"That is {relation if extra else 'the same as'} the published plan.")
    return lines


def _published_cost(folder: Path) -> float | None:
    try:
        return _cost_in(pl.read_parquet(folder / "summary.parquet", glob=False))
    except (OSError, pl.exceptions.PolarsError):
        return None


def _cost_in(summary: pl.DataFrame | None) -> float | None:
    return (
        summary["cost"][0] if summary is not None and len(summary) and "cost" in summary else None
    )
