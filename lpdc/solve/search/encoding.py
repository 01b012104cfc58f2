"""From a Problem to the search's memory."""

import heapq
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from lpdc.domain import IDLE, UNPLANNED, Goal, LinkKind, Outsourcing, Problem, TeamGoal
from lpdc.domain.arrays import Ints
from lpdc.domain.experience import needs_practice
from lpdc.domain.timing import pull_back, push_forward
from lpdc.solve.search import layout
from lpdc.solve.search.caution import Caution
from lpdc.solve.search.layout import MOST_LIFTED, NOBODY, SAMPLES, SPARE_MEMBERS, Records, Search
from lpdc.solve.tie_breaks import finish_weights, needed_by, usual_steps

_OUT_OF_REACH = 1e12  # hours of experience
_MOST_UNITS = 8  # of an equipment; with more, a forecast of delays takes one to be free
_FAR = 2**24  # steps; sums of a few still fit the records


def hour_value(problem: Problem) -> float:
    """What an hour of work is typically worth. It sets the scale of temperatures and penalties."""
    tasks, workers = problem.tasks, problem.workers
    period_hours = cell_hours(problem) * problem.slots
    for prices in (
        (tasks.outsource_cost / tasks.volume)[tasks.outsourcing != Outsourcing.NO],
        2 * (workers.period_cost + workers.hire_cost / 4)[workers.temporary] / period_hours,
        np.append(workers.hourly_cost, workers.overtime_cost[workers.overtime_hours > 0]),
        2 * tasks.late_cost[np.isfinite(tasks.late_cost)] / period_hours,
        np.array([10 * problem.change_cost / cell_hours(problem)]),
    ):
        if (prices > 0).any():
            return float(np.median(prices[prices > 0]))
    return 1.0


def cell_hours(problem: Problem) -> float:
    """The work that one worker's step typically holds."""
    volume = problem.tasks.volume
    return float(np.minimum(volume, problem.slot_hours).mean()) if len(volume) else 1.0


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


def _by_urgency(problem: Problem, needed: Ints) -> list[int]:
    """All tasks, predecessors first and otherwise the one that is needed soonest."""
    graph = {task: [link.predecessor for link in to] for task, to in enumerate(problem.links_to)}
    sorter, order = TopologicalSorter(graph), []
    waiting: list[tuple[int, int]] = []
    sorter.prepare()
    while sorter.is_active():
        for task in sorter.get_ready():
            heapq.heappush(waiting, (int(needed[task]), task))
        order.append(heapq.heappop(waiting)[1])
        sorter.done(order[-1])
    return order


def _encode_dates(problem: Problem, tasks: Records) -> None:
    given, steps = problem.tasks, problem.steps
    tasks["ready"] = np.clip(given.ready, -_FAR, steps + 1) - 1
    tasks["earliest_finish"] = np.clip(given.earliest_finish, 1, steps + 1) - 1
    tasks["due"] = np.clip(given.due, -_FAR, steps) - 1
    tasks["deadline"] = np.maximum(problem.deadline, -_FAR) - 1
    tasks["needed_by"] = np.maximum(needed_by(problem), -_FAR) - 1
    tasks["finish_weight"] = finish_weights(problem)
    opens = push_forward(problem, lambda _, release, finish: (release, finish)).release
    tasks["opens"] = np.clip(opens, 1, steps + 1) - 1
    closes = pull_back(problem, problem.deadline, lambda _, finish: finish)[1]
    tasks["closes"] = np.where(given.must_outsource, 0, np.maximum(closes, 0)) - 1
    for task, equipment, units in problem.needs:
        if units > problem.equipment.count[equipment]:
            tasks["closes"][task] = -1


