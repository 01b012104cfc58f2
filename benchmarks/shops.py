"""Synthetic workplaces with slots, crews, equipment, pay and people who differ.

As in `benchmarks.cases`, the schedule is drawn first. The volumes, dates, links, equipment and
goals are then drawn so that it keeps them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpdc.domain import (
    IDLE,
    Absence,
    Equipment,
    LinkKind,
    Need,
    Outsourcing,
    Plan,
    Precedence,
    Problem,
    Tasks,
    TeamGoal,
)
from lpdc.domain.arrays import Floats, Ints
from lpdc.domain.experience import Experience, experience_after
from lpdc.domain.plan import shortest_contracts


class Shop(NamedTuple):
    summary: str
    slots: int
    task_steps: int  # the median
    crews: bool = False  # with equipment, supervision and every kind of link
    people_differ: bool = False  # pace, forgetting and team goals
    overloaded: bool = False


SHOPS = {
    "office": Shop("tasks of a few hours with one owner each; the optimum is 0", 40, 4),
    "crews": Shop("crews, equipment, mentors and all links; the optimum is 0", 5, 5, crews=True),
    "people": Shop("pace, forgetting and team goals; the optimum is 0", 1, 3, people_differ=True),
    "busy": Shop("every rule, and more work than the staff can do", 5, 4, True, True, True),
}
_BREAK_CHANCE = 0.3  # that a free worker lets a step go by


class _Job(NamedTuple):
    crew: tuple[int, ...]  # empty for a supplier's
    skill: int
    first: int  # step
    last: int


def furnish(
    shop: Shop, staffed: Problem, leanings: Floats, rng: np.random.Generator
) -> tuple[Problem, Plan]:
    """Give a problem that has workers and skills its tasks. Returns it with a valid plan."""
    problem = _with_people(shop, staffed, rng)
    jobs, grid = _draw_schedule(shop, problem, leanings, rng)
    plan = _carry_out(problem, jobs, grid, rng)
    problem = replace(problem, tasks=_tasks(shop, problem, jobs, plan, rng))
    problem = replace(problem, precedences=_links(shop, jobs, rng))
    if shop.crews:
        problem = _with_equipment(problem, plan, rng)
    if shop.people_differ:
        problem = replace(problem, team_goals=_team_goals(problem, plan))
    return problem, plan


def _with_people(shop: Shop, problem: Problem, rng: np.random.Generator) -> Problem:
    workers, shape = problem.workers, problem.experience.shape
    staff = np.flatnonzero(~workers.temporary)
    off = tuple(  # a fifth of the staff do not work on the last day of the week
        Absence(worker, end - shop.slots // 5 + 1, end, holiday=True)
        for worker in staff[4::5].tolist()
        for end in range(shop.slots, problem.periods * shop.slots + 1, shop.slots)
        if shop.slots >= 5
    )
    problem = replace(problem, slots=shop.slots, absences=off)
    if shop.crews:
        apprentice = np.isin(np.arange(len(workers)), staff[3::4])[:, None]
        problem = replace(problem, supervised=apprentice & (np.arange(shape[1]) % 2 == 0))
    if shop.people_differ:
        half_life = rng.choice([13.0, 26.0, math.inf], shape[1])
        problem = replace(
            problem,
            pace=rng.lognormal(0, 0.15, shape).round(2),
            skills=replace(problem.skills, half_life=half_life),
        )
    if shop.overloaded:
        overtime = ~workers.temporary * rng.choice([0.0, 5.0, 10.0], len(workers))
        paid = replace(
            workers,
            hourly_cost=~workers.temporary * rng.choice([0.0, 0.0, 8.0], len(workers)),
            overtime_hours=overtime,
            overtime_cost=(overtime > 0) * 35.0,
        )
        problem = replace(problem, workers=paid)
    return problem


def _draw_schedule(
    shop: Shop, problem: Problem, leanings: Floats, rng: np.random.Generator
) -> tuple[list[_Job], Ints]:
    """Whoever is free starts a task, alone or with others who are."""
    temporary, hours = problem.workers.temporary, problem.hours
    grid, jobs = np.full(hours.shape, IDLE), list[_Job]()
    present = np.flatnonzero(~temporary | (shop.overloaded & (np.arange(len(temporary)) % 2 == 0)))
    for column in range(problem.steps):
        free = [w for w in rng.permutation(present).tolist() if hours[w, column] > 0]
        free = [worker for worker in free if grid[worker, column] == IDLE]
        while free:
            leader = free.pop()
            skill = int(rng.choice(leanings.shape[1], p=leanings[leader]))
            if problem.supervised[leader, skill] or rng.random() < _BREAK_CHANCE:
                continue
            mates = min(int(rng.integers(3)) * shop.crews, len(free))
            crew = [leader, *(free.pop() for _ in range(mates))]
            available = (hours[crew, column:] > 0) & (grid[crew, column:] == IDLE)
            together = column + np.flatnonzero(available.all(axis=0))
            columns = together[: math.ceil(rng.lognormal(math.log(shop.task_steps), 0.6))]
            grid[np.ix_(crew, columns)] = len(jobs)
            jobs.append(_Job(tuple(crew), skill, column + 1, int(columns[-1]) + 1))
    for _ in range(len(jobs) // 5 * shop.overloaded):
        first = int(rng.integers(1, problem.steps + 1))
        last = min(first + int(rng.integers(2 * shop.task_steps)), problem.steps)
        jobs.append(_Job((), int(rng.integers(leanings.shape[1])), first, last))
    return jobs, grid


def _carry_out(problem: Problem, jobs: list[_Job], grid: Ints, rng: np.random.Generator) -> Plan:
    """Everybody works at nearly the pace that their experience allows."""
    experience, work = Experience(problem), np.zeros(grid.shape)
    for column, worker in np.argwhere(grid.T != IDLE).tolist():
        experience.move_to(column + 1)
        skill = jobs[grid[worker, column]].skill
        capacity = problem.hours[worker, column] * experience.efficiency(worker, skill)
        work[worker, column] = math.floor(100 * capacity * rng.uniform(0.94, 1)) / 100
        experience.gain(worker, skill, work[worker, column])
    worker, column = np.nonzero(grid != IDLE)
    return Plan.from_grid(
        grid,
        work,
        np.array([not job.crew for job in jobs], dtype=float),
        np.array([job.last for job in jobs]),
        shortest_contracts(problem, worker, column + 1),
    )


def _tasks(
    shop: Shop, problem: Problem, jobs: list[_Job], plan: Plan, rng: np.random.Generator
) -> Tasks:
    count, reach = len(jobs), max(problem.slots, 3)
    first, size = np.array([(job.first, len(job.crew)) for job in jobs]).T
    span, bought = plan.finish - first + 1, size == 0
    volume = np.bincount(plan.task, plan.work, count) + bought * span * problem.slot_hours * 0.7
    ready = np.where(bought, first, np.maximum(first - rng.integers(0, 2 * reach, count), 1))
    due = np.minimum(plan.finish + rng.integers(0, reach, count), problem.steps)
    soft = shop.overloaded & (rng.random(count) < 0.3)
    kinds = rng.choice([Outsourcing.WHOLE, Outsourcing.PARTIAL], count)
    kinds[shop.overloaded & ~bought & (rng.random(count) < 0.25)] = Outsourcing.NO
    return Tasks(
        names=tuple(f"task-{n:0{len(str(count))}}" for n in range(1, count + 1)),
        skill=np.array([job.skill for job in jobs]),
        volume=volume,
        ready=ready,
        due=np.where(soft, np.maximum(due - reach, ready), due),
        late_cost=np.where(soft, rng.integers(2, 10, count) * 100.0, math.inf),
        outsourcing=kinds,
        outsource_cost=(kinds != Outsourcing.NO) * np.ceil(volume * rng.uniform(45, 80, count)),
        outsource_periods=span / problem.slots,
        must_outsource=np.zeros(count, dtype=bool),
        earliest_finish=np.ones(count, dtype=np.int64),
        min_workers=np.maximum(size - rng.integers(0, 2, count), 1),
        max_workers=np.maximum(size + shop.crews * rng.integers(0, 2, count), 1),
        handover=rng.random(count) < (0.7 if shop.crews or shop.people_differ else 0),
    )


def _links(shop: Shop, jobs: list[_Job], rng: np.random.Generator) -> tuple[Precedence, ...]:
    """A task may follow one that began shortly before it. Suppliers' tasks stand alone."""
    links, staffed = [], [job for job in jobs if job.crew]  # in order of their starts
    for successor, job in enumerate(staffed):
        predecessor = successor - int(rng.integers(1, 30))
        if predecessor < 0 or rng.random() < 0.5:
            continue
        kind = LinkKind(rng.choice(3, p=(0.6, 0.2, 0.2))) if shop.crews else LinkKind.FS
        before = staffed[predecessor]
        most_lag = (job.first - before.last - 1, job.first - before.first, job.last - before.last)
        if most_lag[kind] >= (-2 if shop.crews else 0):
            lag = min(most_lag[kind], int(rng.integers(3)) * shop.crews)
            links.append(Precedence(predecessor, successor, lag, kind))
    return tuple(links)


