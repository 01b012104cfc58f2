"""Place a whole task: choose who does it, and give it their earliest free steps."""

import math

from lpdc.domain import IDLE
from lpdc.solve.search.chance import between, uniform
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.edits import has_room, may_join, reassign, set_output, set_overtime
from lpdc.solve.search.experience import efficiency_at, experience_before
from lpdc.solve.search.layout import NOBODY, SPARE_MEMBERS, Search
from lpdc.solve.search.objective import COVERED, NO, PARTIAL, WHOLE, late_cost, shortfall

_DRAWN_CANDIDATES = 5
_SHORT_CHANCE = 0.3  # of placing a task that is a little short, rather than buying it


@kernel
def _is_free(s: Search, worker: int, step: int) -> bool:
    return s.cells[worker, step].task == IDLE and s.cells[worker, step].hours > 0


@kernel
def _first_free(s: Search, worker: int) -> int:
    state = s.worker_states[worker]
    while state.busy_until < s.cells.shape[1] and not _is_free(s, worker, state.busy_until):
        state.busy_until += 1
    return state.busy_until


@kernel
def _rate(s: Search, task: int, worker: int, leader: int, volume: float, first: int) -> float:
    """Roughly what it costs if the worker does this volume, at times when the leader is free."""
    facts, person, control = s.tasks[task], s.workers[worker], s.control[0]
    speed, row = s.aptitudes[worker, facts.skill].speed, s.cells[worker]
    wanted, hours, finish = volume / speed, 0.0, first
    for step in range(max(first, _first_free(s, worker)), facts.closes + 1):
        if row[step].task != IDLE or row[step].hours == 0 or not has_room(s, task, step):
            continue
        if leader == NOBODY or _is_free(s, leader, step):
            hours, finish = hours + row[step].hours, step
            if hours >= wanted:
                break
    score = hours * (person.hourly_cost + person.contract_rate) + late_cost(s, task, finish)
    score += control.time_value * (0.5 * hours + 0.5 * wanted) + control.haste * (finish - first)
    if hours < wanted:
        score += facts.hour_value * (volume + 2 * speed * (wanted - hours))
    if person.temporary and s.worker_states[worker].cost == 0:
        score += person.hire_cost + person.period_cost
    return score * (1 + 0.15 * uniform(s))


@kernel
def _consider(s: Search, row: int, place: int, worker: int, size: int, first: int) -> None:
    """Rate a worker, and rank them among the team's members from `place` on."""
    entry, team = s.lifted[row], s.teams[row]
    task, facts = entry.task, s.tasks[entry.task]
    if s.worker_states[worker].dismissed or not may_join(s, worker, task):
        return
    if place == 0 and s.aptitudes[worker, facts.skill].supervised:
        return
    for index in range(entry.team_size):
        if team[index].worker == worker:
            return
    leader = team[0].worker if place and facts.needs_company else NOBODY
    score = _rate(s, task, worker, leader, shortfall(s, task) / size, first)
    spare = SPARE_MEMBERS if facts.handover else 0
    most = 1 if place == 0 else min(len(team), facts.max_workers + spare)
    index = entry.team_size
    entry.team_size = min(index + 1, most)
    while index > place and team[index - 1].score > score:
        if index < most:
            team[index] = team[index - 1]
        index -= 1
    if index < most:
        team[index].worker, team[index].score = worker, score


@kernel
def _rank(s: Search, row: int, place: int, size: int, first: int, everyone: bool) -> None:
    """Consider those whose time the move has freed and a few more, or everyone."""
    skill = s.skills[s.tasks[s.lifted[row].task].skill]
    count = skill.staff_to - skill.staff_from
    if everyone or count <= 2 * _DRAWN_CANDIDATES:
        for index in range(skill.staff_from, skill.staff_to):
            _consider(s, row, place, s.staff[index], size, first)
        return
    for index in range(min(s.control[0].logged_workers, 8)):
        _consider(s, row, place, s.logged_workers[index], size, first)
    for _ in range(_DRAWN_CANDIDATES):
        _consider(
            s, row, place, s.staff[skill.staff_from + int(uniform(s) ** 2 * count)], size, first
        )


