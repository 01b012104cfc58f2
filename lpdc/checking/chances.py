"""The chances of an edited plan's dates and goals, beside those of the published plan."""

from functools import partial

import polars as pl

from lpdc import replan
from lpdc.domain import Plan, Problem, check_plan
from lpdc.explain.risk import assess_risk
from lpdc.learning import Fit
from lpdc.solve.result import SolveOptions
from lpdc.wording import count, percent

Tables = dict[str, pl.DataFrame]

_MOST_LINES = 8
_NOTABLE_CHANGE = 0.05


def chances(
    situation: replan.Situation, fit: Fit, problem: Problem, plan: Plan, published: Plan | None
) -> tuple[Tables, list[str]]:
    """The risk tables of a valid plan, and lines that say what is at risk or has changed."""
    case = situation.case
    assessed = partial(
        assess_risk,
        problem,
        fit=fit,
        settings=case.settings.risk,
        options=SolveOptions(time_limit=0),
        history=case.history,
        promised=replan.as_promised(situation, problem),
        say=situation.say,
    )

    tables = before = assessed(plan)
    if tables["risk_summary"].is_empty():
        return tables, []
    if published is not None and not check_plan(problem, published):
        before = assessed(published)
    late, was_late = (
        f"{t['risk_summary']['expected_late_tasks'][0]:.1f}" for t in (tables, before)
    )
    beside = f", against {was_late} in the published plan" if late != was_late else ""
    lines = [f"Expect {late} of {count(len(problem.tasks), 'task')} to be late{beside}."]

    now, then = _by_name(tables), _by_name(before)
    moved = {name for name in now if abs(now[name] - then[name]) >= _NOTABLE_CHANGE}
    at_risk = {name for name in now if now[name] < case.settings.report.at_risk_below}
    named = sorted(moved | at_risk, key=lambda name: (name not in moved, now[name], name))
    for name in named[:_MOST_LINES]:
        was = f"; it was {percent(then[name])}" if name in moved else ""
        lines.append(f"  {name}: {percent(now[name])} chance of being met{was}")
    if len(named) > _MOST_LINES:
        lines.append(f"  and {len(named) - _MOST_LINES:,} more")
    return tables, lines


def _by_name(tables: Tables) -> dict[str, float]:
    named = {f"The due date of {r['task']}": r["chance"] for r in tables["task_risk"].to_dicts()}
    for worker, skill, chance in tables["goal_risk"].select("worker", "skill", "chance").rows():
        whose = f"{worker}'s goal" if worker else "The team goal"
        named[f"{whose} in {skill}"] = chance
    return named
