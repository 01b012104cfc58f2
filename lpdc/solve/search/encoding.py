"""From a Problem to the search's memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lpdc.domain import IDLE, UNPLANNED, Outsourcing, Problem
from lpdc.solve.search import layout
from lpdc.solve.search.layout import NOBODY, Records, Search

_EDITS_PER_PERIOD = 256  # no move makes more
_OUT_OF_REACH = 1e12  # hours of experience


def hour_value(problem: Problem) -> float:
    """What an hour of work is typically worth. It sets the scale of temperatures and penalties."""
    tasks, workers = problem.tasks, problem.workers
    for prices in (
        (tasks.outsource_cost / tasks.volume)[tasks.outsourcing != Outsourcing.NO],
        2 * (workers.period_cost + workers.hire_cost / 4)[workers.temporary] / cell_hours(problem),
        2 * tasks.late_cost[np.isfinite(tasks.late_cost)] / cell_hours(problem),
        np.array([10 * problem.change_cost / cell_hours(problem)]),
    ):
        if (prices > 0).any():
            return float(np.median(prices[prices > 0]))
    return 1.0


def cell_hours(problem: Problem) -> float:
    """The work that one worker-period typically holds."""
    volume = problem.tasks.volume
    return float(np.minimum(volume, problem.hours_per_period).mean()) if len(volume) else 1.0


def _flatten(owners: Records, name: str, groups: Sequence[Sequence[Any]], start: int = 0) -> list:
    """Join each owner's list into one, and note in `owners` where each lies."""
    lengths = np.array([len(group) for group in groups], dtype=np.int64)
    owners[f"{name}_to"] = start + np.cumsum(lengths)
    owners[f"{name}_from"] = owners[f"{name}_to"] - lengths
    return [item for group in groups for item in group]


def _grouped(count: int, pairs: Sequence[tuple[int, Any]]) -> list[list[Any]]:
    groups: list[list[Any]] = [[] for _ in range(count)]
    for owner, item in pairs:
        groups[owner].append(item)
    return groups


def _encode_tasks(problem: Problem) -> tuple[Records, Records, Records]:
    given, count, periods = problem.tasks, len(problem.tasks), problem.periods
    tasks = np.zeros(count, layout.TASK)
    tasks["volume"], tasks["skill"] = given.volume, given.skill
    tasks["outsourcing"] = np.where(given.must_outsource, Outsourcing.WHOLE, given.outsourcing)
    buyable = tasks["outsourcing"] != Outsourcing.NO
    tasks["price"] = np.where(buyable, given.outsource_cost, 0.0)
    tasks["hour_value"] = np.where(buyable, tasks["price"] / given.volume, hour_value(problem))
    tasks["lead"] = np.minimum(given.outsource_periods, 2**24)
    tasks["late_cost"] = np.where(np.isinf(given.late_cost), 0.0, given.late_cost)
    tasks["ready"] = np.clip(given.ready, 1, periods + 1) - 1
    tasks["earliest_finish"] = np.clip(given.earliest_finish, 1, periods + 1) - 1
    tasks["due"] = np.minimum(given.due, periods) - 1
    tasks["deadline"] = problem.deadline - 1

    lagged = [(a, b, min(lag, periods)) for a, b, lag, _ in problem.precedences]
    before = _grouped(count, [(b, (a, lag)) for a, b, lag in lagged])
    after = _grouped(count, [(a, (b, lag)) for a, b, lag in lagged])
    links = _flatten(tasks, "before", before)
    links += _flatten(tasks, "after", after, start=len(links))
    opens, closes = tasks["ready"].tolist(), tasks["deadline"].tolist()
    for task in problem.task_order:
        opens[task] = max([opens[task], *(opens[a] + 1 + lag for a, lag in before[task])])
    for task in reversed(problem.task_order):
        closes[task] = min([closes[task], *(closes[b] - 1 - lag for b, lag in after[task])])
    tasks["opens"], tasks["closes"] = opens, np.where(given.must_outsource, -1, closes)

    pins = [
        (p.task, (p.worker, max(p.first, 1) - 1, min(p.last, periods) - 1)) for p in problem.pins
    ]
    pinned = _flatten(tasks, "pins", _grouped(count, pins))
    return tasks, np.array(links, layout.LINK), np.array(pinned, layout.PIN)


