"""Seeded tiny Problems. Many have no plan at all.

Rules 1 to 11 are always in play. `rules` adds any of `OPTIONAL_RULES`, which are rules 12 to 21.
"""

import math
import random
from dataclasses import replace

import numpy as np

from lpdc.domain import IDLE, UNPLANNED, Equipment, LinkKind, Need, Owner, Precedence, TeamGoal
from tests.problems import make_problem

CURVES = (
    [(0, 1)],
    [(0, 0.5), (40, 1)],
    [(0, 0.25), (20, 0.6), (80, 0.9)],
    [(0, 0.4), (30, 0.7), (70, 0.9), (150, 1)],
)


def _worker(rng, temporary):
    row = {"hours_per_period": rng.choice((40, 40, 30, 48))}
    if temporary:
        row |= {
            "temporary": True,
            "hire_cost": rng.choice((0, 150, 400)),
            "period_cost": rng.choice((100, 300)),
            "under_contract": rng.random() < 0.25,
        }
    return row


def _task(rng, periods, skills, volumes):
    row = {
        "volume": rng.choice(volumes),
        "skill": rng.choice(skills),
        "ready": rng.choice((1, 1, 1, 2)),
        "due": rng.choice((periods, periods, periods + 2, rng.randint(2, periods))),
        "outsourcing": rng.choice(("no", "whole", "whole", "partial", "partial")),
    }
    if row["outsourcing"] != "no":
        row["outsource_cost"] = rng.randint(4, 30) * row["volume"]
        row["outsource_periods"] = rng.choice((0, 1, 1, 2, 3))
        row["must_outsource"] = rng.random() < 0.06
    if rng.random() < 0.35:
        row |= {"late_cost": rng.choice((0, 40, 250)), "due": rng.randint(-1, periods)}
    if rng.random() < 0.1:
        row["earliest_finish"] = rng.randint(2, periods)
    return row


def _basic_problem(seed, workers, tasks, periods, skills):
    rng = random.Random(seed)
    curves = {f"skill{k}": rng.choice(CURVES) for k in range(skills)}
    trades = list(curves)
    volumes = [round(v * max(1, workers * periods / tasks / 3)) for v in (10, 20, 35, 50, 64, 90)]
    staff = {f"worker{w}": _worker(rng, w > 0 and rng.random() < 0.6) for w in range(workers)}
    jobs = {f"task{j}": _task(rng, periods, trades, volumes) for j in range(tasks)}
    people, names = list(staff), list(jobs)

    def sometimes(chance, rows):
        return [row for row in rows if rng.random() < chance]

    def span():
        first = rng.randint(1, periods)
        return first, first + rng.choice((0, 0, 1, periods))

    links = [(a, b, rng.choice((0, 0, 1))) for n, b in enumerate(names) for a in names[:n]]
    shares = [(a, b, rng.choice((0.2, 0.5, 1))) for a in trades for b in trades if a != b]
    pairs = [(worker, skill) for worker in people for skill in trades]
    problem = make_problem(
        periods,
        staff,
        jobs,
        curves=curves,
        experience={pair: rng.choice((10, 35, 100)) for pair in sometimes(0.3, pairs)},
        caps={skill: rng.choice((0, 15, 40)) for skill in sometimes(0.5, trades)},
        qualifications={skill: [rng.choice(people)] for skill in sometimes(0.15, trades)},
        precedences=sometimes(0.7 / tasks, links),
        transfers=sometimes(0.6, shares),
        goals=[
            (*pair, rng.choice((0.55, 0.7, 0.85))) for pair in sometimes(0.4 / len(pairs), pairs)
        ],
        absences=[(w, *span(), rng.choice((10, 25, 99))) for w in sometimes(0.3, people)],
        pins=[(rng.choice(people), task, *span()) for task in sometimes(0.4 / tasks, names)],
    )
    dates = random.Random(f"goals {seed}")
    goals = [g._replace(due=dates.choice((None, dates.randint(1, periods)))) for g in problem.goals]
    problem = replace(problem, goals=tuple(goals))
    if rng.random() < 0.25:
        choices = [UNPLANNED, IDLE, *range(tasks)]
        previous = np.array([[rng.choice(choices) for _ in range(periods)] for _ in people])
        return replace(problem, previous=previous, change_cost=rng.choice((5.0, 60.0)))
    return problem


def _draw(rng, shape, choices):
    return np.array(rng.choices(choices, k=int(np.prod(shape)))).reshape(shape)


def _with(problem, part, **columns):
    return replace(problem, **{part: replace(getattr(problem, part), **columns)})


