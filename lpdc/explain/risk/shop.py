"""The compiled replay: a shop that works through its lists, one event after another.

Each worker does the most urgent of their parts whose planned time has come, and otherwise the
next one that can be started early. More urgent work takes people and equipment from less urgent
work. Time is continuous, so nobody waits for the end of a slot.

All kernels are in this one file, since Numba's cache sees changes to no other.
"""

import math

from lpdc.explain.risk.layout import NONE, Shop
from lpdc.solve.search.compiler import by_reference, entry_point, kernel

MOMENT = 1e-7  # steps; times this close are the same
LEAST_EFFICIENCY = 0.01
STARTED, FINISHED = 1, 0


@kernel
def _set_alarm(s: Shop, worker: int, time: float) -> None:
    node = len(s.alarms) // 2 + worker
    s.alarms[node] = time
    while node > 1:
        node //= 2
        s.alarms[node] = min(s.alarms[2 * node], s.alarms[2 * node + 1])


@kernel
def _wake(s: Shop, worker: int, time: float) -> None:
    node = len(s.alarms) // 2 + worker
    while node and time < s.alarms[node]:
        s.alarms[node] = time
        node //= 2


@kernel
def _first_to_wake(s: Shop) -> int:
    node, leaves = 1, len(s.alarms) // 2
    while node < leaves:
        node = 2 * node + (s.alarms[2 * node + 1] < s.alarms[2 * node])
    return node - leaves


@kernel
def _is_open(s: Shop, part: int) -> bool:
    task = s.tasks[0, s.parts[part].task]
    return bool(task.left > s.parts[part].leaves + task.rounding)


@kernel
def _wake_crews(s: Shop, task: int, time: float) -> None:
    for part in range(s.tasks[0, task].parts_from, s.tasks[0, task].parts_to):
        if _is_open(s, part):
            for seat in range(s.parts[part].seats_from, s.parts[part].seats_to):
                _wake(s, s.seats[seat].worker, time)


@kernel
def _tell(s: Shop, task: int, event: int) -> None:
    s.news[0] += 1
    s.news[s.news[0]] = 2 * task + event


@kernel
def _finish_no_sooner(s: Shop, task: int, time: float) -> None:
    """One of the things that the task's finish waits for has become known."""
    state = s.tasks[0, task]
    state.finish = max(state.finish, time)
    state.finishes_awaited -= 1
    if state.finishes_awaited == 0:
        _tell(s, task, FINISHED)


@kernel
def _release_no_sooner(s: Shop, task: int, time: float, now: float) -> None:
    state = s.tasks[0, task]
    state.release = max(state.release, time)
    state.releases_awaited -= 1
    if state.releases_awaited == 0:
        if state.bought or state.parts_from == state.parts_to:
            state.start = state.release
            _tell(s, task, STARTED)
        _finish_no_sooner(s, task, state.release + state.supplier_time)
        _wake_crews(s, task, max(state.release, now))


@kernel
def _pass_on_news(s: Shop, now: float) -> None:
    """A start or a finish may be known ahead of time, as a supplier's is."""
    while s.news[0]:
        task, event = divmod(s.news[s.news[0]], 2)
        s.news[0] -= 1
        state = s.tasks[0, task]
        for index in range(state.links_from, state.links_to):
            link = s.links[index]
            if link.from_start == event:
                time = link.lag + (state.start if event == STARTED else state.finish)
                if link.holds_finish:
                    _finish_no_sooner(s, link.successor, time)
                else:
                    _release_no_sooner(s, link.successor, time, now)


@kernel
def _efficiency(s: Shop, aptitude: int) -> float:
    """Rules 3 and 19, on this replay's curve."""
    state, replay = s.aptitudes[0, aptitude], s.replay[0]
    skill, moved = s.skills[state.skill], 0.0
    for index in range(state.sources_from, state.sources_to):
        moved += s.sources[index].share * s.aptitudes[0, s.sources[index].aptitude].own
    experience = state.own + min(moved, skill.transfer_cap) + s.experience[replay, aptitude]
    experience = max(experience, 0.0)
    low, high = skill.points_from, skill.points_to - 1
    level = s.curves[replay, high]
    if experience < s.points[high]:
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if s.points[middle] <= experience else (low, middle)
        share = (experience - s.points[low]) / (s.points[high] - s.points[low])
        level = (1 - share) * s.curves[replay, low] + share * s.curves[replay, high]
    return float(state.pace * s.pace[replay, aptitude] * max(level, LEAST_EFFICIENCY))


