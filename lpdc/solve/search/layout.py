"""The search's memory: record arrays that compiled code reads and writes in place.

Steps and periods count from 0 here, and a cell is one worker's step. `cost` is money; `energy` adds
what steers the search, above all penalties for broken rules. A span `x_from`, `x_to` indexes the
list that `x` names.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
NOBODY = -1
LEAST_PENALTY = 0.15  # in cells: what even the slightest breach counts as
MOST_LIFTED = 48  # tasks in one move
SAMPLES = 128  # draws of luck in a forecast of delays
SPARE_MEMBERS = 3  # of a team, beyond those who can be on the task at once


def _record(floats: str = "", integers: str = "", small: str = "") -> np.dtype[Any]:
    kinds = (("f8", floats), ("i4", integers), ("i2", small))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


TASK = _record(
    "volume hour_value late_cost lead volume_weight time_weight finish_weight",
    "skill outsourcing ready earliest_finish due deadline opens closes needed_by "
    "min_workers max_workers handover needs_company leads_starts "
    "before_from before_to after_from after_to pins_from pins_to needs_from needs_to",
)
# The hours `ordered` are bought even if the staff could do them, which leaves time to spare.
TASK_STATE = _record(
    "capacity done ordered cost energy",
    "cells people first last release start finish short mistimed logged queued",
)
WORKER = _record(
    "hire_cost period_cost contract_rate hourly_cost overtime overtime_pay goal_weight",
    "temporary under_contract first_goal unsaved",
)
WORKER_STATE = _record("pay cost energy", "behind dismissed busy_until logged stale_from stale_to")
SKILL = _record(
    "ceiling mastery transfer_cap",
    "pieces_from pieces_to sources_from sources_to kin_from kin_to staff_from staff_to",
)
CELL = _record("hours capacity work", "task previous", "mate overtime logged")
# Of a worker for a skill. `own` and `moved` are at the start; `speed` is a recent efficiency.
APTITUDE = _record("own moved pace speed", small="qualified supervised")
PIECE = _record("intercept slope")
SOURCE = _record("share", "skill")
LINK = _record("", "task lag kind")
PIN = _record("", "worker first last")
NEED = _record("", "equipment units")
GOAL = _record("experience", "worker skill end next trains")  # judged before step `end`
TEAM_GOAL = _record("", "goals_from goals_to candidates_from candidates_to")
CANDIDATE = _record("experience bias distance", "worker")
GAIN = _record("work", "period")  # in one skill, and when it was last added to
CELL_ENTRY = _record("capacity work", "worker step task overtime")
SAVED_CELL = _record("work", "task overtime")
LIFTED = _record("key", "task team_size")
MEMBER = _record("score experience", "worker period")
PLACEMENT = _record("capacity extra", "worker step member")  # `extra` is what overtime would add
ON_PLAN, LIFTED_NOW, PLACED = range(3)  # a task's `lift_status`

# A task in the forecast of delays. The `risk` of being late is charged where it exceeds `allowed`.
DATE = _record(
    "allowed earlier weight risk forecast urgency left capacity length bought best_order",
    "stage next_step next_to_finish latest_start latest_finish has_left_over trains",
)
ROSTER = _record("urgency", "breaks_from breaks_to last_step")  # `urgency` is the last task's
BREAK = _record("begin end")  # a worker's time off
POOL = _record("", "units_from units_to")  # of one equipment
UNIT = _record("", "busy_until task")

TOTALS = _record("cost energy finishes", "broken cells stretches changes handovers")
NOW, BEFORE, BEST = range(3)
CONTROL = _record(
    "temperature cell_charge output_reward stretch_charge span_charge finish_charge change_charge "
    "handover_charge volume_floor time_floor goal_floor weight_growth weight_decay broken_chance "
    "joining_chance change_cost cell_hours hour_value cost_noise best_cost "
    "stretch_steps contract_credit contract_markup time_value haste overtime_share extra "
    "delay_charge delay_cost risk_floor risk_price switch_cost",
    "slots learning fading has_crews has_overtime logged_cells logged_tasks logged_workers "
    "queue_start queue_length lifted placements needy_count broken_count focus_count "
    "weigh_every since_weighing improvements forecasting hopeful",
)


class Search(NamedTuple):
    """Everything that one chain of the search knows."""

    # The problem
    tasks: Records
    workers: Records
    skills: Records
    aptitudes: Records  # worker x skill
    pieces: Records
    sources: Records
    retained: Records  # skill x periods: the share of experience that outlasts so many
    links: Records  # each task's predecessors (`before`) and successors (`after`)
    pins: Records
    needs: Records
    goals: Records  # the workers' own, then one for each place in a team goal
    team_goals: Records
    candidates: Records  # for each team goal, the workers who can count toward it
    kin: Records  # for each skill, the tasks that build experience in it or draw on it
    staff: Records  # for each skill, the qualified workers, best first
    by_urgency: Records  # all tasks, predecessors first
    # The current plan
    cells: Records  # worker x step
    holder: Records  # task x step: one who is on it, or NOBODY; `mate` leads to the next
    involvement: Records  # task x worker: cells
    free_units: Records  # equipment x step
    task_states: Records
    worker_states: Records
    totals: Records  # NOW, BEFORE the move, and of the BEST plan
    # What the current move has changed, so that it can be undone
    cell_log: Records
    task_log: Records
    logged_tasks: Records
    worker_log: Records
    logged_workers: Records
    # The best valid plan so far
    best: Records  # worker x step
    # Steering
    control: Records
    random_state: Records
    move_deck: Records  # move numbers, each as often as it should be drawn
    needy: Records  # tasks that break a rule, then those that cost money
    focus: Records  # tasks that the caller wants the search to work around
    # The forecast of delays; empty unless the search is to take risk into account
    dates: Records  # by task
    overruns: Records  # task x sample: the time that it takes over the time that is planned
    rosters: Records  # by worker
    breaks: Records
    pools: Records  # by equipment
    units: Records
    times: Records  # row x sample
    first_to_finish: Records  # by step: a task, whose `next_to_finish` leads to the others
    # Scratch
    queue: Records  # a ring of the tasks to price
    gained: Records  # by skill
    withdrawn: Records  # by task
    lifted: Records  # the tasks that a move has taken off the plan
    teams: Records  # lifted task x member: who is to do it, in order of preference
    lift_status: Records  # by task
    placements: Records  # the cells in which a task would fit
