"""`lpdc check`: which rules an edited plan breaks, and what it costs."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lpdc import replan
from lpdc.checking.breaches import breach_table, worded_breaches
from lpdc.checking.tables import plan_from_folder, plan_from_tables
from lpdc.checking.workbook import read_edited_plan
from lpdc.domain import Fault, InputError, Plan, Problem
from lpdc.ingest import Case
from lpdc.ingest.build import Learning
from lpdc.report.costs import cost_columns, costs_in_words
from lpdc.schemas.outputs import conform
from lpdc.storage.layout import Manifest
from lpdc.wording import Wording, count

Tables = Mapping[str, pl.DataFrame]


@dataclass(frozen=True, eq=False)
class Verdict:
    """`cost` prices the plan as it stands, even where it breaks rules."""

    cost: float
    breaches: pl.DataFrame
    text: str

    @property
    def valid(self) -> bool:
        return self.breaches.is_empty()

    def _repr_html_(self) -> str:
        """For notebooks."""
        return f'<pre style="white-space: pre-wrap">{html.escape(self.text)}</pre>'


def check_edited(case: Case, fit: Learning, edited: Path | Tables) -> Verdict:
    """`edited` is a workbook, a folder of plan tables, or those tables."""
    situation = replan.pick_up(case, fit, _previous_run(edited), afresh=True)
    problem, say = situation.problem, Wording(case.settings.report.currency, situation.calendar)
    notes: tuple[str, ...] = ()
    if not isinstance(edited, Path):
        plan, published_cost = plan_from_tables(problem, edited), _cost_in(edited.get("summary"))
    elif edited.is_dir():
        plan, published_cost = plan_from_folder(problem, edited), _published_cost(edited)
    elif edited.suffix.lower() in (".xlsx", ".xlsm") and edited.exists():
        edit = read_edited_plan(edited, problem, situation.calendar)
        plan, published_cost, notes = edit.plan, edit.published_cost, edit.notes
    else:
        message = "This is not a plan." if edited.exists() else "There is no such file or folder."
        remedy = "Name an edited plan.xlsx, or the folder that holds the plan's tables."
        raise InputError([Fault(message, remedy, str(edited))])

    breaches = worded_breaches(problem, plan, say)
    lines = [
        f"The plan has {count(len(breaches), 'fault')}:"
        if breaches
        else "The plan keeps every rule.",
        *(f"  Rule {breach.rule}: {breach.message}" for breach in breaches),
        *_price(problem, plan, published_cost, say),
        *(["", "What follows from the edit:"] if notes else []),
        *(f"  {note}" for note in notes),
    ]
    table = conform("breaches", breach_table(problem, breaches))
    return Verdict(plan.cost(problem).total, table, "\n".join(lines))


def _price(problem: Problem, plan: Plan, published_cost: float | None, say: Wording) -> list[str]:
    cost = plan.cost(problem)
    parts = costs_in_words(cost_columns(cost), say)
    lines = [f"It costs {say.money(cost.total)}{f': {parts}' if parts else ''}."]
    if published_cost is not None:
        extra = round(cost.total - published_cost, 2)
        relation = f"{say.money(abs(extra))} {'more' if extra > 0 else 'less'} than"
        lines.append(f"That is {relation if extra else 'the same as'} the published plan.")
    return lines


def _previous_run(edited: Path | Tables) -> Path | None:
    """A plan still in its run's folder is checked against what that run picked up from."""
    if not isinstance(edited, Path):
        return None
    folder = (edited if edited.is_dir() else edited.parent).resolve()
    run = Manifest.read(folder)
    previous = folder.parent / run.previous_plan if run and run.previous_plan else None
    return previous if previous and previous.is_dir() else None


def _published_cost(folder: Path) -> float | None:
    try:
        return _cost_in(pl.read_parquet(folder / "summary.parquet", glob=False))
    except (OSError, pl.exceptions.PolarsError):
        return None


def _cost_in(summary: pl.DataFrame | None) -> float | None:
    return (
        summary["cost"][0] if summary is not None and len(summary) and "cost" in summary else None
    )
