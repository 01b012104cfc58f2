"""The annealing schedules: temperature, charges and penalties as a run goes from 0 to 1.

Money is measured in the worth of one worker's step, so the same figures serve any currency.
"""

import math
from dataclasses import dataclass

import numpy as np

from lpdc.domain import UNPLANNED
from lpdc.solve.search import moves
from lpdc.solve.search.layout import Search
from lpdc.solve.search.objective import PARTIAL

_WEIGHINGS = 4000  # in a run, at most
MOVE_SHARES = {
    moves.HAND_OVER: 25,
    moves.GROW: 22,
    moves.SQUEEZE_IN: 8,
    moves.TRADE: 20,
    moves.REORDER: 6,
    moves.RELOCATE: 6,
    moves.REPLACE: 4,
    moves.SHRINK: 4,
    moves.GIVE_WAY: 1,
    moves.ROTATE: 8,
    moves.RESTORE: 8,
    moves.OVERTIME: 4,
    moves.ORDER: 8,
    moves.CATCH_UP: 6,
    moves.REBUILD: 6,
    moves.DISMISS: 0.5,
}


@dataclass(frozen=True)
class Schedule:
    """A pair is a value at the start and at the end; it changes geometrically between them."""

    temperature: tuple[float, float]
    penalty: tuple[float, float]  # the least, for a step's worth of a broken rule
    # These are in temperatures.
    cell_charge: float | None = None  # for each cell in use; default: by size
    output_reward: float | None = None  # for each step's worth of work that they can do
    stretch_charge: float = 0.7  # for each stretch of work on one task
    span_charge: float = 0.02  # for each step in which a begun task lies still
    finish_charge: float = 0.0
    change_charge: float = 0.5
    handover_charge: float = 0.0

    contract_credit: float = 0.8  # the share of a contract's unused slots that counts as saved
    contract_markup: float = 0.0  # a hot run packs the work loosely, and would hire for too long
    joining_chance: float = 0.0  # of offering a task to someone who is on it already
    agility: float = 60  # a penalty can grow by e to this power in a run
    lenient_until: float = 0.78  # from here on no penalty falls, so that the run ends valid
    hopeful: bool = False  # a forecast of delays ignores how crews have split a task's work


HOT = Schedule(temperature=(0.17, 0.008), penalty=(0.05, 0.12), contract_markup=0.4)
# The two stages of a run with `Caution`. Risk couples many tasks, so it stays near valid plans.
SKETCHING = Schedule((0.2, 0.06), (0.2, 0.9), agility=45, lenient_until=1, hopeful=True)
FIRMING = Schedule((0.06, 0.04), (0.9, 1.5), agility=30, lenient_until=0.4)
HASTY = Schedule(temperature=(0.2, 0.02), penalty=(0.3, 3), lenient_until=0.3)
QUENCH = Schedule(
    temperature=(0.01, 0.0003),
    penalty=(0.5, 5),
    cell_charge=0.1,
    output_reward=0.08,
    contract_credit=0,
    agility=12,
    lenient_until=0,
)
# So cold that no real cost is ever accepted: only the tie-breaks anneal.
TIDY = Schedule(
    temperature=(2e-8, 2e-9),
    penalty=(100, 100),
    cell_charge=0.3,
    output_reward=0.24,
    stretch_charge=3,
    handover_charge=5,
    span_charge=0.1,
    finish_charge=0.1,
    change_charge=24,
    contract_credit=0,
    joining_chance=0.6,
    lenient_until=0,
)


def reheated(heat: float) -> Schedule:
    """A run from a known plan: at 1 like HOT. Low penalties would dissolve the plan at any heat."""
    hottest = max(heat, 1e-3) * HOT.temperature[0]
    penalty = math.exp(np.interp(heat, (0.1, 0.4, 1), np.log((3, 0.3, HOT.penalty[0]))))
    coldest = min(hottest, HOT.temperature[1])
    penalties, markup = (penalty, max(penalty, HOT.penalty[1])), heat * HOT.contract_markup
    return Schedule((hottest, coldest), penalties, contract_markup=markup)


def cautious(heat: float) -> Schedule:
    """Like `reheated`, with `Caution`. Under lower penalties it would seldom meet a valid plan."""
    hottest = heat * SKETCHING.temperature[0]
    penalty = float(np.interp(heat, (0.1, 0.5), (3, 1.2)))
    return Schedule((hottest, min(hottest / 3, 0.03)), (penalty, max(penalty, 2)))


def _rigid_share(search: Search) -> float:
    """Of the tasks: those that can hardly be passed on step by step, and so must move whole."""
    tasks, skills = search.tasks, search.skills[search.tasks["skill"]]
    rigid = (tasks["handover"] == 0) | (tasks["needs_company"] != 0)
    rigid |= (tasks["needs_to"] > tasks["needs_from"]) | (
        skills["staff_to"] < skills["staff_from"] + 2
    )
    return float(rigid.mean()) if len(tasks) else 0.0


