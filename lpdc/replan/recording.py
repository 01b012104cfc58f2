"""What a run publishes about replanning, and the memory that it leaves for the next."""

from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.domain import Fault, Plan, Problem
from lpdc.replan.actuals import actuals_table, actuals_warnings, drift_table
from lpdc.replan.changes import changes_table, freeze_warnings
from lpdc.replan.horizon import is_dated
from lpdc.replan.ledger import lead_time
from lpdc.replan.progress import late_task_warnings, progress_table, slip_warnings
from lpdc.replan.situation import Situation
from lpdc.replan.solving import Solved
from lpdc.replan.state import OLDEST_PERIOD, Assignment, Engagement, Memory, OpenTask, Order


@dataclass(frozen=True)
class Record:
    tables: dict[str, pl.DataFrame]
    warnings: tuple[Fault, ...]
    memory: Memory

    def save(self, folder: Path) -> None:
        """Write the memory into the run's folder, where the next run looks for it."""
        self.memory.save(folder)


def record(situation: Situation, solved: Solved, plan: Plan) -> Record:
    """`plan` is the one to be published: the solve's own, or a better one found since."""
    case, problem, settings = situation.case, solved.problem, situation.case.settings.replan
    old = Memory() if situation.is_aside else situation.memory
    new = _remember(situation, old, problem, plan)
    changes = changes_table(old, new, problem, solved.calendar)
    progress = progress_table(situation, problem, plan)
    actuals = actuals_table(case, old)
    drift = drift_table(actuals, settings.drift_tolerance)
    return Record(
        {"changes": changes, "progress": progress, "actuals": actuals, "drift": drift},
        (
            *late_task_warnings(situation, progress),
            *slip_warnings(situation, problem, plan),
            *freeze_warnings(changes, settings.freeze_periods if situation.start else 0),
            *actuals_warnings(case, actuals, drift),
        ),
        situation.memory if situation.is_aside else new,
    )


def _remember(situation: Situation, old: Memory, problem: Problem, plan: Plan) -> Memory:
    workers, tasks = problem.workers.names, problem.tasks.names
    past = old if situation.case.as_of else Memory()
    listed, orders = set(situation.whole.tasks.names), _orders(situation, problem, plan)
    return Memory(
        start=situation.calendar.start,
        period=situation.calendar.period,
        as_of=situation.case.as_of,
        last=problem.periods,
        workers=workers,
        tasks=_open_tasks(situation, problem, plan, orders),
        assignments=(
            *(a for a in past.assignments if OLDEST_PERIOD <= a.period <= 0),
            *_assignments(problem, plan),
        ),
        orders=(
            *(o for o in situation.ledger.orders if o.task in listed or o.back >= OLDEST_PERIOD),
            *orders,
        ),
        contracts=(
            *(
                replace(c, last=min(c.last, -1))  # who was hired in period 0 is settled below
                for c in past.contracts
                if c.first < 0 and c.last >= OLDEST_PERIOD
            ),
            *(Engagement(workers[w], 0, 0) for w in np.flatnonzero(problem.workers.under_contract)),
            *(Engagement(workers[c.worker], int(c.first), int(c.last)) for c in plan.contracts),
        ),
        goals=situation.goals,
        pins=tuple((workers[pin.worker], tasks[pin.task]) for pin in situation.problem.pins),
        numbers=situation.numbers,
    )


def _open_tasks(
    situation: Situation, problem: Problem, plan: Plan, orders: list[Order]
) -> dict[str, OpenTask]:
    tasks, ledger = situation.whole.tasks, situation.ledger
    finish = dict(zip(problem.tasks.names, plan.finish.tolist(), strict=True))
    begun = ledger.logged + ledger.sent > 0
    first_tasks = {problem.tasks.names[task] for task in plan.task[plan.period == 1]}
    first_tasks |= {order.task for order in orders if order.sent == 1}
    dated = is_dated(tasks.due)
    return {
        name: OpenTask(
            volume=float(tasks.volume[task]),
            due=int(tasks.due[task]) if dated[task] else None,
            finish=finish.get(name),
            begun=bool(begun[task]) or name in first_tasks,
        )
        for task, name in enumerate(tasks.names)
        if task not in ledger.finish
    }


def _assignments(problem: Problem, plan: Plan) -> list[Assignment]:
    experience, assignments = problem.experience.copy(), []
    for period in np.unique(plan.period).tolist():
        rows, efficiency = plan.period == period, problem.efficiency(experience)
        for worker, task, work in zip(
            plan.worker[rows], plan.task[rows], plan.work[rows], strict=True
        ):
            skill = problem.tasks.skill[task]
            experience[worker, skill] += work
            assignments.append(
                Assignment(
                    problem.workers.names[worker],
                    period,
                    problem.tasks.names[task],
                    problem.skills.names[skill],
                    float(work),
                    float(efficiency[worker, skill]),
                )
            )
    return assignments


def _orders(situation: Situation, problem: Problem, plan: Plan) -> list[Order]:
    """The new ones. The supplier starts when the task is released; rule 6."""
    held = list(compress(situation.whole.tasks.names, situation.ledger.with_supplier))
    tasks, release = problem.tasks, problem.tasks.ready.clip(min=1)
    for predecessor, successor, lag in problem.precedences:
        release[successor] = max(release[successor], plan.finish[predecessor] + 1 + lag)
    orders = []
    for task in np.flatnonzero((plan.outsourced_share > 0) & ~np.isin(tasks.names, held)):
        share, sent = float(plan.outsourced_share[task]), int(release[task])
        back = sent + lead_time(share, tasks.outsource_periods[task]) - 1
        orders.append(Order(tasks.names[task], share * float(tasks.volume[task]), sent, back))
    return orders