@kernel
def _staff_step(s: Search, row: int, size: int, step: int, missing: float) -> float:
    """Note who of the team would work in this step, and return the work that is then left."""
    task, control = s.lifted[row].task, s.control[0]
    facts, before, left, supervised = s.tasks[task], control.placements, missing, False
    for index in range(size):
        member = s.teams[row, index]
        crew = control.placements - before
        if crew == facts.max_workers or (left <= 0 and crew >= facts.min_workers and supervised):
            break
        if not _is_free(s, member.worker, step):
            continue
        if not s.aptitudes[member.worker, facts.skill].supervised:
            supervised = True
        elif not supervised and (crew + 1 == facts.max_workers or left <= 0):
            continue
        if math.isnan(member.experience):
            member.experience = experience_before(s, member.worker, step, facts.skill)
        elif control.fading:
            member.experience *= s.retained[facts.skill, step // control.slots - member.period]
        member.period = step // control.slots
        placement = s.placements[control.placements]
        placement.worker, placement.step, placement.member = member.worker, step, index
        level = efficiency_at(s, member.worker, facts.skill, member.experience)
        placement.capacity = s.cells[member.worker, step].hours * level
        placement.extra = s.workers[member.worker].overtime * level
        left -= placement.capacity
        control.placements += 1
    if control.placements - before < facts.min_workers or not supervised:
        control.placements = before
        return missing
    for index in range(before, control.placements):
        s.teams[row, s.placements[index].member].experience += s.placements[index].capacity
        control.extra += s.placements[index].extra
    return left


@kernel
def _fit(s: Search, row: int, size: int, first: int, slack: float) -> float:
    """Fill `s.placements` from the team's first members, and return the work that is left over."""
    task, control = s.lifted[row].task, s.control[0]
    missing, earliest = shortfall(s, task), s.cells.shape[1]
    control.placements, control.extra = 0, 0.0
    for index in range(size):
        s.teams[row, index].experience = math.nan
        earliest = min(earliest, _first_free(s, s.teams[row, index].worker))
    for step in range(max(first, earliest), s.tasks[task].closes + 1):
        if (size > 1 or _is_free(s, s.teams[row, 0].worker, step)) and has_room(s, task, step):
            missing = _staff_step(s, row, size, step, missing)
            if control.placements and missing <= slack + control.overtime_share * control.extra:
                break
    return missing


@kernel
def _commit(s: Search, task: int, missing: float) -> None:
    """Carry out `s.placements`, with overtime for the `missing` work."""
    facts = s.tasks[task]
    for index in range(s.control[0].placements):
        placement = s.placements[index]
        worker, step, capacity = placement.worker, placement.step, placement.capacity
        if not (has_room(s, task, step) and may_join(s, worker, task)):
            continue
        reassign(s, worker, step, task)
        s.aptitudes[worker, facts.skill].speed = capacity / s.cells[worker, step].hours
        if missing > COVERED * facts.volume and placement.extra > 0:
            set_overtime(s, worker, step, 1)
            capacity, missing = capacity + placement.extra, missing - placement.extra
        left = max(0.0, facts.volume - s.task_states[task].ordered - s.task_states[task].done)
        set_output(s, worker, step, capacity, min(capacity, left))


@kernel
def place(s: Search, row: int, first: int, everyone: bool) -> None:
    """Place the lifted task from step `first` on: with its team if it fits, else with a new one.

    A task that can be bought whole is left to the supplier if nobody can finish it.
    """
    entry, control = s.lifted[row], s.control[0]
    task, facts = entry.task, s.tasks[entry.task]
    slack = COVERED * facts.volume
    if facts.outsourcing == PARTIAL and not everyone:
        slack += uniform(s) * 0.6 * control.cell_hours
    missing = math.inf
    if entry.team_size >= facts.min_workers:
        missing = _fit(s, row, entry.team_size, first, slack)
    if missing > slack + control.extra and (math.isinf(missing) or uniform(s) < 0.7):
        size = min(between(s, facts.min_workers, facts.max_workers), s.teams.shape[1])
        if entry.team_size != 1 or not math.isinf(missing):  # otherwise the leader was chosen
            entry.team_size = 0
            _rank(s, row, 0, size, first, everyone)
        if entry.team_size == 0:
            return
        missing = _fit(s, row, 1, first, slack) if size == 1 else math.inf
        if missing > slack and (facts.handover or facts.max_workers > 1):
            _rank(s, row, 1, size, first, everyone)
            for members in range(
                max(min(size, entry.team_size), 1 + (size == 1)), entry.team_size + 1
            ):
                missing = _fit(s, row, members, first, slack)
                if missing <= slack:
                    break
    if math.isinf(missing):
        return
    covered = missing <= control.extra + COVERED * facts.volume
    if covered or facts.outsourcing != WHOLE:
        pays = facts.outsourcing == NO or (
            covered and (missing > slack or facts.outsourcing == WHOLE)
        )
        _commit(s, task, missing if pays else 0.0)
    elif not everyone and missing < control.cell_hours and uniform(s) < _SHORT_CHANCE:
        _commit(s, task, 0.0)  # a later move may find the rest
