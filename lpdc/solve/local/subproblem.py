"""A neighbourhood of a plan as a small Problem of its own, in which all else is held.

Any valid plan of it, merged back, gives a valid plan of the whole that differs in cost by as much.
What is held shows in three ways:

- A task that held workers are on too is cut into pieces, one for each gap between their steps.
- A link to or from a task that cannot move freely becomes a date.
- The equipment that held tasks use is taken by stand-in tasks.
"""

import math
from collections import defaultdict
from dataclasses import fields, replace
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from lpdc.domain import (
    IDLE,
    UNPLANNED,
    Curve,
    LinkKind,
    Need,
    Outsourcing,
    Pin,
    Plan,
    Precedence,
    Problem,
    Skills,
    Tasks,
    Workers,
)
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.experience import team_members
from lpdc.domain.timing import earliest_timing
from lpdc.solve.local.boundaries import Boundaries
from lpdc.solve.local.neighbourhoods import Neighbourhood

_STAND_IN = -1  # as the original of a task that is not in the whole problem


class _Piece(NamedTuple):
    """A task of the subproblem, and what the plan does with it."""

    original: int
    columns: dict[str, Any]
    rows: Ints  # of the plan
    share: float
    finish: int
    has_needs: bool = True


class Subproblem:
    def __init__(self, problem: Problem, plan: Plan, free: Neighbourhood) -> None:
        held_owners = np.array([o.task for o in problem.owners if not free.workers[o.worker]], int)
        self._room = problem.tasks.max_workers - np.bincount(
            held_owners, minlength=len(problem.tasks)
        )
        worked_on = np.bincount(plan.task, minlength=len(problem.tasks)) > 0
        open_to_staff = worked_on | (self._room >= problem.tasks.min_workers)
        free = free._replace(tasks=free.tasks & open_to_staff)
        self._whole, self._plan, self._free = problem, plan, free
        self._workers = np.flatnonzero(free.workers)
        self._place = np.cumsum(free.workers) - 1  # by worker of the whole problem
        self._mine = free.workers[plan.worker]  # by row
        self._shared = np.bincount(plan.task[~self._mine], minlength=len(problem.tasks)) > 0
        self._free_rows = np.flatnonzero(free.tasks[plan.task])
        self._limits = Boundaries(problem, plan, free.tasks, free.tasks & ~self._shared)
        for pin in problem.pins:
            if not free.workers[pin.worker]:
                self._limits.avoid(pin)
        self._pieces: list[_Piece] = []
        self._undivided: dict[int, int] = {}  # task -> its only piece
        self._links: list[Precedence] = []
        self._pins: list[Pin] = []
        self._needs: list[Need] = []
        self._stand_in_rows: list[tuple[int, int, int]] = []  # worker, step, piece
        self._stand_ins = 0  # workers
        for task in np.flatnonzero(free.tasks).tolist():
            (self._add_shared if self._shared[task] else self._add_undivided)(task)
        self._add_equipment()
        self._original = np.array([piece.original for piece in self._pieces], dtype=np.int64)
        self.problem, self.start = self._problem(), self._start()

    def merged(self, plan: Plan) -> Plan:
        """The whole plan, with this plan of the subproblem in it."""
        whole, real = self._whole, self._original != _STAND_IN
        held, new = self._plan.with_rows(~self._mine), plan.with_rows(real[plan.task])
        share, volume = self._plan.outsourced_share.copy(), whole.tasks.volume[self._original]
        part = self.problem.tasks.volume / volume
        buyable = real & (self.problem.tasks.outsourcing != Outsourcing.NO)
        share[self._original[buyable]] = (plan.outsourced_share * part)[buyable]
        task, step = np.r_[held.task, self._original[new.task]], np.r_[held.step, new.step]
        contracts = [each for each in held.contracts if not self._free.workers[each.worker]]
        contracts += [c._replace(worker=int(self._workers[c.worker])) for c in plan.contracts]
        finish, moved = self._plan.finish.copy(), self._tasks_that_may_move()
        finish[moved] = earliest_timing(whole, task, step, share, moved).finish[moved]
        return Plan(
            np.r_[held.worker, self._workers[new.worker]],
            step,
            task,
            np.r_[held.work, new.work],
            share,
            finish,
            tuple(sorted(contracts)),
            np.r_[held.overtime, new.overtime],
        )

    def pieces_of(self, tasks: list[int]) -> list[int]:
        """The subproblem's tasks that stand for these tasks of the whole."""
        return np.flatnonzero(np.isin(self._original, tasks)).tolist()

    def _tasks_that_may_move(self) -> list[int]:
        """The neighbourhood's, and all that wait for them."""
        tasks, waiting = set[int](), np.flatnonzero(self._free.tasks).tolist()
        while waiting:
            if (task := waiting.pop()) not in tasks:
                tasks.add(task)
                waiting += [link.successor for link in self._whole.links_from[task]]
        return sorted(tasks)

    def _rows_of(self, task: int) -> Ints:
        return self._free_rows[self._plan.task[self._free_rows] == task]

    def _add(self, piece: _Piece) -> int:
        self._pieces.append(piece)
        return len(self._pieces) - 1

    def _add_undivided(self, task: int) -> None:
        plan, limits, columns = self._plan, self._limits, _record(self._whole.tasks, task)
        columns["ready"], columns["earliest_finish"] = limits.ready[task], limits.soonest[task]
        columns["max_workers"] = self._room[task]  # an owner who is held keeps their place
        latest, markers = limits.latest_finish[task], []
        if latest <= max(columns["due"], 0) or math.isinf(columns["late_cost"]):
            if latest < self._whole.deadline[task]:
                columns["due"], columns["late_cost"] = latest, math.inf
        elif latest < self._whole.steps:  # a task has one due date, and its own has a price
            markers.append((LinkKind.FS, 0, latest + 1))
        if (start := limits.latest_start[task]) < self._whole.steps:
            markers.append((LinkKind.SS, 1, start + 1))
        rows, share = self._rows_of(task), plan.outsourced_share[task]
        piece = self._add(_Piece(task, columns, rows, share, limits.finish[task]))
        self._undivided[task] = piece
        for kind, lag, step in markers:
            due = max(step, 1)
            marker = _plain_task(1.0, due, due) | {
                "must_outsource": True,
                "outsourcing": Outsourcing.WHOLE,
            }
            number = self._add(_Piece(_STAND_IN, marker, rows[:0], 1.0, due))
            self._links.append(Precedence(piece, number, lag + due - step, kind))

    def _add_shared(self, task: int) -> None:
        whole, plan, tasks = self._whole, self._plan, self._whole.tasks
        rows = self._rows_of(task)
        rows, taken = rows[self._mine[rows]], np.unique(plan.step[rows[~self._mine[rows]]])
        rigid = (
            not tasks.handover[task]
            or self._limits.latest_start[task] < whole.steps
            or any(link.kind == LinkKind.SS for link in whole.links_from[task])
            or any(pin.task == task for pin in whole.pins)
        )
        stays = rigid | np.isin(plan.step[rows], taken)
        self._add_fixed(task, rows[stays])
        if rigid:
            return
        first, last = max(self._limits.ready[task], 1), self._limits.window_end(task)
        edges = np.r_[first - 1, taken, last + 1].tolist()
        gaps = [(a + 1, b - 1) for a, b in pairwise(edges) if b - a > 1]
        inside = [rows[(a <= plan.step[rows]) & (plan.step[rows] <= b)] for a, b in gaps]
        sizes = [(len(own) > 0, b - a) for own, (a, b) in zip(inside, gaps, strict=True)]
        buying = tasks.outsourcing[task] == Outsourcing.PARTIAL and gaps
        widest = sizes.index(max(sizes)) if buying else None
        for number, (own, (a, b)) in enumerate(zip(inside, gaps, strict=True)):
            bought = plan.outsourced_share[task] * tasks.volume[task] * (number == widest)
            if (volume := plan.work[own].sum() + bought) > 0:
                columns = _record(tasks, task) | _plain_window(volume, a, b)
                if number == widest:
                    columns |= self._supplier(task, volume, b - a + 1, last - first + 1)
                self._add(_Piece(task, columns, own, bought / volume, b))

    def _supplier(self, task: int, volume: float, gap: int, window: int) -> dict[str, Any]:
        """A piece may buy as many hours in its gap as the task may in its whole window."""
        whole = self._whole
        window += max(1 - self._limits.ready[task], 0)
        part = volume / whole.tasks.volume[task]
        return {
            "outsourcing": Outsourcing.PARTIAL,
            "outsource_cost": part * whole.tasks.outsource_cost[task],
            "outsource_periods": part * whole.tasks.outsource_periods[task] * gap / window,
        }

    def _add_fixed(self, task: int, rows: Ints) -> None:
        """Work that stays as it is. It is modelled because it takes and gives experience."""
        plan = self._plan
        rows = rows[np.lexsort((plan.step[rows], plan.worker[rows]))]
        breaks = (np.diff(plan.worker[rows]) != 0) | (np.diff(plan.step[rows]) != 1)
        for run in np.split(rows, np.flatnonzero(breaks) + 1) if len(rows) else ():
            first, last = int(plan.step[run[0]]), int(plan.step[run[-1]])
            columns = _plain_task(plan.work[run].sum(), first, last)
            columns |= {"skill": self._whole.tasks.skill[task], "earliest_finish": last}
            piece = self._add(_Piece(task, columns, run, 0.0, last, has_needs=False))
            self._pins.append(Pin(int(self._place[plan.worker[run[0]]]), piece, first, last))

    def _add_equipment(self) -> None:
        whole, needs_of = self._whole, defaultdict(list)
        for need in whole.needs:
            needs_of[need.task].append(need)
        movable = np.zeros(len(self._plan.work), dtype=bool)
        for number, piece in enumerate(self._pieces):
            if piece.has_needs:
                movable[piece.rows] = True
                self._needs += [need._replace(task=number) for need in needs_of[piece.original]]
        held = self._plan.with_rows(~movable).equipment_in_use(whole)
        for equipment in sorted({need.equipment for need in self._needs}):
            worker = len(self._workers) + self._stand_ins
            self._stand_ins += bool(held[equipment].any())
            for units, run in groupby(enumerate(held[equipment].tolist(), 1), itemgetter(1)):
                if units:
                    self._add_stand_in(worker, [step for step, _ in run], equipment, units)

    def _add_stand_in(self, worker: int, steps: list[int], equipment: int, units: int) -> None:
        columns = _plain_task(len(steps) * self._whole.slot_hours, steps[0], steps[-1])
        piece = self._add(_Piece(_STAND_IN, columns, np.zeros(0, np.int64), 0.0, steps[-1]))
        self._needs.append(Need(piece, equipment, units))
        self._pins.append(Pin(worker, piece, steps[0], steps[-1]))
        self._stand_in_rows += [(worker, step, piece) for step in steps]

    def _problem(self) -> Problem:
        whole, place, free = self._whole, self._place.tolist(), self._free.workers
        goals = [goal for goal in whole.goals if free[goal.worker]]
        team_goals = [
            goal._replace(workers=wanted)
            for goal, members in zip(whole.team_goals, team_members(whole, self._plan), strict=True)
            if (wanted := goal.workers - sum(not free[member] for member in members)) > 0
        ]
        used = {piece.columns["skill"] for piece in self._pieces} - {_STAND_IN}
        used |= {goal.skill for goal in goals} | {goal.skill for goal in team_goals}
        transfers = [each for each in whole.transfers if each.to_skill in used]
        skills = sorted(used | {each.from_skill for each in transfers})
        skill = {old: new for new, old in enumerate(skills)} | {_STAND_IN: len(skills)}
        piece, stand_ins = self._undivided, self._stand_ins

        def by_worker_and_skill(values: np.ndarray, other: Any, stand_in: Any = None) -> np.ndarray:
            table = np.full((len(self._workers) + stand_ins, len(skills) + 1), other, values.dtype)
            table[: len(self._workers), :-1] = values[np.ix_(self._workers, np.array(skills, int))]
            table[len(self._workers) :, -1] = other if stand_in is None else stand_in
            return table

        def renumbered(rows: Any) -> tuple:
            own = (row for row in rows if free[row.worker] and row.task in piece)
            return tuple(r._replace(worker=place[r.worker], task=piece[r.task]) for r in own)

        inner = (x for task in piece for x in whole.links_from[task] if x.successor in piece)
        links = [x._replace(predecessor=piece[x[0]], successor=piece[x[1]]) for x in inner]
        tasks = [each.columns | {"skill": skill[each.columns["skill"]]} for each in self._pieces]
        workers = [_record(whole.workers, worker) for worker in self._workers.tolist()]
        workers += [{"hours_per_period": whole.hours_per_period}] * stand_ins
        return replace(
            whole,
            workers=_table(whole.workers, workers),
            tasks=_table(whole.tasks, tasks),
            skills=Skills(
                (*(whole.skills.names[old] for old in skills), "stand-in"),
                (*(whole.skills.curves[old] for old in skills), Curve.flat(1.0)),
                np.r_[whole.skills.transfer_cap[skills], np.inf],
                np.r_[whole.skills.half_life[skills], np.inf],
            ),
            experience=by_worker_and_skill(whole.experience, 0.0),
            qualified=by_worker_and_skill(whole.qualified, False, True),
            supervised=by_worker_and_skill(whole.supervised, False),
            pace=by_worker_and_skill(whole.pace, 1.0),
            precedences=(*links, *self._links),
            transfers=tuple(
                t._replace(from_skill=skill[t.from_skill], to_skill=skill[t.to_skill])
                for t in transfers
            ),
            goals=tuple(g._replace(worker=place[g.worker], skill=skill[g.skill]) for g in goals),
            team_goals=tuple(goal._replace(skill=skill[goal.skill]) for goal in team_goals),
            absences=tuple(
                a._replace(worker=place[a.worker]) for a in whole.absences if free[a.worker]
            ),
            pins=(*renumbered(whole.pins), *self._pins),
            owners=renumbered(whole.owners),
            needs=tuple(self._needs),
            previous=self._previous(),
        )

    def _previous(self) -> Ints | None:
        if self._whole.previous is None:
            return None
        before = self._whole.previous[self._workers]
        grid = np.full((len(before) + self._stand_ins, self._whole.steps), UNPLANNED)
        own = grid[: len(before)]
        own[before == IDLE] = IDLE
        step = np.arange(1, self._whole.steps + 1)
        for number, piece in enumerate(self._pieces):
            window = (piece.columns["ready"] <= step) & (step <= piece.columns["due"])
            if piece.original != _STAND_IN and piece.has_needs:
                own[(before == piece.original) & (window | ~self._shared[piece.original])] = number
        return grid

    def _start(self) -> Plan:
        plan, pieces = self._plan, self._pieces
        own = plan.with_rows(np.concatenate([np.zeros(0, np.int64), *(p.rows for p in pieces)]))
        task = np.repeat(np.arange(len(pieces)), [len(piece.rows) for piece in pieces])
        more = np.array(self._stand_in_rows, dtype=np.int64).reshape(-1, 3)
        hired = (each for each in plan.contracts if self._free.workers[each.worker])
        share: Floats = np.array([piece.share for piece in pieces], dtype=float)
        return Plan(
            np.r_[self._place[own.worker], more[:, 0]],
            np.r_[own.step, more[:, 1]],
            np.r_[task, more[:, 2]],
            np.r_[own.work, np.full(len(more), self._whole.slot_hours)],
            share,
            np.array([piece.finish for piece in pieces], dtype=np.int64),
            tuple(each._replace(worker=int(self._place[each.worker])) for each in hired),
            np.r_[own.overtime, np.zeros(len(more))],
        )


def _plain_window(volume: float, first: int, last: int) -> dict[str, Any]:
    """Work that the staff must do within these steps."""
    return {
        "volume": volume,
        "ready": first,
        "due": last,
        "late_cost": math.inf,
        "outsourcing": Outsourcing.NO,
        "outsource_cost": 0.0,
        "outsource_periods": 0.0,
        "earliest_finish": 1,
    }


def _plain_task(volume: float, first: int, last: int) -> dict[str, Any]:
    alone = {"min_workers": 1, "max_workers": 1, "handover": True}
    return _plain_window(volume, first, last) | alone | {"skill": _STAND_IN}


def _record(table: Tasks | Workers, row: int) -> dict[str, Any]:
    return {field.name: getattr(table, field.name)[row] for field in fields(table)}


def _table(like: Any, records: list[dict[str, Any]]) -> Any:
    """A column that a record leaves out is 0."""
    columns = {
        field.name: np.array([row.get(field.name, 0) for row in records], old.dtype)
        for field in fields(like)
        if isinstance(old := getattr(like, field.name), np.ndarray)
    }
    return replace(like, names=tuple(row.get("names", "stand-in") for row in records), **columns)
