"""A plan as the shop floor gets it: a list of work for each person, and what is urgent."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lpdc.domain import Goal, LinkKind, Plan, Problem, TeamGoal
from lpdc.domain.arrays import TOLERANCE, Floats, Ints
from lpdc.domain.experience import goal_efficiencies, needs_practice, row_capacities
from lpdc.domain.timing import Timing, allowed_by, plan_timing, pull_back
from lpdc.explain.risk import layout
from lpdc.explain.risk.layout import NONE, Instructions, Records
from lpdc.explain.risk.variation import DAY_HOURS, FORM_DAYS, Variation

Pair = tuple[int, int]  # worker and skill

_OVERRUN_SHARE, _LEAST_OVERRUN = 0.25, 2  # of the horizon, and periods: how far a replay goes on


@dataclass
class _Part:
    task: int
    crew: tuple[int, ...]
    first: int  # step
    last: int
    work: float


def replayed_steps(problem: Problem) -> int:
    """The horizon and some time after it, so that late work shows how late it is."""
    more = max(math.ceil(_OVERRUN_SHARE * problem.periods), _LEAST_OVERRUN)
    return problem.last_step(problem.periods + more)


def goal_candidates(problem: Problem) -> list[tuple[Goal | TeamGoal, list[int]]]:
    """Each goal, then each team goal, with the workers who can meet it."""
    return [
        *((goal, [goal.worker]) for goal in problem.goals),
        *((goal, problem.team_of(goal).tolist()) for goal in problem.team_goals),
    ]


def instructions(problem: Problem, plan: Plan, variation: Variation) -> Instructions:
    parts, timing = _parts(problem, plan), plan_timing(problem, plan)
    judged = [
        ((worker, goal.skill), problem.last_step(problem.goal_period(goal)))
        for goal, workers in goal_candidates(problem)
        for worker in workers
    ]
    skill = problem.tasks.skill.tolist()
    worked = [(worker, skill[part.task]) for part in parts for worker in part.crew]
    number, aptitudes, sources = _aptitudes(problem, worked + [p for p, _ in judged])

    tasks = _tasks(problem, plan, parts)
    tasks["urgency"] = _urgency(problem, plan, timing, judged)
    links = _links(problem, plan, timing, tasks)
    needs = sorted(problem.needs)
    _set_spans(tasks, "needs", [need.task for need in needs])

    learning = _learning(problem, plan)
    seats = _records(
        layout.SEAT,
        part=[n for n, part in enumerate(parts) for _ in part.crew],
        worker=[worker for worker, _ in worked],
        aptitude=[number[pair] for pair in worked],
        leads=[not problem.supervised[pair] for pair in worked],
        learns=[pair in learning for pair in worked],
        effort=_efforts(problem, plan, parts, learning),
    )
    part_records = _part_records(problem, parts, _practising(problem, plan))
    _set_spans(part_records, "seats", seats["part"])
    workers = _records(layout.WORKER, seat=np.full(len(problem.workers), NONE), task=NONE)
    _set_spans(workers, "list", seats["worker"])
    hours = _hours(problem, plan)
    return Instructions(
        tasks=tasks,
        parts=part_records,
        seats=seats,
        lists=np.lexsort((part_records["planned"][seats["part"]], seats["worker"])),
        workers=workers,
        aptitudes=aptitudes,
        sources=sources,
        skills=_skills(problem, variation),
        points=np.concatenate([np.zeros(0), *variation.points]),
        links=links,
        needs=_records(
            layout.NEED, equipment=[n.equipment for n in needs], units=[n.units for n in needs]
        ),
        equipment=problem.equipment.count.astype(np.int64),
        checks=_records(
            layout.CHECK, time=[t for _, t in judged], aptitude=[number[p] for p, _ in judged]
        ),
        hours=hours,
        steady_until=_steady_until(hours),
        pauses=_pauses(problem, [time for _, time in judged]),
        day=DAY_HOURS / problem.slot_hours,
        days_of_form=FORM_DAYS,
    )


def _records(dtype: np.dtype[Any], **columns: Any) -> Records:
    """As many as the first column is long."""
    records = np.zeros(len(next(iter(columns.values()))), dtype)
    for name, values in columns.items():
        records[name] = values
    return records


def _set_spans(records: Records, name: str, owners: Any) -> None:
    """For a list that is sorted by its owners."""
    counts = np.bincount(np.asarray(owners, dtype=np.int64), minlength=len(records))
    records[f"{name}_to"] = np.cumsum(counts)
    records[f"{name}_from"] = np.cumsum(counts) - counts


def _crews(plan: Plan) -> Iterator[_Part]:
    """A part for each step of each task."""
    order = np.lexsort((plan.worker, plan.step, plan.task))
    columns = (plan.task, plan.step, plan.worker, plan.work)
    cells = defaultdict(list)
    for task, step, worker, work in zip(*(c[order].tolist() for c in columns), strict=True):
        cells[task, step].append((worker, work))
    for (task, step), rows in cells.items():
        crew, works = zip(*rows, strict=True)
        yield _Part(task, crew, step, step, sum(works))


def _parts(problem: Problem, plan: Plan) -> list[_Part]:
    """A part goes on over steps in which all of its crew are off."""
    parts: list[_Part] = []
    for new in _crews(plan):
        old = parts[-1] if parts else None
        if (
            old
            and (old.task, old.crew) == (new.task, new.crew)
            and not any(problem.hours[w, old.last : new.first - 1].any() for w in new.crew)
        ):
            old.last, old.work = new.last, old.work + new.work
        else:
            parts.append(new)
    return parts


def _learning(problem: Problem, plan: Plan) -> set[Pair]:
    """Those who reach a goal through the plan's work."""
    before = problem.efficiency(problem.experience)
    pairs = set()
    for goal, workers in goal_candidates(problem):
        after, least = goal_efficiencies(problem, plan, goal), goal.efficiency - TOLERANCE
        pairs |= {(w, goal.skill) for w in workers if before[w, goal.skill] < least <= after[w]}
    return pairs