def _slots(problem, rng):
    """Each period becomes a slot, so the number of steps hardly changes."""
    slots = 3 if problem.periods % 3 == 0 and rng.random() < 0.5 else 2
    periods, previous = math.ceil(problem.periods / slots), problem.previous
    if previous is not None:
        added = periods * slots - problem.periods
        previous = np.pad(previous, ((0, 0), (0, added)), constant_values=UNPLANNED)
    supplier = problem.tasks.outsource_periods * _draw(rng, len(problem.tasks), (1, 1, 0.7)) / slots
    problem = _with(problem, "tasks", outsource_periods=supplier)
    problem = _with(problem, "workers", hours_per_period=problem.workers.hours_per_period * slots)
    return replace(
        problem,
        slots=slots,
        periods=periods,
        hours_per_period=problem.hours_per_period * slots,
        absences=tuple(row._replace(hours=row.hours * slots) for row in problem.absences),
        goals=tuple(g._replace(due=g.due and math.ceil(g.due / slots)) for g in problem.goals),
        previous=previous,
    )


def _crews(problem, rng):
    sizes = rng.choices(((1, 1), (1, 2), (1, 2), (1, 3), (2, 2), (2, 3)), k=len(problem.tasks))
    fewest, most = np.array(sizes).T.copy()
    return _with(problem, "tasks", min_workers=fewest, max_workers=most)


def _handover(problem, rng):
    handover = _draw(rng, len(problem.tasks), (False, False, True))
    owners = [
        Owner(rng.randrange(len(problem.workers)), task)
        for task in np.flatnonzero(~handover).tolist()
        if rng.random() < 0.3
    ]
    return replace(_with(problem, "tasks", handover=handover), owners=tuple(owners))


def _equipment(problem, rng):
    equipment = Equipment(("booth", "crane"), np.array([1, rng.choice((1, 2, 3))]))
    needs = [
        Need(task, kind, rng.choice((1, 1 + kind)))
        for task in range(len(problem.tasks))
        for kind, chance in enumerate((0.6, 0.4))
        if rng.random() < chance
    ]
    return replace(problem, equipment=equipment, needs=tuple(needs))


def _supervision(problem, rng):
    supervised = _draw(rng, problem.qualified.shape, (False, False, True))
    return replace(problem, supervised=supervised & problem.qualified)


def _links(problem, rng):
    count = len(problem.tasks)
    links = [
        Precedence(a, b, rng.choice((-2, -1, 0, 0, 1, 1, 2)), kind)
        for b in range(count)
        for a in range(b)
        for kind, chance in zip(LinkKind, (0.4, 1.0, 0.7), strict=True)
        if rng.random() < chance / count
    ]
    return replace(problem, precedences=tuple(links))


def _pay(problem, rng):
    count = len(problem.workers)
    return _with(
        problem,
        "workers",
        hourly_cost=_draw(rng, count, (0.0, 0.0, 2.0, 9.0)),
        overtime_hours=_draw(rng, count, (0.0, 8.0, 20.0)) * problem.slots,
        overtime_cost=_draw(rng, count, (0.0, 4.0, 12.0)),
    )


def _pace(problem, rng):
    return replace(problem, pace=_draw(rng, problem.pace.shape, (0.7, 1.0, 1.2, 1.6)))


def _forgetting(problem, rng):
    half_life = _draw(rng, len(problem.skills), (math.inf, 1.0, 2.5, 8.0))
    return _with(problem, "skills", half_life=half_life)


def _team_goals(problem, rng):
    goals = [
        TeamGoal(
            rng.randrange(len(problem.skills)),
            rng.choice((0.45, 0.55, 0.7, 0.85)),
            rng.randint(1, max(1, np.count_nonzero(~problem.workers.temporary))),
            rng.choice((None, rng.randint(1, problem.periods))),
        )
        for _ in range(rng.choice((1, 1, 2)))
    ]
    return replace(problem, team_goals=tuple(goals))


_ADD_RULE = {
    "slots": _slots,
    "crews": _crews,
    "handover": _handover,
    "equipment": _equipment,
    "supervision": _supervision,
    "links": _links,
    "pay": _pay,
    "pace": _pace,
    "forgetting": _forgetting,
    "team_goals": _team_goals,
}
OPTIONAL_RULES = tuple(_ADD_RULE)


def random_problem(seed, *, workers=2, tasks=3, periods=4, skills=2, rules=()):
    """The same arguments always give the same Problem. With slots, `periods` counts steps."""
    problem = _basic_problem(seed, workers, tasks, periods, skills)
    for rule in sorted(rules, key=OPTIONAL_RULES.index):
        problem = _ADD_RULE[rule](problem, random.Random(f"{rule} {seed}"))
    return problem


def rules_for(seed):
    """In turn: each optional rule alone, all together, and five random halves of them."""
    turn = seed % (len(OPTIONAL_RULES) + 6)
    if turn < len(OPTIONAL_RULES):
        return (OPTIONAL_RULES[turn],)
    if turn == len(OPTIONAL_RULES):
        return OPTIONAL_RULES
    return tuple(random.Random(f"rules {seed}").sample(OPTIONAL_RULES, 5))
