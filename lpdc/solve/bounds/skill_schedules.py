"""The steps that one worker gives to one skill, chosen by dynamic programming at any size.

A state is a step and the number of earlier steps given to the skill. It remembers the most that
any such schedule has learned, so its work is never less than a real plan's.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lpdc.domain.arrays import Floats, Ints
from lpdc.solve.bounds.pooled_model import PooledModel, Singles
from lpdc.solve.bounds.rounded_work import LEVELS
from lpdc.solve.bounds.schedules import Cheapest
from lpdc.solve.search.compiler import entry_point, kernel
from lpdc.solve.time_windows import (
    SLACK,
    CurveTable,
    most_hours,
    retention_of_transfer,
    staff_volume,
    transfer_shares,
)

_SUBPROBLEM = np.dtype(
    [
        *((name, np.int64) for name in ("worker", "skill", "first", "end", "counts", "table")),
        ("goal_column", np.int64),  # a goal is judged as this column begins; 0 without one
        ("fewest", np.int64),  # steps of practice by then
        *((name, np.float64) for name in ("goal", "pace", "own", "most_own", "moved", "cap")),
        *((name, np.float64) for name in ("retention", "moved_retention", "most_moved", "volume")),
    ]
)


class _Time(NamedTuple):
    """Worker x step."""

    hours: Floats
    stretch: Floats  # the hours with overtime, as a multiple of those without
    pay: Floats
    overtime_pay: Floats


class _Prices(NamedTuple):
    step: Floats  # skill x step
    work: Floats  # skill x step
    busy: Floats  # worker x step
    level: Floats  # skill x level of a step's work
    levels_an_hour: Floats  # by skill


class SkillSchedules:
    """A subproblem for each worker and skill that they may do."""

    def __init__(self, model: PooledModel, most_states: float) -> None:
        problem, workers = model.problem, model.problem.workers
        self._skill_steps, self._rounding = model.has_work.shape, model.rounding
        self._subproblems = subproblems = _subproblems(model, most_states)
        self.worker: Ints = subproblems["worker"]
        self.group: Ints = subproblems["skill"]
        self._time = _Time(
            problem.hours,
            most_hours(problem) / np.maximum(problem.hours, SLACK),
            problem.hours * workers.hourly_cost[:, None],
            problem.overtime * workers.overtime_cost[:, None],
        )
        self._work = np.zeros(_sizes(subproblems).sum(), dtype=np.float32)
        self._width = int(subproblems["counts"].max(initial=0)) + 1
        curves, best, gain = CurveTable(problem), model.best_efficiency, _transfer_gain(model)
        lines, room = (curves.intercept, curves.slope, curves.ceiling), np.empty((4, self._width))
        _tabulate(subproblems, self._time, best, gain, *lines, problem.slots, self._work, *room)
        self.may_rest = subproblems["fewest"] == 0

    def cheapest(self, prices: Floats, low: Floats) -> Cheapest:
        """`prices` are those of the model's totals, in the order in which it lists them."""
        (skills, steps), rounding = self._skill_steps, self._rounding
        *parts, counted = np.split(prices[:-1], self._ends())
        by_level = (counted.reshape(skills, 1, -1) @ rounding.counted)[:, 0]
        tables = [np.ascontiguousarray(part.reshape(-1, steps)) for part in parts]
        priced = _Prices(tables[0], tables[1], tables[2], by_level, rounding.levels_an_hour)
        price = self._solve(self._subproblems, priced, np.zeros((0, steps)))
        return Cheapest(price, partial(self._totals, priced))

    def _ends(self) -> Ints:
        """Of `on_skill`, `output` and `busy` among the totals."""
        cells = np.prod(self._skill_steps)
        return np.cumsum([cells, cells, self._time.hours.size])

    def _solve(self, subproblems: NDArray[np.void], prices: _Prices, work: Floats) -> Floats:
        price = np.empty(len(subproblems))
        value = np.empty((self._skill_steps[1] + 1, self._width))
        _solve(subproblems, self._time, self._work, prices, value, price, work)
        return price

    def _totals(self, prices: _Prices, chosen: Ints) -> sparse.csc_array:
        subproblems, (skills, steps) = self._subproblems[chosen], self._skill_steps
        work = np.zeros((len(chosen), steps))
        self._solve(subproblems, prices, work)
        path, column = np.nonzero(work)
        worker, skill = subproblems["worker"][path], subproblems["skill"][path]
        longer, work = work[path, column] < 0, abs(work[path, column])
        pay = self._time.pay[worker, column] + self._time.overtime_pay[worker, column] * longer
        level = np.minimum(work * prices.levels_an_hour[skill] + 1, LEVELS).astype(int)
        counted = self._rounding.counted[skill, :, level].T  # rounding x step of a schedule

        (output, busy, first_counted), cell = self._ends(), skill * steps + column
        paid, one = first_counted + skills * len(counted), np.ones(len(path))
        places = [cell, output + cell, busy + worker * steps + column, np.full(len(path), paid)]
        places += [first_counted + skill * len(counted) + n for n in range(len(counted))]
        entries = np.concatenate([one, work, one, pay, *counted])
        where = np.concatenate(places), np.tile(path, len(places))
        return sparse.csc_array((entries, where), (paid + 1, len(chosen)))


