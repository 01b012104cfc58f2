"""A run's confidence: what is asked, how the time is shared, and which plan is published."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from lpdc import replan
from lpdc.domain import Fault, Plan
from lpdc.explain.confidence import Level, SafetySearch, price_tables
from lpdc.explain.risk import Targets, published_replays, variation_of
from lpdc.ingest import Case
from lpdc.learning import Fit
from lpdc.pipeline.request import Options
from lpdc.schemas.settings.costs import CostSettings
from lpdc.schemas.settings.risk import RiskSettings
from lpdc.solve import Result, SolveOptions, Status
from lpdc.solve.budget import Budget, nominal_seconds
from lpdc.wording import Wording, count, listing, percent

_CHEAPEST_SHARE = 0.25  # of the time limit, for the plan and the bound that ignore risk
_PRICING_SHARE = 0.15  # of the time for costs
_PRICING_SECONDS = 0.1  # for each worker-step, at most, since a tiny case has few plans to try
_MOST_NAMES = 3


def risk_settings(case: Case, options: Options) -> RiskSettings:
    """With the flag applied. A confidence cannot be had without replays."""
    settings = case.settings.risk
    if options.confidence is not None:
        settings = settings.model_copy(update={"confidence": options.confidence})
    if not settings.replays and _is_asked(case, settings):
        settings = settings.model_copy(update={"replays": RiskSettings().replays})
    return settings


def solve_cheapest(
    case: Case, options: Options, solve: Callable[[SolveOptions], replan.Solved]
) -> replan.Solved:
    """Leaves most of the time limit for the confidence, unless it takes more to find any plan."""
    if not _is_asked(case, risk_settings(case, options)):
        return solve(options.plan_options(case.settings))
    first = solve(_share_of(options, _CHEAPEST_SHARE).plan_options(case.settings))
    if first.result.status is not Status.UNKNOWN:
        return first
    second = solve(_share_of(options, 1 - _CHEAPEST_SHARE).plan_options(case.settings))
    seconds = first.result.seconds + second.result.seconds
    return replace(second, result=replace(second.result, seconds=seconds))


def _is_asked(case: Case, settings: RiskSettings) -> bool:
    return bool(settings.confidence or (case["tasks"]["confidence"] > 0).any())


def _share_of(options: Options, share: float) -> Options:
    iterations = options.iterations and math.ceil(share * options.iterations)
    return replace(options, time_limit=share * options.time_limit, iterations=iterations)


class Safety:
    """Starts from the cheapest plan, and keeps every plan that it replays on the way."""

    def __init__(
        self,
        fit: Fit,
        situation: replan.Situation,
        solved: replan.Solved,
        options: Options,
        stop: threading.Event,
    ) -> None:
        self._fit, self._situation, self._solved = fit, situation, solved
        self._options, self._stop = options, stop
        self.settings = risk_settings(situation.case, options)
        self._level = self.settings.confidence or 0.0
        self.targets = self._targets(self._level)
        self.is_asked = bool(self._level or self.targets)
        self._levels = {self._level} if self.is_asked else set()
        self._started: SafetySearch | None = None

    def _targets(self, level: float) -> Targets:
        """Nothing is spent on a date that replanning has had to give up."""
        asked, problem = self._situation.problem, self._solved.problem
        own = dict(self._situation.case["tasks"].select("task", "confidence").iter_rows())
        dates = dict(zip(asked.tasks.names, asked.tasks.due.tolist(), strict=True))
        due = np.array([dates.get(name, problem.steps) for name in problem.tasks.names])
        lost = (problem.tasks.due > due) & (due < asked.steps)
        return Targets.of(
            problem, level, np.array([own.get(n) for n in problem.tasks.names], float), lost
        )

    @property
    def _search(self) -> SafetySearch:
        if self._started is None:
            problem, history = self._solved.problem, self._situation.case.history
            variation = variation_of(problem, self._fit.uncertainty, self.settings, history)
            self._started = SafetySearch(
                problem, variation, self._options.solve_options, self._stop
            )
            self._started.add(self._solved.result.plan)
            if problem.previous is not None and self._situation.start is not None:
                self._started.add(self._situation.start)  # it was made safe a period ago
        return self._started

    def reach_confidence(self) -> None:
        """In what the first solve has left of the time limit."""
        seconds = self._options.time_limit - self._solved.result.seconds
        moves = _share_of(self._options, 1 - _CHEAPEST_SHARE).iterations
        budget = Budget.of(seconds, moves, self._stop)
        self._search.search(self.targets, budget)

    def price_levels(self, costs: CostSettings) -> CostSettings:
        """Plan to the other levels. Returns the settings with the time that is left for costs."""
        others = sorted(set(self.settings.levels) - self._levels)
        wanted = costs.price == "all" and not costs.only and self.settings.replays
        if not (wanted and others and self._targets(others[0])):
            return costs
        whole = nominal_seconds(self._options.solve_options)
        seconds = min(_PRICING_SHARE * costs.time_limit, whole / 2)
        if self._options.iterations is None:
            seconds = min(seconds, max(_PRICING_SECONDS * self._solved.problem.hours.size, 2.0))
        budget = Budget.of(
            seconds, _share_of(self._options, seconds / (whole or 1)).iterations, self._stop
        )
        for done, level in enumerate(others):
            if not budget.spent:
                self._search.search(self._targets(level), budget.part(1 / (len(others) - done)))
                self._levels.add(level)
        return costs.model_copy(update={"time_limit": costs.time_limit - seconds})

    def cheapest(self) -> Result:
        """The search for safety may have come across a plan that beats the first solve's."""
        if self._started is None:
            return self._solved.result
        plan = self._started.cheapest()
        objective = plan.cost(self._solved.problem).objective
        return replace(self._solved.result, plan=plan, objective=objective)

    def chosen(self, cheapest: Plan) -> Plan:
        """The plan to publish."""
        if self._started:
            self._started.add(cheapest)
        return self._search.best(self.targets).plan if self.is_asked else cheapest

    def price_tables(self, cheapest: Plan, chosen: Plan, say: Wording) -> dict[str, pl.DataFrame]:
        if not self._levels:
            return {}
        problem = replan.as_promised(self._situation, self._solved.problem)
        options = self._options.solve_options

        def row(level: float | None, targets: Targets, plan: Plan, published: bool) -> Level:
            replays = published_replays(
                problem, plan, self._search.variation, self.settings, options
            )
            return Level(level, targets, replays, published)

        rows = [row(None, Targets.of(problem, 0), cheapest, not self.is_asked)]
        for level in sorted(self._levels):
            targets, published = self._targets(level), level == self._level
            plan = chosen if published else self._search.best(targets).plan
            rows.append(row(level, targets, plan, published))
        return price_tables(rows, say)


def shortfall_warnings(tables: Mapping[str, pl.DataFrame]) -> list[Fault]:
    risk = tables.get("risk_summary")
    if risk is None or risk.is_empty() or not (short := risk["falling_short"][0]):
        return []
    level = f" of {percent(risk['confidence'][0])}" if risk["confidence"][0] else ""
    what = "1 due date or goal" if short == 1 else f"{count(short, 'due date')} and goals"
    message = f"The best plan found misses the confidence{level} for {what}."
    remedy = "task_risk and goal_risk say what can be promised instead. Ease those, "
    too_tight = tables["task_risk"].filter(pl.col("best_chance") < pl.col("confidence"))["task"]
    if len(too_tight):
        message += (
            f" No plan can reach it for {listing(too_tight, _MOST_NAMES)}: the time is too short "
            "even for the best people."
        )
    if len(too_tight) == short:
        remedy += "or allow those tasks an earlier start, more workers, overtime or a supplier."
    else:
        remedy += "allow more hiring or outsourcing, or raise --time-limit."
    return [Fault(message, remedy)]
