"""The chance of meeting each due date and goal."""

from typing import NamedTuple

from lpdc.report.run import Row, Run
from lpdc.wording import capital, count, percent

_MOST_ROWS = 3000


class Chance(NamedTuple):
    chance: float
    name: str
    detail: str
    note: str
    wanted: float
    late: bool = False  # in the plan itself

    @property
    def at_risk(self) -> bool:
        return self.chance < self.wanted


def chances(run: Run) -> list[Chance]:
    """The least likely first."""
    outcomes, wanted = {row["task"]: row for row in run.outcomes}, run.settings.at_risk_below
    found = [_of_task(run, row, outcomes[row["task"]]) for row in run.rows("task_risk")]
    for row in run.rows("goal_risk"):
        who = "" if row["worker"] else f"{count(row['workers'], 'worker')} at "
        goal = f"goal of {who}{percent(row['goal'])} in {row['skill']}"
        note = f"9 in 10 replays reach {percent(row['efficiency_p10'])}"
        found.append(Chance(row["chance"], row["worker"] or "The team", goal, note, wanted))
    return sorted(found, key=lambda each: each.chance)


def _of_task(run: Run, row: Row, outcome: Row) -> Chance:
    late, note = outcome["periods_late"] > 0, "over 1 in 10 replays end after the horizon"
    if row["finish_p90"] is not None:
        step = run.problem.first_step(row["finish_p90"]) + (row["finish_p90_slot"] or 1) - 1
        note = f"9 in 10 replays end by {run.say.by(step)}"
    detail = f"due {run.due_by(min(outcome['due'], run.problem.steps))}"
    chance = 0 if outcome["overdue"] else row["chance"]
    return Chance(chance, row["task"], detail, note, run.settings.at_risk_below, late)


def chance_rows(run: Run) -> list[Row]:
    return [
        {
            "label": each.name,
            "aside": each.detail,
            "terms": f"{each.name}\n{each.detail}",
            "kind": "unlikely" if each.at_risk else "likely",
            "value": round(each.chance, 3),
            "target": each.wanted,
            "figure": percent(each.chance),
            "note": "planned to be late" if each.late else each.note,
            "tip": "\n".join([each.name, capital(each.detail), capital(each.note)]),
        }
        for each in chances(run)[:_MOST_ROWS]
    ]
