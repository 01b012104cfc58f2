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

    def rows(self, table: str) -> list[Row]:
        frame = self.tables.get(table)
        return [] if frame is None else frame.drop("run_id", strict=False).to_dicts()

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

    @cached_property
    def outcomes(self) -> list[Row]:
        """`task_outcomes` against the dates that were promised.

        Replanning moves a firm due date that can no longer be met, but the task is still late.
        """
        progress = {row["task"]: row for row in self.rows("progress")}
        outcomes = self.rows("task_outcomes") if self.has_plan else []
        for row in outcomes:
            state = progress.get(row["task"], {})
            row["overdue"] = state.get("overdue", False)
            if late := state.get("periods_late"):
                row |= {"periods_late": late, "due_period": row["finish_period"] - late}
        return outcomes

    @cached_property
    def stints(self) -> list[Row]:
        """Each unbroken run of periods that a worker spends on a task, in order of time."""
        if not self.has_plan:
            return []
        period = pl.col("period")
        return (
            self.tables["schedule"]
            .sort("period", maintain_order=True)
            .with_columns(offset=period - period.cum_count().over("worker", "task"))
            .group_by("worker", "task", "offset", maintain_order=True)
            .agg(
                pl.col("skill").first(),
                "work",
                "efficiency",
                first=period.min(),
                last=period.max(),
            )
            .to_dicts()
        )