def _practising(problem: Problem, plan: Plan) -> set[Pair]:
    """Those whose practice in a skill that fades is needed for a goal."""
    pairs = set()
    for goal, workers in goal_candidates(problem):
        if problem.skills.retention[goal.skill] < 1 and needs_practice(problem, goal):
            meets = goal_efficiencies(problem, plan, goal) >= goal.efficiency - TOLERANCE
            pairs |= {(worker, goal.skill) for worker in workers if meets[worker]}
    return pairs


def _efforts(problem: Problem, plan: Plan, parts: list[_Part], learning: set[Pair]) -> list[float]:
    """By seat: where the plan has someone leave work to a learner, so does the replay."""
    if not learning or all(len(part.crew) == 1 for part in parts):
        return [1.0 for part in parts for _ in part.crew]
    work, capacity = plan.work_grid(problem), np.zeros(problem.hours.shape)
    capacity[plan.worker, plan.step - 1] = row_capacities(problem, plan)
    efforts: list[float] = []
    for part in parts:
        cells = np.s_[list(part.crew), part.first - 1 : part.last]
        used = work[cells].sum(axis=1) / capacity[cells].sum(axis=1)
        learns = np.array([(w, problem.tasks.skill[part.task]) in learning for w in part.crew])
        efforts += (
            (used / used[learns].max()).clip(max=1).tolist() if learns.any() else [1.0] * len(used)
        )
    return efforts


def _part_records(problem: Problem, parts: list[_Part], practising: set[Pair]) -> Records:
    records = _records(
        layout.PART,
        task=[part.task for part in parts],
        planned=[p.first - 1 for p in parts],
        ends=[p.last for p in parts],
    )
    later: dict[int, float] = defaultdict(float)
    pinned = {(pin.worker, pin.task) for pin in problem.pins}
    for record, part in zip(records[::-1], reversed(parts), strict=True):
        record["leaves"] = later[part.task]
        later[part.task] += part.work
        skill = problem.tasks.skill[part.task]
        if any((w, part.task) in pinned for w in part.crew):
            record["earliest"] = record["planned"]
        elif any((w, skill) in practising for w in part.crew):  # earlier practice would fade
            record["earliest"] = problem.first_step(problem.period_of(part.first)) - 1
    return records


def _tasks(problem: Problem, plan: Plan, parts: list[_Part]) -> Records:
    tasks = problem.tasks
    work = np.bincount(plan.task, plan.work, minlength=len(tasks))
    records = _records(
        layout.TASK,
        left=work,
        rounding=TOLERANCE * work,
        release=np.maximum(tasks.ready - 1, 0),
        start=math.inf,
        finish=np.where(tasks.earliest_finish > 1, tasks.earliest_finish, 0),
        supplier_time=plan.outsourced_share * problem.supplier_steps,
        skill=tasks.skill,
        bought=plan.outsourced_share > 0,
        fewest=tasks.min_workers,
        running=NONE,
        releases_awaited=1,  # the plan's beginning
        finishes_awaited=1 + (work > 0),  # its release, and its staff's work
    )
    _set_spans(records, "parts", [part.task for part in parts])
    return records