@kernel
def _hours(s: Shop, worker: int, now: float) -> float:
    return float(s.hours[worker, int(now + MOMENT)])


@kernel
def _book(s: Shop, task: int, now: float) -> None:
    """Book the work done on a running task since it was last booked."""
    state = s.tasks[0, task]
    part = s.parts[state.running]
    for seat in range(part.seats_from, part.seats_to):
        worker = s.workers[0, s.seats[seat].worker]
        if worker.seat == seat:
            work = worker.rate * (now - state.since)
            state.left -= work
            s.aptitudes[0, s.seats[seat].aptitude].own += work
            worker.last_worked = now
    state.since = now


@kernel
def _stop(s: Shop, task: int, now: float) -> None:
    """Free the task's crew and equipment."""
    _book(s, task, now)
    state = s.tasks[0, task]
    part = s.parts[state.running]
    state.running = NONE
    for seat in range(part.seats_from, part.seats_to):
        worker = s.workers[0, s.seats[seat].worker]
        if worker.seat == seat:
            worker.seat = worker.task = NONE
            _wake(s, s.seats[seat].worker, now)
    for index in range(state.needs_from, state.needs_to):
        s.equipment[0, s.needs[index].equipment] += s.needs[index].units
    if state.needs_from < state.needs_to:
        for other in range(s.workers.shape[1]):
            if s.workers[0, other].wants_equipment:
                _wake(s, other, now)
    if state.left <= state.rounding:
        _finish_no_sooner(s, task, now)
    else:
        _wake_crews(s, task, now)


@kernel
def _rank(s: Shop, part: int, now: float) -> float:
    """The lower, the sooner. Work that is ahead of the plan comes last, in the plan's order."""
    planned, count = s.parts[part].planned, s.tasks.shape[1]
    urgency = s.tasks[0, s.parts[part].task].urgency
    return float(urgency if planned <= now + MOMENT else urgency + count * (1 + planned))


@kernel
def _gives_way(s: Shop, task: int, rank: float, now: float) -> bool:
    return task == NONE or _rank(s, s.tasks[0, task].running, now) > rank


@kernel
def _can_come(s: Shop, worker: int, part: int, rank: float, now: float) -> bool:
    busy_with = s.workers[0, worker].task
    free = busy_with == s.parts[part].task or _gives_way(s, busy_with, rank, now)
    return free and _hours(s, worker, now) > 0


@kernel
def _has_crew(s: Shop, part: int, rank: float, now: float) -> bool:
    """Rules 13 and 16. Nobody at work on it is sent away. Only late work skips its learner."""
    task = s.parts[part].task
    coming = staying = leaders = 0
    for seat in range(s.parts[part].seats_from, s.parts[part].seats_to):
        worker = s.seats[seat].worker
        if _can_come(s, worker, part, rank, now):
            coming += 1
            staying += s.workers[0, worker].task == task
            leaders += s.seats[seat].leads
        elif s.seats[seat].learns and s.parts[part].ends > now + MOMENT:
            return False
    state = s.tasks[0, task]
    at_work = 0 if state.running == NONE else state.crew
    return bool(coming >= state.fewest and leaders > 0 and staying == at_work)


@kernel
def _units_held(s: Shop, task: int, equipment: int) -> int:
    for index in range(s.tasks[0, task].needs_from, s.tasks[0, task].needs_to):
        if s.needs[index].equipment == equipment:
            return int(s.needs[index].units)
    return 0