def _encode_workers(problem: Problem) -> tuple[Records, Records]:
    workers = np.zeros(len(problem.workers), layout.WORKER)
    for column in ("hire_cost", "period_cost", "temporary", "under_contract"):
        workers[column] = getattr(problem.workers, column)
    goals = []
    for worker, skill, efficiency, due in problem.goals:
        needed = problem.skills.curves[skill].experience_for(efficiency - 1e-9)
        periods = problem.periods if due is None else min(max(due, 0), problem.periods)
        goals.append((worker, (min(needed, _OUT_OF_REACH), worker, skill, periods)))
    return workers, np.array(_flatten(workers, "goals", _grouped(len(workers), goals)), layout.GOAL)


def _encode_skills(problem: Problem) -> dict[str, Records]:
    count, curves = len(problem.skills), problem.skills.curves
    skills = np.zeros(count, layout.SKILL)
    skills["ceiling"] = [curve.ceiling for curve in curves]
    skills["mastery"] = [curve.experience_for(curve.ceiling) for curve in curves]
    skills["transfer_cap"] = problem.skills.transfer_cap
    pieces = _flatten(skills, "pieces", [curve.rising_pieces() for curve in curves])
    sources = _grouped(count, [(b, (share, a)) for a, b, share in problem.transfers])

    own_tasks = _grouped(count, [(skill, task) for task, skill in enumerate(problem.tasks.skill)])
    kin = [list(tasks) for tasks in own_tasks]
    for a, b, _ in problem.transfers:
        for skill, other in ((a, b), (b, a)):
            if len(own_tasks[skill]) < 3:  # otherwise its own tasks are the better guide
                kin[skill] += own_tasks[other][:8]
    effective = problem.effective_experience(problem.experience)
    ranked = np.argsort(-effective, axis=0, kind="stable").T
    staff = [order[problem.qualified[order, skill]].tolist() for skill, order in enumerate(ranked)]

    aptitudes = np.zeros(problem.experience.shape, layout.APTITUDE)
    aptitudes["own"], aptitudes["moved"] = problem.experience, effective - problem.experience
    aptitudes["qualified"] = problem.qualified
    return {
        "skills": skills,
        "aptitudes": aptitudes,
        "pieces": np.array(pieces, layout.PIECE),
        "sources": np.array(_flatten(skills, "sources", sources), layout.SOURCE),
        "kin": np.array(_flatten(skills, "kin", kin), np.int32),
        "staff": np.array(_flatten(skills, "staff", staff), np.int32),
    }


def encode(problem: Problem, rng: np.random.Generator) -> Search:
    """A search that holds the empty plan."""
    tasks, links, pins = _encode_tasks(problem)
    workers, goals = _encode_workers(problem)
    skill_arrays = _encode_skills(problem)
    cells = np.zeros(problem.hours.shape, layout.CELL)
    cells["hours"], cells["task"] = problem.hours, IDLE
    cells["previous"] = UNPLANNED if problem.previous is None else problem.previous
    control = np.zeros(1, layout.CONTROL)
    control["learning"] = len(skill_arrays["pieces"]) > 0
    control["cell_hours"], control["change_cost"] = cell_hours(problem), problem.change_cost
    control["best_cost"] = np.inf
    totals = np.zeros(2, layout.TOTALS)
    totals["changes"] = np.count_nonzero(cells["previous"] >= 0)
    return Search(
        tasks=tasks,
        workers=workers,
        links=links,
        pins=pins,
        goals=goals,
        **skill_arrays,
        cells=cells,
        holder=np.full((len(tasks), problem.periods), NOBODY, np.int32),
        task_states=np.zeros(len(tasks), layout.TASK_STATE),
        worker_states=np.zeros(len(workers), layout.WORKER_STATE),
        totals=totals,
        cell_log=np.zeros(4 * cells.size + _EDITS_PER_PERIOD * problem.periods, layout.CELL_ENTRY),
        task_log=np.zeros(len(tasks), layout.TASK_STATE),
        logged_tasks=np.zeros(len(tasks), np.int32),
        worker_log=np.zeros(len(workers), layout.WORKER_STATE),
        logged_workers=np.zeros(len(workers), np.int32),
        best_task=np.full(cells.shape, IDLE, np.int32),
        best_work=np.zeros(cells.shape),
        control=control,
        random_state=rng.integers(2**63, size=1, dtype=np.uint64),
        move_deck=np.zeros(256, np.int32),
        needy=np.zeros(len(tasks), np.int32),
        focus=np.zeros(len(tasks), np.int32),
        queue=np.zeros(len(tasks), np.int32),
        gained=np.zeros(len(problem.skills)),
        withdrawn=np.zeros(len(tasks)),
    )