def _links(problem: Problem, plan: Plan, timing: Timing, tasks: Records) -> Records:
    """Also notes in `tasks` what each of them waits for.

    Nobody can foresee when a lead (a negative lag) allows a task to begin. So it is released when
    the plan says, and a late predecessor delays its finish instead.
    """
    links, rows = sorted(problem.precedences), []
    length = _least_lengths(problem, plan) if any(link.lag < 0 for link in links) else np.zeros(0)
    for link in links:
        before, after, lag, kind = link
        leads = lag < 0 and kind != LinkKind.FF
        if leads:
            release, _ = allowed_by(link, timing.start[before], timing.finish[before])
            tasks["release"][after] = max(tasks["release"][after], release - 1)
        holds_finish = leads or kind == LinkKind.FF
        tasks["finishes_awaited" if holds_finish else "releases_awaited"][after] += 1
        gap = lag + length[after] if leads else lag
        rows.append((gap, after, kind == LinkKind.SS, holds_finish))
    _set_spans(tasks, "links", [link.predecessor for link in links])
    return np.array(rows, layout.LINK)


def _least_lengths(problem: Problem, plan: Plan) -> Floats:
    """By task: the steps that its staff or its supplier need, without any pause."""
    cells, cell = np.unique(plan.task * problem.steps + plan.step - 1, return_inverse=True)
    used = np.bincount(cell, plan.work) / np.bincount(cell, row_capacities(problem, plan))
    staff = np.bincount(cells // problem.steps, used.clip(max=1), minlength=len(problem.tasks))
    return np.maximum(staff, plan.outsourced_share * problem.supplier_steps)


def _urgency(problem: Problem, plan: Plan, timing: Timing, judged: list[tuple[Pair, int]]) -> Ints:
    """By task: its rank, from 0, by the latest finish that keeps all dates and goals."""
    due = np.maximum(np.minimum(problem.tasks.due, problem.steps), plan.finish)
    for (worker, skill), time in judged:
        practice = plan.task[(plan.worker == worker) & (problem.tasks.skill[plan.task] == skill)]
        practice = practice[plan.finish[practice] <= time]
        due[practice] = np.minimum(due[practice], time)
    length = plan.finish - timing.start
    _, latest = pull_back(problem, due, lambda task, finish: finish - length[task])
    pinned = np.isin(np.arange(len(due)), [pin.task for pin in problem.pins])
    return np.argsort(np.lexsort((timing.start, latest, ~pinned)))


def _aptitudes(problem: Problem, used: Iterable[Pair]) -> tuple[dict[Pair, int], Records, Records]:
    """Those in use and those that transfer to them, with their numbers and their sources."""
    number = {pair: n for n, pair in enumerate(dict.fromkeys(used))}
    feeding, in_use = defaultdict(list), dict(number)
    for source, target, share in problem.transfers:
        feeding[target].append((source, share))
    owners, sources = [], []
    for (worker, skill), owner in in_use.items():
        for source, share in feeding[skill]:
            if (worker, source) in in_use or problem.experience[worker, source] > 0:
                owners.append(owner)
                sources.append((share, number.setdefault((worker, source), len(number))))
    pairs = tuple(np.array(list(number), dtype=np.int64).reshape(-1, 2).T)
    aptitudes = _records(
        layout.APTITUDE,
        own=problem.experience[pairs],
        pace=problem.pace[pairs],
        retention=problem.skills.retention[pairs[1]],
        worker=pairs[0],
        skill=pairs[1],
    )
    _set_spans(aptitudes, "sources", owners)
    return number, aptitudes, np.array(sources, layout.SOURCE)


def _skills(problem: Problem, variation: Variation) -> Records:
    skills = _records(
        layout.SKILL,
        transfer_cap=problem.skills.transfer_cap,
        noise=variation.daily_noise,
        form=variation.form,
    )
    counts = [len(points) for points in variation.points]
    _set_spans(skills, "points", np.repeat(np.arange(len(counts)), counts))
    return skills


def _hours(problem: Problem, plan: Plan) -> Floats:
    """A temporary worker does not come before the contract, but stays on to finish their work."""
    usual = problem.workers.hours_per_period[:, None] / problem.slots
    after = np.repeat(usual, replayed_steps(problem) - problem.steps, axis=1)
    hours = np.hstack([problem.hours + plan.overtime_grid(problem), after])
    for worker, first, _ in plan.contracts:
        hours[worker, : problem.first_step(first) - 1] = 0
    return hours


def _steady_until(hours: Floats) -> Floats:
    ends = np.where(np.diff(hours, append=-1) != 0, np.arange(1.0, hours.shape[1] + 1), np.inf)
    return np.ascontiguousarray(np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1])


def _pauses(problem: Problem, judged: list[int]) -> Floats:
    end, fading = replayed_steps(problem), (problem.skills.retention < 1).any()
    return np.unique([0.0, *judged, *(range(0, end, problem.slots) if fading else ()), end])