@kernel
def _has_equipment(s: Shop, task: int, rank: float, now: float) -> bool:
    """Rule 15: enough is free, or held by work that gives way."""
    state = s.tasks[0, task]
    for index in range(state.needs_from, state.needs_to if state.running == NONE else 0):
        need = s.needs[index]
        missing = need.units - s.equipment[0, need.equipment]
        for other in range(s.workers.shape[1] if missing > 0 else 0):
            holder = s.workers[0, other].task
            counts = holder != NONE and s.tasks[0, holder].first_worker == other
            if counts and _gives_way(s, holder, rank, now):
                missing -= _units_held(s, holder, need.equipment)
        if missing > 0:
            return False
    return True


@kernel
def _take_equipment(s: Shop, task: int, now: float) -> None:
    """From the least urgent work first."""
    for index in range(s.tasks[0, task].needs_from, s.tasks[0, task].needs_to):
        need = s.needs[index]
        while s.equipment[0, need.equipment] < need.units:
            last, last_rank = NONE, -1.0
            for other in range(s.workers.shape[1]):
                holder = s.workers[0, other].task
                if holder != NONE and _units_held(s, holder, need.equipment):
                    rank = _rank(s, s.tasks[0, holder].running, now)
                    if rank > last_rank:
                        last, last_rank = holder, rank
            _stop(s, last, now)
        s.equipment[0, need.equipment] -= need.units


@kernel
def _start(s: Shop, part: int, now: float) -> None:
    """With all of its crew who can come."""
    task, rank = s.parts[part].task, _rank(s, part, now)
    state = s.tasks[0, task]
    if state.running != NONE:
        _stop(s, task, now)
        if not _is_open(s, part):
            return
    for seat in range(s.parts[part].seats_from, s.parts[part].seats_to):
        worker = s.seats[seat].worker
        if s.workers[0, worker].task != NONE and _can_come(s, worker, part, rank, now):
            _stop(s, s.workers[0, worker].task, now)
    _take_equipment(s, task, now)
    state.running, state.since, state.crew = part, now, 0
    for seat in range(s.parts[part].seats_from, s.parts[part].seats_to):
        worker = s.seats[seat].worker
        if s.workers[0, worker].task == NONE and _hours(s, worker, now) > 0:
            s.workers[0, worker].seat, s.workers[0, worker].task = seat, task
            state.crew += 1
            state.first_worker = worker
            _wake(s, worker, now)
    if math.isinf(state.start):
        state.start = now
        _tell(s, task, STARTED)