def _with_equipment(problem: Problem, plan: Plan, rng: np.random.Generator) -> Problem:
    """Half the tasks of every third skill need equipment. There is just enough for the plan."""
    skill = problem.tasks.skill
    users = np.flatnonzero((skill % 3 == 0) & (rng.random(len(skill)) < 0.5))
    kinds, equipment = np.unique(skill[users], return_inverse=True)
    names = tuple(f"machine-{kind + 1}" for kind in kinds)
    needs = tuple(map(Need, users.tolist(), equipment.tolist()))
    problem = replace(problem, needs=needs, equipment=Equipment(names, np.ones(len(names), int)))
    count = plan.equipment_in_use(problem).max(axis=1, initial=1)
    return replace(problem, equipment=Equipment(names, count))


def _team_goals(problem: Problem, plan: Plan) -> tuple[TeamGoal, ...]:
    """In every other skill, as many as a quarter of the staff must be nearly as good as planted."""
    staff = ~problem.workers.temporary
    reached = np.sort(problem.efficiency(experience_after(problem, plan))[staff], axis=0)
    team = math.ceil(staff.sum() / 4)
    return tuple(
        TeamGoal(skill, min(math.floor(97 * reached[-team, skill]) / 100, 1.0), team)
        for skill in range(0, len(problem.skills), 2)
    )
