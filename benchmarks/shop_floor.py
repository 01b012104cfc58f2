"""The weekly routine: plan, let the simulated workplace work, and log what it did."""

import math
import shutil
import tempfile
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.workplace import NOTHING, Workplace
from lpdc import replan
from lpdc.domain import Plan, Problem
from lpdc.ingest import Case, read_case, read_settings, validate
from lpdc.learning import Fit
from lpdc.pipeline import safety
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves
from lpdc.pipeline.planning import solve_situation
from lpdc.pipeline.request import Options
from lpdc.replan.state import read_state
from lpdc.solve.result import SolveOptions


def daily_noise(case: Case) -> float:
    """Of a day's output: that of the example's history, or the 10% a week that lpdc assumes."""
    return 0.1 if case.history.height else 0.1 * math.sqrt(5)


@dataclass(frozen=True)
class Run:
    case: Case
    fit: Fit
    situation: replan.Situation
    solved: replan.Solved
    record: replan.Record | None  # None without a plan

    @property
    def problem(self) -> Problem:
        return self.solved.problem

    @property
    def plan(self) -> Plan:
        assert self.solved.result.plan is not None, f"no plan: {self.solved.result.status}"
        return self.solved.result.plan

    def afresh(self, options: SolveOptions) -> "Run":
        """The run that the same facts would have given with --afresh."""
        with tempfile.TemporaryDirectory() as previous:
            self.situation.state.save(Path(previous))
            return _run(self.case, self.fit, Path(previous), options, afresh=True)


def _run(
    case: Case, fit: Fit, previous: Path, limits: SolveOptions, afresh: bool, confidence: float = 0
) -> Run:
    situation, hooks = replan.pick_up(case, fit, previous, afresh=afresh), Hooks()
    options = Options(**asdict(limits), confidence=confidence)
    solved = safety.solve_cheapest(
        case, options, lambda each: solve_situation(situation, each, hooks)
    )
    if (plan := solved.result.plan) and confidence:
        safe = safety.Safety(fit, situation, solved, options, hooks.stop)
        safe.reach_confidence()
        plan = safe.chosen(plan)
        objective = plan.cost(solved.problem).objective
        solved = replace(solved, result=replace(solved.result, plan=plan, objective=objective))
    return Run(case, fit, situation, solved, plan and replan.record(situation, solved, plan))


def run_plan(
    folder: Path,
    as_of: date | None,
    options: SolveOptions,
    afresh: bool = False,
    confidence: float = 0,
) -> Run:
    """The planning stages of `lpdc plan`. The state is kept in a folder inside the case's."""
    previous = folder / "previous"
    state = read_state(previous)
    slots = state.slots if state.auto_slots else None
    case = validate(read_case(folder), as_of, previous_slots=slots)
    run = _run(case, fit_curves(case), previous, options, afresh, confidence)
    if run.record is not None:
        previous.mkdir(exist_ok=True)
        run.record.save(previous)
    return run


def append_rows(path: Path, rows: list[dict[str, object]]) -> None:
    text = pl.DataFrame(rows).cast(pl.String)
    parts = [pl.read_csv(path, infer_schema=False), text] if path.exists() else [text]
    pl.concat(parts, how="diagonal").write_csv(path)


class ShopFloor:
    """A workplace, and the case in which it keeps its records."""

    def __init__(self, case: Path, folder: Path, seed: int, confidence: float = 0) -> None:
        """Works on a copy of a case whose weeks have a `start` date."""
        self.folder, self.seed = Path(shutil.copytree(case, folder)), seed
        self.opened = self.monday = read_settings(folder).horizon.start
        self.confidence = confidence
        self.workplace: Workplace | None = None
        self._promises: dict[str, tuple[float, float]] = {}  # due, and late cost
        self._ordered: dict[str, None] = {}  # the tasks that any plan meant to buy

    def plan(self, options: SolveOptions, afresh: bool = False) -> Run:
        return run_plan(self.folder, self.monday, options, afresh, self.confidence)

    def work(self, run: Run, weeks: int | None = 1) -> None:
        """Carry out the plan's first week, or with None all of it, and log what happened."""
        if self.workplace is None:
            self.workplace = Workplace(run.problem, self.seed, daily_noise(run.case))
        asked, now = run.situation.problem, self.workplace.period
        due = now + np.minimum(asked.tasks.due, asked.steps) / asked.slots
        promises = zip(due, asked.tasks.late_cost, strict=True)
        self._promises = dict(zip(asked.tasks.names, promises, strict=True)) | self._promises
        self.workplace.follow(run.problem, run.plan, weeks)
        self._log(run)
        self.monday = self.opened + timedelta(7 * self.workplace.period)

    def _day(self, number: int) -> date:
        return self.opened + timedelta(7 * (number // 5) + number % 5)

    def _log(self, run: Run) -> None:
        books = self.workplace
        records = [
            record._asdict() | {"date": self._day(record.day), "hours": hours, "output": output}
            for record, (hours, output) in books.log.items()
        ]
        if records:
            append_rows(self.folder / "history.csv", pl.DataFrame(records).drop("day").to_dicts())
        books.log.clear()
        volumes = dict(run.case.tasks.select("task", "volume").iter_rows())
        planned = np.array(run.problem.tasks.names)[run.plan.outsourced_share > 0].tolist()
        self._ordered |= dict.fromkeys(planned)
        orders = [
            {"task": task, "share": min(books.bought[task] / volumes[task], 1.0)}
            | {"back": self._day(math.ceil(5 * back - NOTHING) - 1) if back else None}
            for task, back in ((task, books.delivery.get(task)) for task in self._ordered)
        ]
        if orders:
            pl.DataFrame(orders, infer_schema_length=None).write_csv(self.folder / "work_sent.csv")

    def outcome(self) -> tuple[float, int, int]:
        """Once all is done: the money spent, the late tasks, and those of them with a firm date."""
        cost, late, firm = self.workplace.spent, 0, 0
        for task, (due, price) in self._promises.items():
            finish = self.workplace.finish.get(task, self.workplace.period)
            if periods := max(math.ceil(finish - due - NOTHING), 0):
                late, firm = late + 1, firm + math.isinf(price)
                cost += 0 if math.isinf(price) else periods * price
        return cost, late, firm

    def fall_ill(self, run: Run, weeks: int = 2) -> str:
        """From this Monday, the member of staff with the most work in those weeks is away."""
        plan, workers = run.plan, run.problem.workers
        week = run.problem.period_of(plan.step)
        soon = (week > 1) & (week <= weeks + 1) & ~workers.temporary[plan.worker]
        soon &= ~np.isin(plan.worker, [pin.worker for pin in run.situation.problem.pins])
        name = workers.names[np.bincount(plan.worker[soon], plan.work[soon]).argmax()]
        last = self.monday + timedelta(7 * weeks - 3)
        append_rows(
            self.folder / "absences.csv", [{"worker": name, "first": self.monday, "last": last}]
        )
        return name

    def take_rush_order(self, run: Run, weeks: int = 3) -> str:
        """Most of two weeks' work in the commonest skill; a supplier would charge dearly."""
        problem, volume = run.problem, 1.5 * run.problem.hours_per_period
        order = {
            "task": "Rush order",
            "skill": problem.skills.names[np.bincount(problem.tasks.skill).argmax()],
            "volume": volume,
            "due": self.monday + timedelta(7 * weeks - 3),
            "outsourcing": "whole",
            "outsource_cost": 120 * volume,
        }
        append_rows(self.folder / "tasks.csv", [order])
        return "Rush order"
