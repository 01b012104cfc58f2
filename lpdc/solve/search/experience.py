"""One worker's experience and efficiency (rules 2, 3, 19 and 20).

`s.gained` holds what the worker has gained so far. Whoever fills it empties it again.
"""

from lpdc.domain import IDLE
from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.layout import Search


@kernel
def efficiency_at(s: Search, worker: int, skill: int, experience: float) -> float:
    facts = s.skills[skill]
    level = facts.ceiling
    if experience < facts.mastery:
        for index in range(facts.pieces_from, facts.pieces_to):
            piece = s.pieces[index]
            level = min(level, piece.intercept + piece.slope * experience)
    return level * s.aptitudes[worker, skill].pace


@kernel
def gain(s: Search, skill: int, step: int, work: float) -> None:
    gained = s.gained[skill]
    if s.control[0].fading:
        period = step // s.control[0].slots
        gained.work *= s.retained[skill, period - gained.period]
        gained.period = period
    gained.work += work


@kernel
def _left_of_own(s: Search, worker: int, skill: int, period: int) -> float:
    gained, at_start = s.gained[skill], s.aptitudes[worker, skill].own
    retained = s.retained[skill]
    return at_start * retained[period] + gained.work * retained[period - gained.period]


@kernel
def experience_now(s: Search, worker: int, skill: int, step: int) -> float:
    """Own and transferred experience as the step begins."""
    facts, aptitude = s.skills[skill], s.aptitudes[worker, skill]
    if s.control[0].fading:
        period, moved = step // s.control[0].slots, 0.0
        for index in range(facts.sources_from, facts.sources_to):
            source = s.sources[index]
            moved += source.share * _left_of_own(s, worker, source.skill, period)
        return _left_of_own(s, worker, skill, period) + min(moved, facts.transfer_cap)
    moved = aptitude.moved
    for index in range(facts.sources_from, facts.sources_to):
        moved += s.sources[index].share * s.gained[s.sources[index].skill].work
    return aptitude.own + s.gained[skill].work + min(moved, facts.transfer_cap)


@kernel
def collect_gains(s: Search, worker: int, end: int) -> None:
    row = s.cells[worker]
    for step in range(end):
        if row[step].task != IDLE:
            gain(s, s.tasks[row[step].task].skill, step, row[step].work)


@kernel
def clear_gains(s: Search, worker: int, end: int) -> None:
    if len(s.gained) < end:
        for gained in s.gained:
            gained.work, gained.period = 0.0, 0
        return
    row, last = s.cells[worker], IDLE
    for step in range(end):
        task = row[step].task
        if task != last and task != IDLE:
            gained = s.gained[s.tasks[task].skill]
            gained.work, gained.period, last = 0.0, 0, task


@kernel
def experience_before(s: Search, worker: int, step: int, skill: int) -> float:
    if not s.control[0].learning:
        return 0.0
    collect_gains(s, worker, step)
    experience = experience_now(s, worker, skill, step)
    clear_gains(s, worker, step)
    return experience
