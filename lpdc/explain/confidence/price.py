"""The price of safety: what each level of confidence costs, and what the money buys."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from lpdc.domain import Plan, Problem
from lpdc.domain.arrays import Floats
from lpdc.explain.risk.replay import Replays
from lpdc.explain.risk.targets import Targets
from lpdc.schemas.frames import frame
from lpdc.schemas.risk_outputs import PriceOfSafety, SafetyMeasures
from lpdc.wording import NOTHING, Wording, count, hours, listing, percent, sentence

_MOST_NAMES = 3


class Level(NamedTuple):
    confidence: float | None  # None for the cheapest plan
    targets: Targets
    replays: Replays  # that the search did not see
    published: bool


@dataclass(frozen=True)
class _Measure:
    kind: str
    extra_cost: float
    message: str
    task: str | None = None
    worker: str | None = None


def price_tables(levels: Sequence[Level], say: Wording) -> dict[str, pl.DataFrame]:
    """The first level is the cheapest plan, with which the others are compared."""
    problem, cheapest = levels[0].replays.problem, levels[0].replays.plan
    prices, measures = [], []
    for confidence, targets, replays, published in levels:
        taken = sorted(_measures(problem, cheapest, replays.plan, say), key=lambda m: -m.extra_cost)
        measures += [asdict(measure) | {"confidence": confidence} for measure in taken]
        firm = np.isinf(problem.tasks.late_cost)
        chances = np.append(replays.task_chance[firm], replays.goal_chance)
        cost = replays.plan.cost(problem).total
        prices.append(
            {
                "confidence": confidence,
                "published": published,
                "reached": not targets.missed_by(replays).any(),
                "lowest_chance": chances.min() if len(chances) else None,
                "cost": cost,
                "extra_cost": cost - cheapest.cost(problem).total,
                "expected_cost": replays.expected_cost,
                "expected_late_tasks": (1 - replays.task_chance).sum(),
                "expected_missed_goals": (1 - replays.goal_chance).sum(),
                "message": _in_brief(taken, replays.plan is cheapest),
            }
        )
    return {
        "price_of_safety": frame(PriceOfSafety, prices),
        "safety_measures": frame(SafetyMeasures, measures),
    }


def _in_brief(measures: list[_Measure], is_cheapest: bool) -> str:
    def names(*kinds: str) -> str:
        chosen = (
            m.task or m.worker or "" for m in measures if m.kind in kinds and m.extra_cost > 0
        )
        return listing(chosen, _MOST_NAMES)

    phrases = {
        "more work from": names("contract", "hourly_pay"),
        "more outsourcing of": names("outsourcing"),
        "more overtime for": names("overtime"),
        "a later finish for": names("lateness"),
    }
    text = "; ".join(f"{phrase} {named}" for phrase, named in phrases.items() if named)
    return sentence(text or ("the cheapest plan found" if is_cheapest else "work is rearranged"))


def _measures(problem: Problem, old: Plan, new: Plan, say: Wording) -> Iterator[_Measure]:
    tasks, workers = problem.tasks, problem.workers
    for task, extra in _differences(
        *(p.outsourced_share * tasks.outsource_cost for p in (old, new))
    ):
        name, before, after = (
            tasks.names[task],
            old.outsourced_share[task],
            new.outsourced_share[task],
        )
        text = f"Outsource {percent(after)} of {name} instead of {percent(before)}."
        if not after or not before:
            text = f"Outsource {percent(after)} of {name}." if after else f"Do {name} in-house."
        yield _Measure("outsourcing", extra, text, task=name)
    for task, extra in _differences(old.late_costs(problem), new.late_costs(problem)):
        late = int(new.periods_late(problem)[task])
        when = f"{count(late, say.unit)} late" if late else "by its due date"
        name = tasks.names[task]
        yield _Measure("lateness", extra, f"Plan to finish {name} {when}.", task=name)
    spans = {worker: say.span(first, last) for worker, first, last in new.contracts}
    for worker, extra in _differences(*(_contract_costs(problem, p) for p in (old, new))):
        name = workers.names[worker]
        text = f"Hire {name} for {spans[worker]}." if worker in spans else f"Do not hire {name}."
        yield _Measure("contract", extra, text, worker=name)
    for kind, noun, pay, rate in (
        ("overtime", "overtime", Plan.overtime_pay, workers.overtime_cost),
        ("hourly_pay", "paid work", Plan.hourly_pay, workers.hourly_cost),
    ):
        sums = (
            np.bincount(p.worker, pay(p, problem), len(workers)).astype(float) for p in (old, new)
        )
        for worker, extra in _differences(*sums):
            name, amount = workers.names[worker], hours(abs(extra) / rate[worker])
            text = f"Give {name} {amount} h {'more' if extra > 0 else 'less'} {noun}."
            yield _Measure(kind, extra, text, worker=name)


def _contract_costs(problem: Problem, plan: Plan) -> Floats:
    """By worker."""
    costs = np.zeros(len(problem.workers))
    for contract in plan.contracts:
        costs[contract.worker] = contract.hiring_cost(problem) + contract.wage_cost(problem)
    return costs


def _differences(old: Floats, new: Floats) -> list[tuple[int, float]]:
    return [(n, extra) for n, extra in enumerate((new - old).tolist()) if abs(extra) > NOTHING]