@kernel
def _set_rates(s: Shop, task: int, now: float) -> float:
    """Set the pace of a task that is booked up to now. Returns when its part would end."""
    state, replay = s.tasks[0, task], s.replay[0]
    part, skill, total = s.parts[state.running], s.skills[state.skill], 0.0
    day, learners = int((now + MOMENT) / s.day), 0
    for seat in range(part.seats_from, part.seats_to):
        learners += s.seats[seat].learns * (s.workers[0, s.seats[seat].worker].seat == seat)
    for seat in range(part.seats_from, part.seats_to):
        worker = s.seats[seat].worker
        if s.workers[0, worker].seat == seat:
            luck = skill.noise * (s.days[replay, worker, day] - skill.noise / 2)
            luck += skill.form * (s.form[replay, worker, day // s.days_of_form] - skill.form / 2)
            output = _hours(s, worker, now) * _efficiency(s, s.seats[seat].aptitude)
            output *= s.seats[seat].effort if learners else 1.0
            s.workers[0, worker].rate = output * math.exp(luck) / s.overrun[replay, task]
            total += s.workers[0, worker].rate
    return float(now + (state.left - part.leaves) / total)


@kernel
def _opens(s: Shop, part: int) -> float:
    """When a part of a released task may begin. It takes over an unfinished one at its own time."""
    facts = s.parts[part]
    state = s.tasks[0, facts.task]
    if part > state.parts_from and _is_open(s, part - 1):
        # Two moments after the release, so that the earlier crew has the first chance.
        return float(max(state.release + 2 * MOMENT, facts.planned))
    return float(max(state.release, facts.earliest))


@kernel
def _choose(s: Shop, worker: int, now: float) -> tuple[int, float]:
    """A part that is better than the worker's present one, or NONE; and when to look again."""
    state = s.workers[0, worker]
    best, best_rank, again = NONE, math.inf, math.inf
    if state.task != NONE:
        best_rank = _rank(s, s.seats[state.seat].part, now)
    while state.list_from < state.list_to:
        if _is_open(s, s.seats[s.lists[state.list_from]].part):
            break
        state.list_from += 1
    state.wants_equipment = 0
    for index in range(state.list_from, state.list_to):
        part = s.seats[s.lists[index]].part
        if not _is_open(s, part):
            continue
        task, planned, rank = s.parts[part].task, s.parts[part].planned, _rank(s, part, now)
        if planned > now + MOMENT:
            again = min(again, planned)
            if rank >= best_rank:
                break
        if rank >= best_rank or task == state.task or s.tasks[0, task].releases_awaited:
            continue
        opens = _opens(s, part)
        if opens > now + MOMENT:
            again = min(again, opens)
        elif _has_crew(s, part, rank, now):
            if _has_equipment(s, task, rank, now):
                best, best_rank = part, rank
            else:
                state.wants_equipment = 1
        elif s.parts[part].ends > now + MOMENT:
            again = min(again, s.parts[part].ends)
    return best, again


@kernel
def _look_at_list(s: Shop, worker: int, now: float) -> None:
    state, present = s.workers[0, worker], _hours(s, worker, now) > 0
    if state.task != NONE:
        _book(s, state.task, now)
        if not (present and _is_open(s, s.seats[state.seat].part)):
            _stop(s, state.task, now)
            _pass_on_news(s, now)
    again = math.inf
    if present:
        part, again = _choose(s, worker, now)
        if part != NONE:
            _start(s, part, now)
            again = now if state.task == NONE else again
    if state.task != NONE:
        end_of_day = (int((now + MOMENT) / s.day) + 1) * s.day
        again = min(again, end_of_day, _set_rates(s, state.task, now))
    if state.list_from < state.list_to:
        again = min(again, s.steady_until[worker, int(now + MOMENT)])
    _set_alarm(s, worker, again)
    _pass_on_news(s, now)


@kernel
def _begin(s: Shop, replay: int) -> None:
    s.replay[0] = replay
    for index in range(s.equipment.shape[1]):
        s.equipment[0, index] = s.equipment[1, index]
    for index in range(s.aptitudes.shape[1]):
        s.aptitudes[0, index] = s.aptitudes[1, index]
    for worker in range(s.workers.shape[1]):
        s.workers[0, worker] = s.workers[1, worker]
        _set_alarm(s, worker, 0.0)
    for task in range(s.tasks.shape[1]):
        s.tasks[0, task] = s.tasks[1, task]
    for task in range(s.tasks.shape[1]):
        _release_no_sooner(s, task, 0.0, 0.0)
    _pass_on_news(s, 0.0)


@kernel
def _pause(s: Shop, now: float) -> None:
    """Rules 9, 20 and 21. With any skill that fades, every period's end is a pause."""
    for worker in range(s.workers.shape[1]):
        task = s.workers[0, worker].task
        if task != NONE:
            _book(s, task, now)
            if not _is_open(s, s.tasks[0, task].running):
                _stop(s, task, now)
            _wake(s, worker, now)
    _pass_on_news(s, now)
    for index in range(s.aptitudes.shape[1] if now > 0 else 0):
        s.aptitudes[0, index].own *= s.aptitudes[0, index].retention
    for index in range(len(s.checks)):
        if s.checks[index].time == now:
            s.efficiency[s.replay[0], index] = _efficiency(s, s.checks[index].aptitude)


@entry_point
def run_replays(shop: Shop) -> None:
    s = by_reference(shop)
    for replay in range(len(s.finish)):
        _begin(s, replay)
        for pause in s.pauses:
            while s.alarms[1] < pause - MOMENT:
                _look_at_list(s, _first_to_wake(s), s.alarms[1])
            _pause(s, pause)
        for task in range(s.tasks.shape[1]):
            state = s.tasks[0, task]
            s.finish[replay, task] = math.inf if state.finishes_awaited else state.finish
        for worker in range(s.workers.shape[1]):
            s.last_worked[replay, worker] = s.workers[0, worker].last_worked
