"""What a run publishes about replanning, and the state that it leaves for the next."""

from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np
import polars as pl

from lpdc.domain import Fault, Plan, Problem
from lpdc.domain.experience import row_efficiencies
from lpdc.domain.timing import plan_timing
from lpdc.replan import spending
from lpdc.replan.actuals import actuals_table, actuals_warnings, drift_table
from lpdc.replan.changes import changes_table, freeze_warnings
from lpdc.replan.goals import all_goals, goal_key
from lpdc.replan.horizon import is_dated
from lpdc.replan.orders import new_orders, orders_table
from lpdc.replan.pins import pin_names, pins_set_aside
from lpdc.replan.progress import late_task_warnings, progress_table, slip_warnings
from lpdc.replan.situation import Situation
from lpdc.replan.solving import Solved
from lpdc.replan.state import OLDEST_PERIOD, Assignment, Engagement, OpenTask, SetGoal, State


@dataclass(frozen=True)
class Record:
    tables: dict[str, pl.DataFrame]
    warnings: tuple[Fault, ...]
    state: State
    is_aside: bool = False  # the state is that of an earlier plan

    @property
    def memory(self) -> str:
        """What `lpdc check` needs beside the case. Only a plan that picked up has any."""
        return self.state.packed() if self.state.as_of and not self.is_aside else ""

    def save(self, folder: Path) -> None:
        """Write the state into the run's folder, where the next run looks for it."""
        self.state.save(folder)


def record(situation: Situation, solved: Solved, plan: Plan) -> Record:
    """`plan` is the one to be published: the solve's own, or a better one found since."""
    case, problem, settings = situation.case, solved.problem, situation.case.settings.replan
    old = State() if situation.is_aside else situation.state
    new = _next_state(situation, old, problem, plan)
    progress = progress_table(situation, problem, plan)
    actuals = actuals_table(case, old)
    drift = drift_table(actuals, settings.drift_tolerance)
    frozen = settings.freeze_periods if situation.start else 0
    return Record(
        {
            "changes": changes_table(old, new, problem, solved.calendar),
            "progress": progress,
            "actuals": actuals,
            "drift": drift,
            "orders": orders_table(new.orders, situation.whole, solved.calendar),
            "spending": spending.spending_table(new, old, situation.ledger.now),
        },
        (
            *late_task_warnings(situation, progress),
            *slip_warnings(situation, problem, plan),
            *freeze_warnings(old, new, problem, solved.calendar, frozen),
            *actuals_warnings(case, actuals, drift),
        ),
        situation.state if situation.is_aside else new,
        situation.is_aside,
    )


def _next_state(situation: Situation, old: State, problem: Problem, plan: Plan) -> State:
    workers = problem.workers.names
    calendar, whole, ledger = situation.calendar, situation.whole, situation.ledger
    past, oldest = old if calendar.as_of else State(), problem.first_step(OLDEST_PERIOD)
    listed = set(whole.tasks.names)
    placed = [o for o in ledger.orders if o.task in listed or o.back >= oldest]
    forgotten = [o for o in ledger.orders if o.task not in listed and o.back < oldest]
    running = {workers[w] for w in np.flatnonzero(problem.workers.under_contract)}
    made = spending.payments_made(situation.case, whole, running, ledger, past)
    new = State(
        start=calendar.start,
        period=calendar.period,
        slots=problem.slots,
        auto_slots=situation.case.settings.horizon.slots == "auto",
        as_of=calendar.as_of,
        first=ledger.now,
        last=problem.steps,
        workers=workers,
        tasks=_open_tasks(situation, problem, plan),
        assignments=(
            *(a for a in past.assignments if oldest <= a.step < ledger.now),
            *_assignments(problem, plan),
        ),
        orders=(
            *placed,
            *new_orders(problem, plan, compress(whole.tasks.names, ledger.with_supplier)),
        ),
        contracts=(
            *(
                replace(c, last=min(c.last, -1))  # who was hired in period 0 is settled below
                for c in past.contracts
                if c.first < 0 and c.last >= OLDEST_PERIOD
            ),
            *(Engagement(worker, 0, 0) for worker in workers if worker in running),
            *(Engagement(workers[c.worker], int(c.first), int(c.last)) for c in plan.contracts),
        ),
        goals=_goals(situation, problem),
        pins=tuple(pin_names(situation.problem, pin) for pin in situation.problem.pins),
        pins_aside=pins_set_aside(situation.problem, problem),
        numbers=situation.numbers,
        payments=(
            *spending.condensed(spending.beside_plan(made, problem, plan), forgotten, whole),
            *spending.planned_payments(problem, plan),
        ),
    )
    return spending.with_totals(new, old, calendar.as_of or calendar.start)


def _goals(situation: Situation, problem: Problem) -> tuple[SetGoal, ...]:
    periods = {goal_key(problem, goal): problem.goal_period(goal) for goal in all_goals(problem)}
    return tuple(replace(goal, planned=periods.get(goal.key)) for goal in situation.goals)


def _open_tasks(situation: Situation, problem: Problem, plan: Plan) -> dict[str, OpenTask]:
    tasks, ledger, timing = situation.whole.tasks, situation.ledger, plan_timing(problem, plan)
    planned_start = dict(zip(problem.tasks.names, timing.start.tolist(), strict=True))
    finish = dict(zip(problem.tasks.names, plan.finish.tolist(), strict=True))
    dated, open_tasks = is_dated(tasks.due), {}
    for task, name in enumerate(tasks.names):
        if task not in ledger.finish:
            start = ledger.start.get(task, planned_start.get(name))
            open_tasks[name] = OpenTask(
                volume=float(tasks.volume[task]),
                due=int(tasks.due[task]) if dated[task] else None,
                finish=finish.get(name),
                begun=start is not None and start <= problem.slots,
                start=start,
            )
    return open_tasks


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
            float(plan.overtime[row]),
        )
        for row in np.argsort(plan.step, kind="stable")
    ]