def _stretch_scale(search: Search) -> float:
    """How much longer than a few steps the tasks are."""
    return max(1.0, search.control[0]["stretch_steps"] / 3)


def deal_moves(search: Search) -> None:
    """The longer and the more rigid the tasks, the more moves shift them whole."""
    control, shares = search.control[0], dict[int, float](MOVE_SHARES)
    shares[moves.RESTORE] *= len(search.pins) > 0 or (search.cells["previous"] != UNPLANNED).any()
    shares[moves.OVERTIME] *= control["has_overtime"]
    shares[moves.ORDER] *= control["forecasting"] * (search.tasks["outsourcing"] == PARTIAL).any()
    shares[moves.CATCH_UP] *= control["forecasting"]
    rigid, scale = _rigid_share(search), _stretch_scale(search)
    shares[moves.REBUILD] *= (0.07 + rigid) * scale**2
    shares[moves.DISMISS] *= search.workers["temporary"].any() * (0.7 + 6 * rigid) * scale
    shares[moves.DISMISS] *= 3 if control["forecasting"] else 1  # a hire is the easy way to safety
    limits = np.cumsum(list(shares.values())) / sum(shares.values())
    cards = (np.arange(len(search.move_deck)) + 0.5) / len(search.move_deck)
    search.move_deck[:] = np.array(list(shares))[np.searchsorted(limits, cards)]


def _queueing_value(search: Search) -> float:
    """What an hour of a worker is worth to the late tasks that wait for it."""
    control, tasks = search.control[0], search.tasks
    late = (search.task_states["finish"] > tasks["due"]) & (search.task_states["cells"] > 0)
    period_hours = control["cell_hours"] * control["slots"] * max(len(search.workers), 1)
    return float(tasks["late_cost"][late].sum() / period_hours)


def steer(search: Search, schedule: Schedule, progress: float, length: float = 1e6) -> None:
    """Set the controls for this point of a run of `length` moves."""

    def now(pair: tuple[float, float]) -> float:
        return float(pair[0] * (pair[1] / pair[0]) ** progress)

    control = search.control[0]
    hours, queueing = control["cell_hours"], _queueing_value(search)
    hour_value = max(control["hour_value"], queueing / 2)
    cell_value = hour_value * hours
    heat = now(schedule.temperature) * cell_value
    # A move of a whole task changes more money than a move of a step.
    control["temperature"] = heat * _stretch_scale(search) ** (0.1 + 0.6 * _rigid_share(search))
    control["cost_noise"] = 1e-7 * cell_value

    # In tidying the charges are what is minimised, so they stay level while the run cools.
    charge = schedule.temperature[0] * cell_value if schedule is TIDY else heat
    for name in ("stretch_charge", "span_charge", "handover_charge"):
        control[name] = getattr(schedule, name) * charge
    control["stretch_charge"] += control["switch_cost"]
    control["handover_charge"] += control["switch_cost"]
    weight = search.tasks["finish_weight"].mean() if len(search.tasks) else 1
    control["finish_charge"] = schedule.finish_charge * charge / weight
    # Together these price wasted hours, which pays before enough are saved to free a step.
    # Large cases need that guide; on small ones it only distorts the costs.
    thrift = min(max(search.cells.size / 300 - 0.4, 0.1), 5)
    control["cell_charge"] = (schedule.cell_charge or thrift) * charge
    control["output_reward"] = (schedule.output_reward or max(thrift, 0.3)) * charge / hours
    tie_break = schedule.change_charge * charge
    if schedule is TIDY or control["change_cost"] == 0:
        control["change_charge"] = control["change_cost"] + tie_break
    else:
        control["change_charge"] = control["change_cost"]

    penalty, lenient = now(schedule.penalty), progress < schedule.lenient_until
    # Breaking a rule must not pay just because it saves wages, or moves late tasks up.
    wage = search.workers["hourly_cost"].mean() if len(search.workers) else 0.0
    saving = 2 * queueing + 3 * wage
    control["volume_floor"] = max(penalty * hour_value, saving)
    control["risk_floor"] = 3 * max(0.3, penalty) * cell_value
    control["goal_floor"] = max(0.5, penalty) * hour_value
    control["time_floor"] = max(max(0.6, penalty) * cell_value, 1.5 * saving * hours)
    every = control["weigh_every"] = max(20, search.cells.size // 4, int(length / _WEIGHINGS))
    growth = min(schedule.agility * every / length, 0.5)
    control["weight_growth"] = math.exp(growth)
    control["weight_decay"] = math.exp(-0.7 * growth) if lenient else 1.0
    control["contract_credit"] = schedule.contract_credit * min(1, 2 - 2 * progress)
    control["contract_markup"] = schedule.contract_markup * max(0, 1 - progress / 0.85)
    control["joining_chance"], control["hopeful"] = schedule.joining_chance, schedule.hopeful
    control["broken_chance"] = 0.3 if lenient else 0.6
