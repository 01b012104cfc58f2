"""Where each task, goal and pin stands once the new plan is made."""

import polars as pl

from lpdc.domain import Fault, Plan, Problem
from lpdc.explain import plain_causes
from lpdc.replan.goals import AnyGoal, all_goals, goal_key, goal_name, period_met, with_goals
from lpdc.replan.horizon import is_dated
from lpdc.replan.pins import pins_set_aside
from lpdc.replan.situation import Situation
from lpdc.schemas.replan_outputs import Progress
from lpdc.wording import Wording, listing, sentence


def _task_state(situation: Situation, task: int, is_planned: bool) -> str:
    ledger = situation.ledger
    if task in ledger.finish:
        return "finished"
    if ledger.remaining[task] == 0:
        return "with_supplier"
    if not is_planned:
        return "beyond_horizon"
    return "under_way" if ledger.logged[task] + ledger.sent[task] > 0 else "waiting"


def _deadline(say: Wording, step: int) -> str:
    return say.ending(step) if say.calendar and say.calendar.slots > 1 else f"in {say.when(step)}"


def progress_table(situation: Situation, problem: Problem, plan: Plan) -> pl.DataFrame:
    if situation.case.as_of is None:
        return Progress.empty()
    tasks, ledger, calendar = situation.whole.tasks, situation.ledger, situation.calendar
    finish = dict(zip(problem.tasks.names, plan.finish.tolist(), strict=True))
    dated, say, rows = is_dated(tasks.due), situation.say, []
    for task, (name, due) in enumerate(zip(tasks.names, tasks.due.tolist(), strict=True)):
        late, is_open, notes = max(finish.get(name, due) - due, 0), task not in ledger.finish, []
        if late:
            notes.append(f"Due {_deadline(say, due)}; ends {_deadline(say, finish[name])}.")
        if is_open and ledger.back[task] >= ledger.now:
            notes.append(f"The supplier delivers {_deadline(say, int(ledger.back[task]))}.")
        rows.append(
            {
                "task": name,
                "state": _task_state(situation, task, name in finish),
                "volume": tasks.volume[task],
                "logged": ledger.logged[task],
                "sent": ledger.sent[task],
                "remaining": ledger.remaining[task],
                "due_date": calendar.ends(due).date() if dated[task] else None,
                "overdue": is_open and due < ledger.now,
                "periods_late": -(-late // problem.slots),
                "note": " ".join(notes) or None,
            }
        )
    return pl.DataFrame(rows, schema=Progress.empty().schema)


def late_task_warnings(situation: Situation, progress: pl.DataFrame) -> list[Fault]:
    """Tasks that are overdue, and those that will miss a firm date."""
    priced = situation.case.tasks.drop_nulls("late_cost")["task"].to_list()
    late = progress.filter(
        pl.col("overdue") | ((pl.col("periods_late") > 0) & ~pl.col("task").is_in(priced))
    )
    return [
        Fault(f"{task} {'is overdue' if overdue else 'will be late'}. {note}")
        for task, overdue, note in late.select("task", "overdue", "note").iter_rows()
    ]


def _why_unreached(problem: Problem, goal: AnyGoal, say: Wording) -> str:
    others = {cause.message for cause in plain_causes(with_goals(problem, ()), say)}
    causes = plain_causes(with_goals(problem, [goal]), say)
    reasons = (sentence(cause.message) for cause in causes if cause.message not in others)
    return next(reasons, "No plan was found that reaches it and keeps the due dates.")


def slip_warnings(situation: Situation, problem: Problem, plan: Plan) -> list[Fault]:
    """A horizon that proved too short, goals reached late or not at all, and pins not kept."""
    asked, say, warnings = situation.problem, situation.say, []
    dates = {goal.key: goal.due for goal in situation.goals}
    if problem.periods > asked.periods:
        end = say.when(problem.periods)
        warnings.append(Fault(f"No plan was found within the horizon, so this one runs to {end}."))
    for goal in all_goals(asked):
        due = dates[key := goal_key(asked, goal)]
        reached = period_met(problem, plan, goal, due)
        named = f"{goal_name(key)}, due in {say.when(due)},"
        if reached is None:
            why = _why_unreached(asked, goal, say)
            warnings.append(
                Fault(f"{named} is set aside. {why}", "Lower it, or add work to learn on.")
            )
        elif reached > max(due, 0):
            warnings.append(Fault(f"{named} is not reached until {say.when(reached)}."))
    if broken := pins_set_aside(asked, problem):
        names = listing((f"{worker} on {task}" for worker, task in broken), most=8)
        warnings.append(Fault(f"Pins set aside, as no plan was found to keep them: {names}."))
    return warnings
