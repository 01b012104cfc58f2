"""A simulated workplace that follows each week's plan, imperfectly, and logs what it did."""

import shutil
import tempfile
import zlib
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from lpdc import replan
from lpdc.domain import Plan, Problem
from lpdc.domain.timing import limits, plan_timing, supplier_time
from lpdc.ingest import Case, read_case, read_settings, validate
from lpdc.learning import Fit
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves
from lpdc.pipeline.planning import solve_situation
from lpdc.replan.ledger import FINISHED_SHARE
from lpdc.replan.state import read_state
from lpdc.solve.result import SolveOptions

NOISE = 0.1  # relative standard deviation of a week's output
NOT_YET = 10**9  # as a step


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


def _run(case: Case, fit: Fit, previous: Path, options: SolveOptions, afresh: bool) -> Run:
    situation = replan.pick_up(case, fit, previous, afresh=afresh)
    solved = solve_situation(situation, options, Hooks())
    plan = solved.result.plan
    return Run(case, fit, situation, solved, plan and replan.record(situation, solved, plan))


def run_plan(folder: Path, as_of: date | None, options: SolveOptions, afresh: bool = False) -> Run:
    """The planning stages of `lpdc plan`. The state is kept in a folder inside the case's."""
    previous = folder / "previous"
    state = read_state(previous)
    slots = state.slots if state.auto_slots else None
    case = validate(read_case(folder), as_of, previous_slots=slots)
    run = _run(case, fit_curves(case), previous, options, afresh)
    if run.record is not None:
        previous.mkdir(exist_ok=True)
        run.record.save(previous)
    return run


def append_rows(path: Path, rows: list[dict[str, object]]) -> None:
    text = pl.DataFrame(rows).cast(pl.String)
    parts = [pl.read_csv(path, infer_schema=False), text] if path.exists() else [text]
    pl.concat(parts, how="diagonal").write_csv(path)


class ShopFloor:
    """Keeps its own books of the work done, the work bought and the money spent."""

    def __init__(self, case: Path, folder: Path, seed: int) -> None:
        """Works on a copy of a case whose weeks have a `start` date."""
        self.folder, self.seed = Path(shutil.copytree(case, folder)), seed
        self.monday: date = read_settings(folder).horizon.start
        self.done: Counter[str] = Counter()
        self.bought: Counter[str] = Counter()
        self.spent = 0.0

    def plan(self, options: SolveOptions, afresh: bool = False) -> Run:
        return run_plan(self.folder, self.monday, options, afresh)

    def work(self, run: Run) -> None:
        """Carry out the plan's first week, and move on to the next."""
        problem, plan, records = run.problem, run.plan, []
        start, finish = np.full((2, len(problem.tasks)), NOT_YET)
        planned_release = plan_timing(problem, plan).release
        for task in problem.task_order:
            ready, soonest = limits(problem, task, start, finish)
            if (release := max(ready, planned_release[task])) > problem.slots:
                continue
            share, delivered = plan.outsourced_share[task], release - 1
            if share > 0:
                self._order(problem, task, share)
                start[task] = release
                delivered += supplier_time(problem, plan.outsourced_share)[task]
            left, last = problem.tasks.volume[task] * (1 - share), 0
            rows = np.flatnonzero((plan.task == task) & (plan.step >= release))
            for row in sorted(rows[plan.step[rows] <= problem.slots], key=plan.step.__getitem__):
                if left > 0:
                    records.append(self._record(run, row, left))
                    left, last = left - records[-1]["output"], plan.step[row]
                    start[task] = min(start[task], last)
            if left <= (1 - FINISHED_SHARE) * problem.tasks.volume[task]:
                finish[task] = max(last, delivered, soonest)
        if records:
            append_rows(self.folder / "history.csv", records)
        hired = [worker for worker, first, _ in plan.contracts if first == 1]
        self.spent += (problem.workers.hire_cost + problem.workers.period_cost)[hired].sum()
        self.monday += timedelta(7)

    def _record(self, run: Run, row: int, left: float) -> dict[str, Any]:
        """Does the work of a row of the schedule, and pays for its hours."""
        problem, plan, workers = run.problem, run.plan, run.problem.workers
        worker, task, step = plan.worker[row], plan.task[row], int(plan.step[row])
        name, skill = workers.names[worker], problem.tasks.skill[task]
        pace = problem.efficiency(problem.experience)[worker, skill] * self._luck(name)
        hours, overtime = problem.hours[worker, step - 1], plan.overtime[row]
        output = min((hours + overtime) * pace, left)
        self.done[problem.tasks.names[task]] += output
        self.spent += hours * workers.hourly_cost[worker] + overtime * workers.overtime_cost[worker]
        return {
            "worker": name,
            "task": problem.tasks.names[task],
            "date": run.solved.calendar.ends(step).date(),
            "skill": problem.skills.names[skill],
            "hours": output / pace,
            "output": output,
        }

    def _luck(self, worker: str) -> float:
        """Depends on the worker and the week alone, so that rival plans meet the same luck."""
        rng = np.random.default_rng(
            [self.seed, zlib.crc32(worker.encode()), self.monday.toordinal()]
        )
        return float(rng.lognormal(-(NOISE**2) / 2, NOISE))

    def _order(self, problem: Problem, task: int, share: float) -> None:
        tasks = problem.tasks
        if not tasks.must_outsource[task]:  # else it is with the supplier already
            self.bought[tasks.names[task]] += share * tasks.volume[task]
            self.spent += share * tasks.outsource_cost[task]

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
