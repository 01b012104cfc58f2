"""The replay's memory: record arrays that compiled code reads and writes in place.

Time is a real number of steps since the plan began, so step `t` lasts from `t - 1` to `t`.
A span `x_from`, `x_to` indexes the list that `x` names.

A *part* is a piece of a task that the plan gives to one crew without a break. A *seat* is one
worker's place in a part. An *aptitude* is one worker's standing in one skill.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
NONE = -1


def _record(floats: str = "", integers: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


# `left` is staff work in standard hours. Release and finish are known once nothing is `awaited`.
TASK = _record(
    "release start finish left rounding supplier_time since",
    "skill bought fewest urgency running crew first_worker releases_awaited finishes_awaited "
    "parts_from parts_to links_from links_to needs_from needs_to",
)
PART = _record(
    "planned ends earliest leaves", "task seats_from seats_to"
)  # `leaves` work to later ones
# A worker `learns` in a skill that they have a goal in. Beside them, others work at `effort`.
SEAT = _record("effort", "part worker aptitude leads learns")
WORKER = _record("rate last_worked", "seat task wants_equipment list_from list_to")
APTITUDE = _record("own pace retention", "worker skill sources_from sources_to")
SOURCE = _record("share", "aptitude")
SKILL = _record("transfer_cap noise form", "points_from points_to")
LINK = _record("lag", "successor from_start holds_finish")
NEED = _record("", "equipment units")
CHECK = _record("time", "aptitude")  # an efficiency that a goal asks about


class Instructions(NamedTuple):
    """What the plan tells the shop, and how things stand when it begins."""

    tasks: Records
    parts: Records  # by task, then by time
    seats: Records
    lists: Records  # each worker's seats, by time
    workers: Records
    aptitudes: Records
    sources: Records
    skills: Records
    points: Records  # the experience at each point of each curve
    links: Records
    needs: Records
    equipment: Records  # units that are free
    checks: Records
    hours: Records  # worker x step, with the planned overtime
    steady_until: Records  # worker x step: the time at which these hours next change
    pauses: Records  # the times at which skills fade or goals are judged, and the end
    day: float  # how long a day's luck lasts
    days_of_form: int


class Luck(NamedTuple):
    """One row for each replay."""

    overrun: Records  # by task: the time that it takes over the time that its volume implies
    curves: Records  # the efficiency at each of the points
    experience: Records  # by aptitude: hours beyond the fitted ones
    pace: Records  # by aptitude: a factor
    days: Records  # worker x day, standard normal
    form: Records  # worker x run of days, standard normal


class Outcomes(NamedTuple):
    """One row for each replay."""

    finish: Records  # by task; infinite if it is unfinished when the replay ends
    efficiency: Records  # by check
    last_worked: Records  # by worker


class Shop(NamedTuple):
    """Everything that the compiled replay knows, in one flat tuple."""

    # Instructions that stay as they are
    parts: Records
    seats: Records
    lists: Records
    sources: Records
    skills: Records
    points: Records
    links: Records
    needs: Records
    checks: Records
    hours: Records
    steady_until: Records
    pauses: Records
    day: float
    days_of_form: int
    # Instructions that change: row 0 is the replay under way, row 1 the start
    tasks: Records
    workers: Records
    aptitudes: Records
    equipment: Records
    # Luck
    overrun: Records
    curves: Records
    experience: Records
    pace: Records
    days: Records
    form: Records
    # Outcomes
    finish: Records
    efficiency: Records
    last_worked: Records
    # Scratch
    replay: Records  # its number
    alarms: Records  # a tournament tree of the times at which workers next look at their lists
    news: Records  # a stack of tasks whose start or finish has become known
