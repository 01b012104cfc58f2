"""The search's memory: record arrays that compiled code reads and writes in place.

Periods count from 0 here. `cost` is money; `energy` adds what steers the search, above all
penalties for broken rules. A span `x_from`, `x_to` indexes the list that `x` names.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
NOBODY = -1
LEAST_PENALTY = 0.15  # in worker-periods: what even the slightest breach counts as


def _record(floats: str = "", integers: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


TASK = _record(
    "volume price hour_value late_cost volume_weight time_weight",
    "skill outsourcing lead ready earliest_finish due deadline opens closes "
    "before_from before_to after_from after_to pins_from pins_to",
)
TASK_STATE = _record(
    "capacity done cost energy", "cells first last release finish short mistimed logged queued"
)
WORKER = _record(
    "hire_cost period_cost goal_weight", "temporary under_contract goals_from goals_to unsaved"
)
WORKER_STATE = _record("cost energy", "behind logged stale_from stale_to")
SKILL = _record(
    "ceiling mastery transfer_cap",
    "pieces_from pieces_to sources_from sources_to kin_from kin_to staff_from staff_to",
)
CELL = _record("hours capacity work", "task previous")
APTITUDE = _record("own moved", "qualified")  # of a worker for a skill, at the start
PIECE = _record("intercept slope")
SOURCE = _record("share", "skill")
LINK = _record("", "task lag")
PIN = _record("", "worker first last")
GOAL = _record("experience", "worker skill periods")
CELL_ENTRY = _record("capacity work", "worker period task")

# What a move changes in sum. `untidiness` counts the tie-breaks that come after changes.
TOTALS = _record("cost energy", "broken cells runs changes finishes")
CONTROL = _record(
    "temperature cell_charge output_reward run_charge span_charge finish_charge change_charge "
    "volume_floor time_floor goal_floor weight_growth weight_decay broken_chance joining_chance "
    "change_cost cell_hours cost_noise best_cost best_untidiness",
    "learning logged_cells logged_tasks logged_workers queue_start queue_length "
    "needy_count broken_count focus_count weigh_every since_weighing",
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
    links: Records  # each task's predecessors (`before`) and successors (`after`)
    pins: Records
    goals: Records
    kin: Records  # for each skill, the tasks that build experience in it or draw on it
    staff: Records  # for each skill, the qualified workers, best first
    # The current plan
    cells: Records  # worker x period
    holder: Records  # task x period: who is on it, or NOBODY
    task_states: Records
    worker_states: Records
    totals: Records  # now, and before the move
    # What the current move has changed, so that it can be undone
    cell_log: Records
    task_log: Records
    logged_tasks: Records
    worker_log: Records
    logged_workers: Records
    # The best valid plan so far
    best_task: Records
    best_work: Records
    # Steering
    control: Records
    random_state: Records
    move_deck: Records  # move numbers, each as often as it should be drawn
    needy: Records  # tasks that break a rule, then those that cost money
    focus: Records  # tasks that the caller wants the search to work around
    # Scratch
    queue: Records  # a ring of the tasks to price
    gained: Records  # by skill
    withdrawn: Records  # by task
