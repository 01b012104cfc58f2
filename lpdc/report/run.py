"""What the documents of a run are made from."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from lpdc.calendar import Calendar
from lpdc.domain import Problem
from lpdc.schemas.settings.report import ReportSettings
from lpdc.wording import Wording

Row = dict[str, Any]

_MOMENTS = ("start", "finish", "release", "delivery", "due")
_AMOUNTS = ("work", "efficiency", "hours", "hours_available", "overtime")


@dataclass(frozen=True, eq=False)
class Run:
    """`tables` holds the published tables by name. One that is missing counts as empty."""

    name: str
    run_id: str
    problem: Problem
    tables: Mapping[str, pl.DataFrame]
    calendar: Calendar
    settings: ReportSettings = field(default_factory=ReportSettings)
    previous: Path | None = None  # the folder of the run before
    days_off: Mapping[str, Container[date]] = field(default_factory=dict)  # each worker's own
    memory: str = ""  # what the run knew beyond its case, for `lpdc check`

    def rows(self, table: str) -> list[Row]:
        frame = self.tables.get(table)
        return [] if frame is None else frame.drop("run_id", strict=False).to_dicts()

    def grouped(self, table: str, column: str) -> dict[Any, list[Row]]:
        groups: dict[Any, list[Row]] = {}
        for row in self.rows(table):
            groups.setdefault(row[column], []).append(row)
        return groups

    @property
    def title(self) -> str:
        return self.settings.title or self.name

    @cached_property
    def summary(self) -> Row:
        return self.rows("summary")[0]

    @property
    def has_plan(self) -> bool:
        return bool(self.summary["plan"] != "none")

    @property
    def succeeded(self) -> bool:
        return bool(self.summary["plan"] == "best")

    @cached_property
    def say(self) -> Wording:
        return Wording(self.settings.currency, self.calendar)

    @cached_property
    def task_index(self) -> dict[str, int]:
        return {name: task for task, name in enumerate(self.problem.tasks.names)}

    def step(self, period: int, slot: int) -> int:
        return self.problem.first_step(period) + slot - 1

    def due_by(self, step: int) -> str:
        """Follows "due": 'in week 2 (15 Jan)', or 'by Tue 12 Jan'."""
        return f"{'in' if self.problem.slots == 1 else 'by'} {self.say.by(step)}"

    @cached_property
    def outcomes(self) -> list[Row]:
        """`task_outcomes` with the step of each moment, against the dates that were promised.

        Replanning moves a firm due date that can no longer be met, but the task is still late.
        """
        progress = {row["task"]: row for row in self.rows("progress")}
        outcomes = self.rows("task_outcomes") if self.has_plan else []
        for row in outcomes:
            for moment in _MOMENTS:
                period, slot = row[f"{moment}_period"], row[f"{moment}_slot"]
                row[moment] = slot and self.step(period, slot)
            state = progress.get(row["task"], {})
            row["overdue"] = state.get("overdue", False)
            if (late := state.get("periods_late")) and late > row["periods_late"]:
                due = row["finish"] - late * self.problem.slots
                if state["due_date"] and self.problem.slots > 1:
                    due = min(self.calendar.due_step(state["due_date"]), row["finish"] - 1)
                row |= {"periods_late": late, "due": due}
        return outcomes

    @cached_property
    def load_by_worker(self) -> dict[str, list[Row]]:
        return self.grouped("worker_load", "worker")

    @cached_property
    def schedule(self) -> list[Row]:
        """`schedule` in order of time, with each row's `step` and the `crew` on its task then."""
        if not self.has_plan:
            return []
        step = (pl.col("period") - 1) * self.problem.slots + pl.col("slot")
        return (
            self.tables["schedule"]
            .select("worker", "task", "skill", *_AMOUNTS, step=step)
            .sort("step", maintain_order=True)
            .with_columns(crew=pl.col("worker").implode().over("task", "step"))
            .to_dicts()
        )
