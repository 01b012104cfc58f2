"""A simulated workplace that follows each week's plan, imperfectly, and logs what it did."""

import shutil
import tempfile
import zlib
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from lpdc import replan
from lpdc.domain import Plan, Problem
from lpdc.ingest import Case, read_settings
from lpdc.learning import Fit
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves, load
from lpdc.pipeline.planning import solve_situation
from lpdc.solve.result import SolveOptions

NOISE = 0.1  # relative standard deviation of a week's output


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
    case, previous = load(folder, as_of), folder / "previous"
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
        problem, plan, tasks = run.problem, run.plan, run.problem.tasks
        efficiency, records = problem.efficiency(problem.experience), []
        for row in np.flatnonzero(plan.step == 1):
            worker, task = plan.worker[row], plan.task[row]
            name, skill = problem.workers.names[worker], tasks.skill[task]
            pace = efficiency[worker, skill] * self._luck(name)
            left = tasks.volume[task] * (1 - plan.outsourced_share[task])
            output = min(problem.hours[worker, 0] * pace, left)
            self.done[tasks.names[task]] += output
            records.append(
                {"worker": name, "task": tasks.names[task], "date": self.monday + timedelta(4)}
                | {"skill": problem.skills.names[skill], "hours": output / pace, "output": output}
            )
        if records:
            append_rows(self.folder / "history.csv", records)
        self._pay(problem, plan)
        self.monday += timedelta(7)

    def _luck(self, worker: str) -> float:
        """Depends on the worker and the week alone, so that rival plans meet the same luck."""
        rng = np.random.default_rng(
            [self.seed, zlib.crc32(worker.encode()), self.monday.toordinal()]
        )
        return float(rng.lognormal(-(NOISE**2) / 2, NOISE))

    def _pay(self, problem: Problem, plan: Plan) -> None:
        tasks, workers = problem.tasks, problem.workers
        free = (tasks.ready <= 1) & ~tasks.must_outsource
        free[[link.successor for link in problem.precedences]] = False
        for task in np.flatnonzero(free & (plan.outsourced_share > 0)):
            self.bought[tasks.names[task]] += plan.outsourced_share[task] * tasks.volume[task]
            self.spent += plan.outsourced_share[task] * tasks.outsource_cost[task]
        for worker, first, _ in plan.contracts:
            if first == 1:
                self.spent += workers.hire_cost[worker] + workers.period_cost[worker]

    def fall_ill(self, run: Run, weeks: int = 2) -> str:
        """From this Monday, the member of staff with the most work in those weeks is away."""
        plan, workers = run.plan, run.problem.workers
        soon = (plan.step > 1) & (plan.step <= weeks + 1) & ~workers.temporary[plan.worker]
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
