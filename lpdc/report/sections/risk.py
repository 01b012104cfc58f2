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
        step = run.step(row["finish_p90"], row["finish_p90_slot"])
        note = f"9 in 10 replays end by {run.say.by(step)}"
    detail = f"due {run.due_by(min(outcome['due'], run.problem.steps))}"
    chance = 0 if _date_was_moved(run, row, outcome) else row["chance"]
    return Chance(chance, row["task"], detail, note, run.settings.at_risk_below, late)


def _date_was_moved(run: Run, row: Row, outcome: Row) -> bool:
    """Replanning moves a firm date that cannot be met, and the replay then judges the new one."""
    return bool(outcome["periods_late"] and run.step(row["due"], row["due_slot"]) > outcome["due"])


def expected_late_tasks(run: Run) -> float:
    """Against the dates that were promised."""
    outcomes = {row["task"]: row for row in run.outcomes}
    moved = (r for r in run.rows("task_risk") if _date_was_moved(run, r, outcomes[r["task"]]))
    replayed = run.rows("risk_summary")[0]["expected_late_tasks"]
    return float(replayed + sum(row["chance"] for row in moved))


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
