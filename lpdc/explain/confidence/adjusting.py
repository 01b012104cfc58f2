"""The reserves to begin with, and those that a plan's replays suggest for the next round."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from lpdc.domain import Problem
from lpdc.domain.arrays import Floats
from lpdc.explain.confidence.reserves import Reserves
from lpdc.explain.confidence.slack import Slack, excess
from lpdc.explain.risk.variation import Variation
from lpdc.solve.time_windows import best_final_efficiency, time_windows

_OVERSHOOT = (0.9, 1.3)  # what is lacking is made up by a factor from this range
_TRIM = (0.4, 0.7)  # of a reserve: what it may lose in a round
_SPARE_USED = 0.6  # of the time that a date has to spare, in a round
_MOST_MOVED = 0.1  # of a task's volume: times a share from _TRIM, what it may gain in a round
_MOST_HELD = 0.4  # of a task's length: the earliness that it may be held to
_LEAST_PADDING = 0.01  # of a task's volume
_LEAST_MARGIN = 0.002


def spread_of(problem: Problem, variation: Variation) -> Floats:
    """By task: about the standard deviation of its size, in standard hours."""
    volume = problem.tasks.volume
    overruns = variation.estimates.draw(volume, 2000, np.random.default_rng(0))
    return np.asarray(volume * (np.quantile(overruns, 0.84, axis=0) - 1).clip(min=0.02))


def worthwhile_chances(problem: Problem, spread: Floats, hour_value: float) -> Floats:
    """By task with a late cost: the chance at which an hour of reserve saves what it costs."""
    price = problem.tasks.late_cost
    priced = np.isfinite(price) & (price > 0)
    density = hour_value * spread / np.where(priced, price, 1)
    deviations = np.sqrt(-2 * np.log(np.sqrt(2 * np.pi) * density).clip(max=0))
    return np.asarray(np.where(priced & (deviations > 0), ndtr(deviations).clip(max=0.99), 0.0))


def first_reserves(slack: Slack, spread: Floats, share: float) -> Reserves:
    """Every task is padded, so that the search begins near the safe side."""
    problem, aim = slack.problem, slack.aims.tasks.copy()
    for task in reversed(problem.task_order):
        aim[task] = max([aim[task], *(aim[link.successor] for link in problem.links_from[task])])
    padding = share * ndtri(aim.clip(0.5, 0.999)) * spread
    margin = _raised_margins(Reserves.none(problem), slack, np.ones(len(slack.aims.goals)))
    return _possible(Reserves(np.zeros(len(aim), np.int64), padding, margin), slack)


def held(slack: Slack, spread: Floats) -> Reserves:
    """The reserves that a plan has, as far as it may need them."""
    most = ndtri(slack.aims.tasks.clip(0.5, 0.999)) * spread
    earlier = np.minimum(slack.steps, np.ceil(most / slack.rate)).astype(np.int64)
    margin = np.clip(slack.efficiency + slack.efficiency_lacking, 0, slack.efficiency.clip(min=0))
    padding = np.minimum(slack.hours, (most - earlier * slack.rate).clip(min=0))
    return Reserves(earlier, padding, margin * (slack.aims.goals > 0))


def kept(reserves: Reserves, slack: Slack) -> Reserves:
    """As much of the reserves as the plan has."""
    bought = slack.replays.plan.outsourced_share == 1
    return Reserves(
        np.minimum(reserves.earlier, slack.steps),
        np.where(bought, reserves.padding, np.minimum(reserves.padding, slack.hours)),
        np.minimum(reserves.margin, slack.efficiency.clip(min=0)),
    )


def trimmed(reserves: Reserves, slack: Slack, share: float, rng: np.random.Generator) -> Reserves:
    """This share of the tasks and goals give up some of what they have to spare.

    Padding uses up hours, so it goes first. Each task keeps the early finish that it needs.
    """
    count, staffed = len(slack.steps), slack.replays.plan.outsourced_share < 1
    chosen = (rng.random(count) < share) & staffed
    padding = _least_padding(reserves.padding, slack, chosen * rng.uniform(*_TRIM, count))
    needed = np.ceil(slack.steps + _TRIM[0] * slack.time_lacking.clip(max=0))
    needed = np.minimum(needed, np.ceil(_MOST_HELD * slack.problem.tasks.volume / slack.rate))
    needed = np.minimum(np.maximum(needed, staffed | (slack.blame.any(axis=0))), slack.steps)
    earlier = np.where(chosen & (padding == 0), needed, np.maximum(reserves.earlier, needed))
    spare = (rng.random(len(reserves.margin)) < share) * slack.efficiency_lacking.clip(max=0)
    margin = (reserves.margin + _TRIM[0] * spare).clip(min=0)
    return Reserves(earlier.astype(np.int64) * (slack.aims.tasks > 0), padding, margin)


def _least_padding(padding: Floats, slack: Slack, most_cut: Floats) -> Floats:
    """The fewest hours that keep every date safe, if each depends on them as it does now.

    This linear program moves padding to the tasks that several dates depend on. It holds only near
    the present plan, so a task loses at most the share `most_cut` and gains little.
    """
    dates, volume = slack.aims.tasks > 0, slack.problem.tasks.volume
    if not (most_cut * padding).any():
        return padding
    lowest = -np.minimum(padding, most_cut * np.maximum(padding, _MOST_MOVED * volume))
    change = linprog(
        np.ones(len(padding)),
        A_ub=csr_array(-slack.effect[:, dates].T),
        b_ub=_SPARE_USED * (-slack.time_lacking[dates]).clip(min=0),
        bounds=np.column_stack([lowest, most_cut * _MOST_MOVED * volume]),
    ).x
    return padding if change is None else (padding + change).clip(min=0)


def raised(
    reserves: Reserves, slack: Slack, boldness: Floats, rng: np.random.Generator
) -> Reserves:
    """More for what falls short. `boldness`, by task and then by goal, is the chance of trying."""
    count = len(slack.steps)
    factor = rng.uniform(*_OVERSHOOT, len(boldness)) * np.sqrt(boldness)
    factor *= rng.random(len(boldness)) < boldness
    steps = slack.time_lacking.clip(min=0) * factor[:count]
    whole = steps.astype(np.int64)
    earlier = np.where(whole > 0, slack.steps + whole, reserves.earlier)
    stuck = time_windows(replace(reserves, earlier=earlier).tighten(slack.problem)).impossible
    earlier = np.where(stuck, reserves.earlier, earlier)
    more = slack.shared_out(np.where(stuck, steps.clip(max=1), steps - whole)).clip(min=0)
    least = _LEAST_PADDING * slack.problem.tasks.volume
    # A task that is short must gain hours. The others may have them already.
    padding = np.maximum(
        reserves.padding + np.maximum(more, least), slack.hours + more * (steps > 0)
    )
    margin = _raised_margins(reserves, slack, factor[count:])
    return _possible(
        Reserves(earlier, np.where(more > 0, padding, reserves.padding), margin), slack
    )


def _raised_margins(reserves: Reserves, slack: Slack, factor: Floats) -> Floats:
    """No more than the curves allow."""
    problem, margin = slack.problem, reserves.margin.copy()
    rise = slack.efficiency_lacking * factor * (slack.aims.goals > 0)
    for number in np.flatnonzero(rise > 0).tolist():
        goal = problem.all_goals[number]
        wanted = max(margin[number], slack.efficiency[number]) + max(rise[number], _LEAST_MARGIN)
        best = best_final_efficiency(problem, problem.goal_period(goal))[:, goal.skill]
        margin[number] = max(min(wanted, excess(problem, goal, best) - 1e-4), 0.0)
    return margin


def _possible(reserves: Reserves, slack: Slack) -> Reserves:
    """Less for the tasks that could not meet their dates even with the whole staff at hand."""
    for share in (0.6, 0.4, 0.0):
        if not (stuck := time_windows(reserves.tighten(slack.problem)).impossible).any():
            break
        earlier = np.where(stuck, np.minimum(reserves.earlier, slack.steps), reserves.earlier)
        reserves = Reserves(earlier, reserves.padding * np.where(stuck, share, 1), reserves.margin)
    return reserves
