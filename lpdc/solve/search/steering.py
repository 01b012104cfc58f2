"""The annealing schedules: temperature, charges and penalties as a run goes from 0 to 1.

Money is measured in the worth of one worker-period, so the same figures serve any currency.
"""

import math
from dataclasses import dataclass

import numpy as np

from lpdc.solve.search import moves
from lpdc.solve.search.layout import Search

_WEIGHINGS = 4000  # in a run, at most
MOVE_SHARES = {
    moves.HAND_OVER: 25,
    moves.GROW: 26,
    moves.SQUEEZE_IN: 8,
    moves.TRADE: 20,
    moves.REORDER: 6,
    moves.RELOCATE: 6,
    moves.REPLACE: 4,
    moves.SHRINK: 4,
    moves.GIVE_WAY: 1,
    moves.ROTATE: 12,
    moves.RESTORE: 8,
}


@dataclass(frozen=True)
class Schedule:
    """A pair is a value at the start and at the end; it changes geometrically between them."""

    temperature: tuple[float, float]
    penalty: tuple[float, float]  # the least, for a worker-period's worth of a broken rule
    cell_charge: float = 0.1  # this and the next three are in temperatures
    run_charge: float = 0.7
    span_charge: float = 0.02
    finish_charge: float = 0.0
    change_charge: float = 0.5
    agility: float = 60  # a penalty can grow by e to this power in a run
    forgiveness: float = 0.7  # how fast it falls again, beside that
    lenient_until: float = 0.8  # from here on no penalty falls, so that the run ends valid


HOT = Schedule(temperature=(0.2, 0.01), penalty=(0.07, 0.2))
QUENCH = Schedule(temperature=(0.01, 0.0003), penalty=(0.5, 5), agility=12, lenient_until=0)
# So cold that no real cost is ever accepted: only the tie-breaks anneal.
TIDY = Schedule(
    temperature=(2e-8, 2e-9),
    penalty=(100, 100),
    cell_charge=0.3,
    run_charge=2,
    span_charge=0.2,
    finish_charge=0.1,
    change_charge=12,
    lenient_until=0,
)


def reheated(heat: float) -> Schedule:
    """A run from a known plan: at 1 like HOT. Low penalties would dissolve the plan at any heat."""
    hottest = max(heat, 1e-3) * HOT.temperature[0]
    penalty = math.exp(np.interp(heat, (0.1, 0.4, 1), np.log((3, 0.3, HOT.penalty[0]))))
    coldest = min(hottest, HOT.temperature[1])
    return Schedule((hottest, coldest), (penalty, max(penalty, HOT.penalty[1])))


def deal_moves(search: Search, restoring: bool) -> None:
    shares = MOVE_SHARES | ({} if restoring else {moves.RESTORE: 0})
    limits = np.cumsum(list(shares.values())) / sum(shares.values())
    cards = (np.arange(len(search.move_deck)) + 0.5) / len(search.move_deck)
    search.move_deck[:] = np.array(list(shares))[np.searchsorted(limits, cards)]


def steer(
    search: Search, schedule: Schedule, progress: float, hour_value: float, length: float = 1e6
) -> None:
    """Set the controls for this point of a run of `length` moves."""

    def now(pair: tuple[float, float]) -> float:
        return float(pair[0] * (pair[1] / pair[0]) ** progress)

    control = search.control[0]
    hours = control["cell_hours"]
    temperature = control["temperature"] = now(schedule.temperature) * hour_value * hours
    # A charge that stays level while the run cools ends as the stronger force.
    charge = temperature if schedule is not TIDY else schedule.temperature[0] * hour_value * hours
    control["cell_charge"] = schedule.cell_charge * charge
    control["surplus_reward"] = 0.8 * control["cell_charge"] / hours
    control["run_charge"] = schedule.run_charge * charge
    control["span_charge"] = schedule.span_charge * charge
    control["finish_charge"] = schedule.finish_charge * charge
    control["change_charge"] = control["change_cost"] + schedule.change_charge * charge
    control["volume_floor"] = now(schedule.penalty) * hour_value
    control["goal_floor"] = max(0.5, now(schedule.penalty)) * hour_value
    control["time_floor"] = max(1.0, now(schedule.penalty)) * hour_value * hours
    control["threshold_hours"] = 0.15 * hours
    lenient = progress < schedule.lenient_until
    every = control["weigh_every"] = max(20, search.cells.size // 4, int(length / _WEIGHINGS))
    growth = min(schedule.agility * every / length, 0.5)
    control["weight_growth"] = math.exp(growth)
    control["weight_decay"] = math.exp(-growth * schedule.forgiveness * lenient)
    control["broken_chance"], control["refill_chance"] = (0.2 if lenient else 0.6), 0.5
    control["cost_noise"] = 1e-7 * hour_value * hours
    control["repair_chance"] = 0.7
    control["x0"], control["x1"], control["x2"], control["x3"], control["x4"], control["x5"] = (
        0.7,
        0.85,
        0.6,
        0.5,
        0.05,
        0.5,
    )
