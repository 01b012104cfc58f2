"""The part of the previous plan that is frozen, as pins."""

import numpy as np

from lpdc.domain import IDLE, Pin, Plan, Problem
from lpdc.domain.arrays import Bools, Ints
from lpdc.domain.experience import Experience
from lpdc.domain.timing import push_forward, supplier_time
from lpdc.replan.horizon import NEVER

_NOTHING_LEFT = 1e-6


def frozen_pins(problem: Problem, start: Plan, periods: int) -> tuple[Pin, ...]:
    """A pin for each assignment of the first periods that still works when played in order."""
    tasks, grid = problem.tasks, start.task_grid(problem)
    hours = problem.hours + start.overtime_grid(problem)
    experience, left = Experience(problem), tasks.volume * (1 - start.outsourced_share)
    first_worked, last_worked = np.full(len(tasks), NEVER), np.zeros(len(tasks), dtype=np.int64)
    pins: list[Pin] = []
    for step in range(1, problem.last_step(min(periods, problem.periods)) + 1):
        experience.move_to(step)
        release = _releases(problem, start, left > _NOTHING_LEFT, first_worked, last_worked)
        pinned = {pin.worker: pin.task for pin in problem.pins if pin.first <= step <= pin.last}
        for task, crew in _crews(problem, grid[:, step - 1], pinned).items():
            if release[task] > step or left[task] <= _NOTHING_LEFT:
                continue
            for worker in crew:
                skill = tasks.skill[task]
                work = min(
                    hours[worker, step - 1] * experience.efficiency(worker, skill), left[task]
                )
                experience.gain(worker, skill, work)
                left[task] -= work
            first_worked[task], last_worked[task] = min(first_worked[task], step), step
            pins += [Pin(worker, task, step, step) for worker in crew if worker not in pinned]
    return tuple(pins)


def _crews(problem: Problem, planned: Ints, pinned: dict[int, int]) -> dict[int, list[int]]:
    """By task, those who were planned for it in a step. The planner's pins and the owners win."""
    tasks, crews = problem.tasks, {}
    for task in np.unique(planned[planned != IDLE]).tolist():
        crew = [worker for worker, pinned_task in pinned.items() if pinned_task == task]
        others = [w for w in np.flatnonzero(planned == task).tolist() if w not in pinned]
        owners = [owner.worker for owner in problem.owners if owner.task == task]
        if len(owners) >= tasks.max_workers[task]:
            others = [worker for worker in others if worker in owners]
        crew = (crew + others)[: tasks.max_workers[task]]
        # What is left of a crew is free to go, as it might not find the people that it lacks.
        has_lead = not problem.supervised[crew, tasks.skill[task]].all()
        if has_lead and len(crew) >= tasks.min_workers[task]:
            crews[task] = crew
    return crews


def _releases(
    problem: Problem, plan: Plan, unfinished: Bools, first_worked: Ints, last_worked: Ints
) -> Ints:
    """Each task's release, given the staff's work so far and the plan's supplier orders."""
    delivery = supplier_time(problem, plan.outsourced_share) - 1

    def place(task: int, release: int, soonest: int) -> tuple[int, int]:
        start = release if plan.outsourced_share[task] > 0 else first_worked[task]
        finish = max(release + delivery[task], last_worked[task], soonest)
        return start, NEVER if unfinished[task] else finish

    return push_forward(problem, place).release
