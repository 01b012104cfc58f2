"""What a run publishes about replanning, and the state that it leaves for the next."""

from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.domain import Fault, Plan, Problem
from lpdc.domain.experience import row_efficiencies
from lpdc.domain.timing import plan_timing, supplier_time
from lpdc.replan.actuals import actuals_table, actuals_warnings, drift_table
from lpdc.replan.changes import changes_table, freeze_warnings
from lpdc.replan.horizon import is_dated
from lpdc.replan.progress import late_task_warnings, progress_table, slip_warnings
from lpdc.replan.situation import Situation
from lpdc.replan.solving import Solved
from lpdc.replan.state import OLDEST_PERIOD, Assignment, Engagement, OpenTask, Order, State


@dataclass(frozen=True)
class Record:
    tables: dict[str, pl.DataFrame]
    warnings: tuple[Fault, ...]
    state: State

    def save(self, folder: Path) -> None:
        """Write the state into the run's folder, where the next run looks for it."""
        self.state.save(folder)


def record(situation: Situation, solved: Solved, plan: Plan) -> Record:
    """`plan` is the one to be published: the solve's own, or a better one found since."""
    case, problem, settings = situation.case, solved.problem, situation.case.settings.replan
    old = State() if situation.is_aside else situation.state
    new = _next_state(situation, old, problem, plan)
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
        situation.state if situation.is_aside else new,
    )


def _next_state(situation: Situation, old: State, problem: Problem, plan: Plan) -> State:
    workers, tasks = problem.workers.names, problem.tasks.names
    past = old if situation.case.as_of else State()
    listed, orders = set(situation.whole.tasks.names), _orders(situation, problem, plan)
    return State(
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
    first_tasks = {problem.tasks.names[task] for task in plan.task[plan.step == 1]}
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
    efficiency = row_efficiencies(problem, plan)
    return [
        Assignment(
            problem.workers.names[plan.worker[row]],
            int(plan.step[row]),
            problem.tasks.names[plan.task[row]],
            problem.skills.names[problem.tasks.skill[plan.task[row]]],
            float(plan.work[row]),
            float(efficiency[row]),
        )
        for row in np.argsort(plan.step, kind="stable")
    ]


def _orders(situation: Situation, problem: Problem, plan: Plan) -> list[Order]:
    """The new ones. The supplier starts when the task is released; rule 6."""
    held = list(compress(situation.whole.tasks.names, situation.ledger.with_supplier))
    tasks, release = problem.tasks, plan_timing(problem, plan).release.clip(min=1)
    lead, orders = supplier_time(problem, plan.outsourced_share), []
    for task in np.flatnonzero((plan.outsourced_share > 0) & ~np.isin(tasks.names, held)):
        share, sent = float(plan.outsourced_share[task]), int(release[task])
        back = sent + int(lead[task]) - 1
        orders.append(Order(tasks.names[task], share * float(tasks.volume[task]), sent, back))
    return orders