def _encode_tasks(problem: Problem) -> dict[str, Records]:
    given, count = problem.tasks, len(problem.tasks)
    tasks = np.zeros(count, layout.TASK)
    for column in ("volume", "skill", "min_workers", "max_workers", "handover"):
        tasks[column] = getattr(given, column)
    tasks["outsourcing"] = np.where(given.must_outsource, Outsourcing.WHOLE, given.outsourcing)
    buyable = tasks["outsourcing"] != Outsourcing.NO
    tasks["hour_value"] = np.where(
        buyable, given.outsource_cost / given.volume, hour_value(problem)
    )
    tasks["lead"] = np.minimum(problem.supplier_steps, _FAR)
    tasks["late_cost"] = np.where(np.isinf(given.late_cost), 0.0, given.late_cost)
    tasks["needs_company"] = (given.min_workers > 1) | problem.supervised[:, given.skill].any(0)
    _encode_dates(problem, tasks)

    lagged = [(a, b, min(max(lag, -_FAR), _FAR), kind) for a, b, lag, kind in problem.precedences]
    tasks["leads_starts"][[a for a, _, _, kind in lagged if kind == LinkKind.SS]] = 1
    before = _grouped(count, [(b, (a, lag, kind)) for a, b, lag, kind in lagged])
    after = _grouped(count, [(a, (b, lag, kind)) for a, b, lag, kind in lagged])
    links = _flatten(tasks, "before", before)
    links += _flatten(tasks, "after", after, start=len(links))
    pins = [
        (task, (worker, max(first, 1) - 1, min(last, problem.steps) - 1))
        for worker, task, first, last in problem.pins
    ]
    needs = [(task, (equipment, units)) for task, equipment, units in problem.needs]
    return {
        "tasks": tasks,
        "links": np.array(links, layout.LINK),
        "pins": np.array(_flatten(tasks, "pins", _grouped(count, pins)), layout.PIN),
        "needs": np.array(_flatten(tasks, "needs", _grouped(count, needs)), layout.NEED),
        "by_urgency": np.array(_by_urgency(problem, tasks["needed_by"]), np.int32),
    }


def _encode_workers(problem: Problem) -> Records:
    given, workers = problem.workers, np.zeros(len(problem.workers), layout.WORKER)
    for column in ("hire_cost", "period_cost", "hourly_cost", "temporary", "under_contract"):
        workers[column] = getattr(given, column)
    hours = np.maximum(given.hours_per_period, 1e-9)
    workers["contract_rate"] = given.temporary * given.period_cost / hours / 2  # half is idle time
    workers["overtime"] = given.overtime_hours / problem.slots
    workers["overtime_pay"] = workers["overtime"] * given.overtime_cost
    workers["first_goal"], workers["unsaved"] = NOBODY, 1
    return workers


def _encode_goals(problem: Problem, forecasting: bool) -> dict[str, Records]:
    def experience_for(worker: int, skill: int, efficiency: float) -> float:
        level = (efficiency - 1e-9) / problem.pace[worker, skill]
        return min(problem.skills.curves[skill].experience_for(level), _OUT_OF_REACH)

    def facts(goal: Goal | TeamGoal) -> tuple[int, int, int, bool]:
        end = problem.last_step(problem.goal_period(goal))
        return goal.skill, end, 0, forecasting and needs_practice(problem, goal)

    goals = [(experience_for(*goal[:3]), goal.worker, *facts(goal)) for goal in problem.goals]
    teams, places, candidates = np.zeros(len(problem.team_goals), layout.TEAM_GOAL), [], []
    for goal in problem.team_goals:
        members = problem.team_of(goal).tolist()
        able = [(experience_for(w, goal.skill, goal.efficiency), 1.0, 0.0, w) for w in members]
        lacking = [(_OUT_OF_REACH, 1.0, 0.0, 0)] * (goal.workers - len(members))
        candidates.append(able + lacking)
        places.append([(0.0, 0, *facts(goal))] * goal.workers * bool(len(problem.workers)))
    goals += _flatten(teams, "goals", places, start=len(goals))
    candidate_list = _flatten(teams, "candidates", candidates)
    return {
        "goals": np.array(goals, layout.GOAL),
        "team_goals": teams[teams["goals_from"] < teams["goals_to"]],
        "candidates": np.array(candidate_list, layout.CANDIDATE),
    }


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
    speed = problem.efficiency(problem.experience)
    wage = problem.workers.hourly_cost[:, None] / hour_value(problem)
    ranked = np.argsort((1 + wage) / speed, axis=0, kind="stable").T
    staff = [order[problem.qualified[order, skill]].tolist() for skill, order in enumerate(ranked)]

    aptitudes = np.zeros(problem.experience.shape, layout.APTITUDE)
    aptitudes["own"], aptitudes["speed"] = problem.experience, speed
    aptitudes["moved"] = problem.effective_experience(problem.experience) - problem.experience
    for column in ("qualified", "supervised", "pace"):
        aptitudes[column] = getattr(problem, column)
    return {
        "skills": skills,
        "aptitudes": aptitudes,
        "pieces": np.array(pieces, layout.PIECE),
        "sources": np.array(_flatten(skills, "sources", sources), layout.SOURCE),
        "retained": problem.skills.retention[:, None] ** np.arange(problem.periods + 1),
        "kin": np.array(_flatten(skills, "kin", kin), np.int32),
        "staff": np.array(_flatten(skills, "staff", staff), np.int32),
    }