def _subproblems(model: PooledModel, most_states: float) -> NDArray[np.void]:
    problem, skills, shares = model.problem, model.problem.skills, transfer_shares(model.problem)
    worker, skill = np.nonzero(model.best_efficiency.any(axis=2))
    rows = np.zeros(len(worker), _SUBPROBLEM)
    rows["worker"], rows["skill"] = worker, skill
    rows["first"] = model.has_work.argmax(axis=1)[skill]
    rows["end"] = problem.steps - model.has_work[:, ::-1].argmax(axis=1)[skill]
    for goal in sorted(problem.goals, key=lambda goal: goal.efficiency):  # the highest is kept
        mine = (worker == goal.worker) & (skill == goal.skill)
        due = problem.last_step(problem.goal_period(goal))
        rows["goal"][mine], rows["goal_column"][mine] = goal.efficiency - SLACK, due
        rows["first"][mine], rows["end"][mine] = 0, problem.steps

    volume = staff_volume(problem)
    rows["pace"], rows["own"] = problem.pace[worker, skill], problem.experience[worker, skill]
    rows["most_own"], rows["cap"] = rows["own"] + volume[skill], skills.transfer_cap[skill]
    rows["moved"] = (problem.experience @ shares.T)[worker, skill]
    rows["most_moved"] = rows["moved"] + (shares @ volume)[skill]
    rows["retention"] = skills.retention[skill]
    rows["moved_retention"] = retention_of_transfer(problem)[skill]
    # Where a skill has one task, a schedule need not be credited with more than its volume.
    one_task = np.bincount(problem.tasks.skill, minlength=len(skills)) == 1
    rows["volume"] = np.where(one_task, volume, np.inf)[skill]

    rows["counts"] = _counts_that_differ(model, rows)
    while _sizes(rows).sum() > most_states and rows["counts"].max() > 1:
        rows["counts"] = np.minimum(rows["counts"], rows["counts"].max() * 9 // 10)
    rows["table"] = np.cumsum(_sizes(rows)) - _sizes(rows)
    return rows


def _sizes(subproblems: NDArray[np.void]) -> Ints:
    return np.asarray((subproblems["end"] - subproblems["first"]) * subproblems["counts"])


def _counts_that_differ(model: PooledModel, rows: NDArray[np.void]) -> Ints:
    """After so many steps of practice less one, nothing is left to learn or to do.

    The last count stands for all higher ones too, so any number gives a valid bound.
    """
    curves, counts = CurveTable(model.problem), np.ones(len(rows), dtype=np.int64)
    output = model.problem.hours.max(axis=1)[rows["worker"]] * rows["pace"]
    done, live = np.zeros(len(rows)), np.arange(len(rows))
    while len(live):
        row = {name: rows[name][live] for name in ("skill", "own", "volume", "retention")}
        level = curves.at(row["skill"], row["own"] + done[live])
        changing = (level < curves.ceiling[row["skill"]]) | (row["retention"] < 1)
        going = np.where(np.isinf(row["volume"]), changing, done[live] < row["volume"])
        going &= counts[live] <= rows["end"][live] - rows["first"][live]
        done[live] += level * output[live]
        live = live[going]
        counts[live] += 1
    return counts


def _transfer_gain(model: PooledModel) -> Singles:
    """Worker x skill x step: the most that a step on another skill can transfer to this one."""
    problem, shares = model.problem, transfer_shares(model.problem).tocoo()
    gain, hours = np.zeros_like(model.best_efficiency), most_hours(problem) * (1 + 1e-6)
    for target, source, share in zip(*shares.coords, shares.data, strict=True):
        moved = share * hours * model.best_efficiency[:, source]
        gain[:, target] = np.maximum(gain[:, target], moved)
    return gain


def compile_skill_schedules() -> None:
    none, line, table = np.zeros(0, _SUBPROBLEM), np.zeros(0), np.zeros((0, 0))
    time, cube, work = _Time(*[table] * 4), np.zeros((0, 0, 0), np.float32), np.zeros(0, np.float32)
    _tabulate(none, time, cube, cube, table, table, line, 1, work, *[line] * 4)
    _solve(none, time, work, _Prices(table, table, table, table, line), table, line, table)


@entry_point
def _tabulate(
    subproblems: NDArray[np.void],
    time: _Time,
    best: Singles,
    gain: Singles,
    intercept: Floats,
    slope: Floats,
    ceiling: Floats,
    slots: int,
    work: Singles,
    own: Floats,
    moved: Floats,
    credited: Floats,
    efficiency: Floats,
) -> None:
    """Fill in each state's work without overtime, and each goal's fewest steps.

    By count, `own` and `moved` are the most experience, and `credited` is the least work so far.
    """
    for row in subproblems:
        worker, skill, last = row["worker"], row["skill"], row["counts"] - 1
        own[0], moved[0], credited[0], reached = row["own"], row["moved"], 0.0, 0
        for column in range(row["end"] + 1):
            for count in range(reached + 1 if column >= row["first"] else 0):
                experience = own[count] + min(moved[count], row["cap"], row["most_moved"])
                level = ceiling[skill]
                for piece in range(slope.shape[1]):
                    level = min(level, intercept[skill, piece] + slope[skill, piece] * experience)
                efficiency[count] = row["pace"] * level
            if column == row["goal_column"]:
                while row["goal"] > 0 and row["fewest"] <= last:
                    if row["fewest"] <= reached and efficiency[row["fewest"]] >= row["goal"]:
                        break
                    row["fewest"] += 1
            if column == row["end"]:
                break
            may_work, before = best[worker, skill, column] > 0, reached
            if may_work and reached < last:
                reached += 1
                own[reached], moved[reached], credited[reached] = 0.0, 0.0, np.inf
            place = row["table"] + (column - row["first"]) * row["counts"]
            for count in range(before, -1, -1):  # downward, as practice leads to the next count
                moved_before = moved[count]
                moved[count] += gain[worker, skill, column]
                if may_work:
                    output = min(efficiency[count], best[worker, skill, column])
                    output *= time.hours[worker, column]
                    credit = max(min(output, row["volume"] - credited[count]), SLACK)
                    work[place + count] = credit * (1 + SLACK)  # rounded up
                    after, learned = min(count + 1, last), output * time.stretch[worker, column]
                    own[after] = max(own[after], min(own[count] + learned, row["most_own"]))
                    moved[after] = max(moved[after], moved_before)
                    credited[after] = min(credited[after], credited[count] + credit)
            if (column + 1) % slots == 0:
                for count in range(reached + 1):
                    own[count] *= row["retention"]
                    moved[count] *= row["moved_retention"]


@kernel
def _price_of(work: float, rate: float, by_level: Floats, levels_an_hour: float) -> float:
    level = np.uint32(min(work * levels_an_hour + 1, len(by_level) - 1.0))  # rounded up
    return float(rate * work + by_level[level])


@entry_point
def _solve(
    subproblems: NDArray[np.void],
    time: _Time,
    work: Singles,
    prices: _Prices,
    value: Floats,
    price: Floats,
    chosen_work: Floats,
) -> None:
    """If `chosen_work` has rows, it gets each schedule's work by step, negative with overtime."""
    for number in range(len(subproblems)):
        row = subproblems[number]
        worker, skill, first, counts = row["worker"], row["skill"], row["first"], row["counts"]
        levels = prices.level[skill], prices.levels_an_hour[skill]
        value[row["end"], : counts + 1] = 0.0
        for column in range(row["end"] - 1, first - 1, -1):
            now, later = value[column], value[column + 1]
            if column + 1 == row["goal_column"]:
                later[: row["fewest"]] = np.inf
            later[counts] = later[counts - 1]
            table = work[row["table"] + (column - first) * counts :]
            usual = prices.step[skill, column] + prices.busy[worker, column]
            usual = usual + time.pay[worker, column] if table[0] > 0 else np.inf
            longer = usual + time.overtime_pay[worker, column]
            rate, stretch = prices.work[skill, column], time.stretch[worker, column]
            for count in range(min(counts, column - first + 1)):
                step = usual + _price_of(table[count], rate, *levels)
                if stretch > 1:
                    step = min(step, longer + _price_of(table[count] * stretch, rate, *levels))
                now[count] = min(later[count], step + later[count + 1])
        price[number] = value[first, 0]

        count = 0
        for column in range(first, row["end"] if len(chosen_work) else first):
            if value[column, count] < value[column + 1, count]:
                done = work[row["table"] + (column - first) * counts + count]
                rate, more = prices.work[skill, column], done * time.stretch[worker, column]
                saving = _price_of(done, rate, *levels) - _price_of(more, rate, *levels)
                pays = saving > time.overtime_pay[worker, column]
                chosen_work[number, column] = -more if pays else done
                count = min(count + 1, counts - 1)
