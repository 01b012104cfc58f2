"""The rules on how a task is done."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from lpdc.domain.arrays import TOLERANCE
from lpdc.domain.checker.walkthrough import Breach, Walkthrough
from lpdc.domain.problem import LinkKind, Outsourcing


def crews_have_their_size(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 13, and for a task of one worker rule 1; equations 2 and 3."""
    fewest, most = walk.problem.tasks.min_workers.tolist(), walk.problem.tasks.max_workers.tolist()
    for (task, step), crew in walk.crews.items():
        if not fewest[task] <= len(crew) <= most[task]:
            workers = f"{len(crew)} workers" if len(crew) > 1 else "1 worker"
            message = f"{walk.task_names[task]} has {workers} in {walk.when(step)}"
            if len(crew) < fewest[task]:
                message += f" but needs {fewest[task]}"
            elif most[task] > 1:
                message += f" but has room for {most[task]}"
            yield Breach(13 if most[task] > 1 else 1, message, task=task, step=step)


def volume_is_done(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 5; equations 11 and 12."""
    tasks = walk.problem.tasks
    for task, name in enumerate(tasks.names):
        share, volume = float(walk.plan.outsourced_share[task]), tasks.volume[task]
        allowed, remedy = {
            Outsourcing.NO: (share == 0, "may not be outsourced"),
            Outsourcing.WHOLE: (share in (0, 1), "is outsourced whole or not at all"),
            Outsourcing.PARTIAL: (0 <= share <= 1, "needs a share from 0 to 1"),
        }[Outsourcing(tasks.outsourcing[task])]
        if tasks.must_outsource[task]:
            allowed, remedy = share == 1, "is with a supplier already"
        if not allowed:
            yield Breach(5, f"{name} has an outsourced share of {share:g} but {remedy}", task=task)
        covered = sum(row.work for row in walk.rows_by_task[task]) + share * volume
        if not abs(covered - volume) <= TOLERANCE * volume:
            yield Breach(5, f"{name} gets {covered:g} of its {volume:g} hours", task=task)


def work_between_release_and_finish(walk: Walkthrough) -> Iterator[Breach]:
    """Rules 6 and 17; equations 13, 14 and 18."""
    problem, finishes, when = walk.problem, walk.plan.finish.tolist(), walk.when
    tasks, starts = problem.tasks, dict[int, int]()
    for task in problem.task_order:
        name, share = tasks.names[task], walk.plan.outsourced_share[task]
        release, finish = int(tasks.ready[task]), finishes[task]
        for before, _, lag, kind in problem.links_to[task]:
            if kind == LinkKind.FS:
                release = max(release, finishes[before] + 1 + lag)
            elif kind == LinkKind.SS:
                release = max(release, starts[before] + lag)
            elif finish < finishes[before] + lag:
                message = (
                    f"{name} finishes in {when(finish)} but must wait for {tasks.names[before]} "
                    f"until {when(finishes[before] + lag)}"
                )
                yield Breach(17, message, task=task, step=finish)
        steps = [row.step for row in walk.rows_by_task[task]]
        starts[task] = steps[0] if steps and not share > 0 else release
        if steps and steps[0] < release:
            message = f"{name} starts in {when(steps[0])} but is released in {when(release)}"
            yield Breach(6, message, task=task, step=steps[0])
        lead = math.ceil(share * tasks.outsource_periods[task] * problem.slots - TOLERANCE)
        end = max(release, release + lead - 1, int(tasks.earliest_finish[task]), *steps)
        if finish < end:
            until = when(end).removeprefix("period ") if problem.slots == 1 else when(end)
            message = f"{name} is said to finish in {when(finish)} but takes to {until}"
            yield Breach(6, message, task=task, step=end)


def due_dates_are_met(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 7; equation 20."""
    problem, tasks = walk.problem, walk.problem.tasks
    for task, finish in enumerate(walk.plan.finish.tolist()):
        if math.isinf(tasks.late_cost[task]) and finish > tasks.due[task]:
            fault = f" but is due in {walk.when(int(tasks.due[task]))}"
        elif finish > problem.periods * problem.slots:
            fault = ", after the horizon"
        else:
            continue
        message = f"{tasks.names[task]} finishes in {walk.when(finish)}{fault}"
        yield Breach(7, message, task=task, step=finish)


def no_handover(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 14."""
    tasks, owners = walk.problem.tasks, defaultdict(set)
    for owner in walk.problem.owners:
        owners[owner.task].add(owner.worker)
    for task, name in enumerate(tasks.names):
        people = len({row.worker for row in walk.rows_by_task[task]} | owners[task])
        if not tasks.handover[task] and people > tasks.max_workers[task]:
            message = f"{name} may not be handed over, but {people} people work on it"
            yield Breach(14, message, task=task)


def equipment_suffices(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 15."""
    equipment, needs, held = walk.problem.equipment, defaultdict(list), Counter[tuple[int, int]]()
    for need in walk.problem.needs:
        needs[need.task].append(need)
    for task, step in walk.crews:
        for need in needs.get(task, ()):
            held[need.equipment, step] += need.units
    for (kind, step), units in held.items():
        if units > equipment.count[kind]:
            message = (
                f"{units} of {equipment.names[kind]} are needed in {walk.when(step)}, "
                f"but the count is {equipment.count[kind]}"
            )
            yield Breach(15, message, step=step, equipment=kind)


def trainees_are_supervised(walk: Walkthrough) -> Iterator[Breach]:
    """Rule 16."""
    problem = walk.problem
    may_lead = problem.qualified & ~problem.supervised
    for (task, step), crew in walk.crews.items() if problem.supervised.any() else ():
        skill = walk.skill_of[task]
        if not any(may_lead[worker, skill] for worker in crew):
            for worker in (worker for worker in crew if problem.supervised[worker, skill]):
                message = (
                    f"{walk.worker_names[worker]} is on {walk.task_names[task]} in "
                    f"{walk.when(step)} without a supervisor"
                )
                yield Breach(16, message, worker=worker, task=task, step=step)
