"""Seeded tiny Problems with every rule in play. Many have no plan at all."""

import random
from dataclasses import replace

import numpy as np

from lpdc.domain import IDLE, UNPLANNED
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


def random_problem(seed, *, workers=2, tasks=3, periods=4, skills=2):
    """The same seed and sizes always give the same Problem."""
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