def _encode_control(
    problem: Problem, tasks: Records, learning: bool, caution: Caution | None
) -> Records:
    control = np.zeros(1, layout.CONTROL)
    control["slots"], control["learning"] = problem.slots, learning
    control["fading"] = learning and np.isfinite(problem.skills.half_life).any()
    control["has_crews"] = tasks["needs_company"].any()
    control["has_overtime"] = problem.overtime.any()
    control["cell_hours"], control["hour_value"] = cell_hours(problem), hour_value(problem)
    control["stretch_steps"] = usual_steps(problem).mean() if len(tasks) else 1
    control["change_cost"], control["best_cost"] = problem.change_cost, np.inf
    if caution is not None:
        control["forecasting"] = True
        control["risk_price"], control["switch_cost"] = caution.risk_price, caution.switch_cost
    return control


def _encode_forecast(problem: Problem, caution: Caution | None) -> dict[str, Records]:
    workers, tasks, counts = problem.hours, len(problem.tasks), problem.equipment.count
    if caution is None:
        workers, tasks, counts = workers[:0], 0, counts[:0]
    dates, overruns = np.zeros(tasks, layout.DATE), np.zeros((tasks, SAMPLES), np.float32)
    if caution is not None:
        dates["allowed"], dates["earlier"] = caution.allowed, caution.earlier
        overruns[:] = caution.overruns
    rosters, pools = np.zeros(len(workers), layout.ROSTER), np.zeros(len(counts), layout.POOL)
    edges = [np.flatnonzero(np.diff(hours == 0, prepend=False, append=False)) for hours in workers]
    breaks = _flatten(rosters, "breaks", [list(map(tuple, e.reshape(-1, 2))) for e in edges])
    units = _flatten(pools, "units", [range(n if n <= _MOST_UNITS else 0) for n in counts])
    return {
        "dates": dates,
        "overruns": overruns,
        "rosters": rosters,
        "breaks": np.array(breaks, layout.BREAK),
        "pools": pools,
        "units": np.zeros(len(units), layout.UNIT),
        "times": np.zeros((1 + 2 * len(workers) + 3 * tasks + len(units), SAMPLES), np.float32),
        "first_to_finish": np.zeros(problem.steps, np.int32),
    }


def encode(problem: Problem, rng: np.random.Generator, caution: Caution | None = None) -> Search:
    """A search that holds the empty plan. With `caution` it forecasts delays."""
    facts = _encode_tasks(problem) | _encode_skills(problem)
    facts |= _encode_goals(problem, caution is not None)
    tasks, workers, steps = len(problem.tasks), len(problem.workers), problem.steps
    cells = np.zeros((workers, steps), layout.CELL)
    cells["hours"], cells["task"] = problem.hours, IDLE
    cells["previous"] = UNPLANNED if problem.previous is None else problem.previous
    totals = np.zeros(3, layout.TOTALS)
    totals["changes"] = np.count_nonzero(cells["previous"] >= 0)
    involvement, states = np.zeros((tasks, workers), np.int32), np.zeros(tasks, layout.TASK_STATE)
    for worker, task in problem.owners:  # as if by a step before the plan
        involvement[task, worker] = not problem.tasks.handover[task]
    states["people"] = involvement.sum(axis=1)
    team_size = min(problem.tasks.max_workers.max(initial=1), workers) + SPARE_MEMBERS
    return Search(
        **facts,
        **_encode_forecast(problem, caution),
        workers=_encode_workers(problem),
        cells=cells,
        holder=np.full((tasks, steps), NOBODY, np.int16),
        involvement=involvement,
        free_units=np.repeat(problem.equipment.count[:, None], steps, axis=1).astype(np.int64),
        task_states=states,
        worker_states=np.zeros(workers, layout.WORKER_STATE),
        totals=totals,
        cell_log=np.zeros(cells.size, layout.CELL_ENTRY),
        task_log=np.zeros(tasks, layout.TASK_STATE),
        logged_tasks=np.zeros(tasks, np.int32),
        worker_log=np.zeros(workers, layout.WORKER_STATE),
        logged_workers=np.zeros(workers, np.int32),
        best=np.zeros(cells.shape, layout.SAVED_CELL),
        control=_encode_control(problem, facts["tasks"], len(facts["pieces"]) > 0, caution),
        random_state=rng.integers(2**63, size=1, dtype=np.uint64),
        move_deck=np.zeros(1024, np.int32),
        needy=np.zeros(tasks, np.int32),
        focus=np.zeros(tasks, np.int32),
        queue=np.zeros(tasks, np.int32),
        gained=np.zeros(len(problem.skills), layout.GAIN),
        withdrawn=np.zeros(tasks),
        lifted=np.zeros(MOST_LIFTED, layout.LIFTED),
        teams=np.zeros((MOST_LIFTED, team_size), layout.MEMBER),
        lift_status=np.zeros(tasks, np.int8),
        placements=np.zeros(team_size * steps, layout.PLACEMENT),
    )
