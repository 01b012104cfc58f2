"""The table and the plot of the engine's benchmark."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import accumulate
from statistics import mean, median
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import altair as alt

DECADES = [0.01, 0.1, 1, 10, 100, 1000]
ROUNDING = 1e-6  # relative
COLOURS = {
    "lpdc": "#0072b2",
    "lpdc-milp": "#56b4e9",
    "cp-sat-intervals": "#d55e00",
    "scip": "#e69f00",
    "highs": "#009e73",
    "cp-sat": "#cc79a7",
}


class Run(NamedTuple):
    case: str
    seed: int
    solver: str
    time_limit: float
    megabytes: float
    outcome: str = ""
    seconds: float | None = None
    cost: float | None = None  # of a plan that the rule checker accepts
    bound: float | None = None
    steps: tuple[tuple[float, float], ...] = ()  # (seconds, cost) of each better plan
    searched_cost: float | None = None  # of the last best plan that came from lpdc's search
    relaxed_bound: float | None = None  # the last best bound that came from its relaxations

    def __str__(self) -> str:
        cost, bound = (_figure([value], mean, ",.0f") for value in (self.cost, self.bound))
        who = f"{self.case}, seed {self.seed}, {self.solver}"
        return f"{who}: {self.outcome}, cost {cost}, bound {bound}"


def _figure(values: Iterable[float | None], summarise: Callable, form: str) -> str:
    known = [value for value in values if value is not None]
    return format(summarise(known), form) if known else "–"  # noqa: RUF001


def _best_costs(runs: list[Run]) -> dict[tuple[str, int], float]:
    highest_first = sorted((r for r in runs if r.cost is not None), key=lambda r: -r.cost)
    return {(run.case, run.seed): run.cost for run in highest_first}


def _excess(cost: float | None, best: float | None) -> float | None:
    """How much more expensive than the best plan; undefined where only that one is free."""
    if cost is None or best is None:
        return None
    return cost / best - 1 if best else (None if cost else 0.0)


def table(runs: list[Run]) -> str:
    """A row for each case and solver. Costs are means over the seeds that have a plan."""
    best, groups = _best_costs(runs), defaultdict(list)
    for run in runs:
        groups[run.case, run.solver].append(run)
    lines = [
        "| Case | Solver | Limit (s) | Plans | Proven | Mean cost | Above the best | Mean bound "
        "| First plan (s, median) | Longest run (s) | Peak memory (MB) |",
        "|---|---|" + "--:|" * 9,
    ]
    for (case, solver), group in groups.items():
        cells = (
            case,
            solver,
            f"{group[0].time_limit:g}",
            f"{sum(run.cost is not None for run in group)} of {len(group)}",
            str(sum(run.outcome in ("optimal", "infeasible") for run in group)),
            _figure((run.cost for run in group), mean, ",.0f"),
            _figure((_excess(run.cost, best.get((case, run.seed))) for run in group), mean, ".1%"),
            _figure((run.bound for run in group), mean, ",.0f"),
            _figure((run.steps[0][0] for run in group if run.steps), median, ".2f"),
            _figure((run.seconds for run in group), max, ".1f"),
            _figure((run.megabytes for run in group), max, ",.0f"),
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def halves(runs: list[Run]) -> str:
    """What the search, the relaxations and the MILP each gave to lpdc's results."""
    groups = defaultdict(list)
    for run in runs:
        if run.solver == "lpdc" and run.cost:
            groups[run.case].append(run)
    lines = [
        "| Case | Plans that the MILP improved | By, at most | Bound from the relaxations "
        "| With the MILP |",
        "|---|" + "--:|" * 4,
    ]
    for case, group in groups.items():
        gains = [1 - run.cost / (run.searched_cost or math.inf) for run in group]
        cells = (
            case,
            f"{sum(gain > ROUNDING for gain in gains)} of {len(group)}",
            f"{max(0, *gains):.2%}",
            _figure(((run.relaxed_bound or 0) / run.cost for run in group), mean, ".1%"),
            _figure((run.bound / run.cost for run in group), mean, ".1%"),
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def plot(runs: list[Run]) -> "alt.FacetChart":
    """The cost of the best plan so far, over time: a panel for each case, a line for each run."""
    import altair as alt  # here, to keep it out of the memory of the runs

    best, points = _best_costs(runs), []
    for run in runs:
        costs = accumulate((cost for _, cost in run.steps), min)
        for (seconds, _), cost in zip(run.steps, costs, strict=True):
            excess = _excess(cost, best[run.case, run.seed])
            point = {"case": run.case, "solver": run.solver, "seed": run.seed}
            points.append(point | {"seconds": max(seconds, 0.01), "excess": excess})
    return (
        alt.Chart(alt.Data(values=points), width=320, height=200)
        .mark_line(interpolate="step-after", strokeWidth=1.5, opacity=0.8)
        .encode(
            alt.X("seconds:Q", title="Seconds").scale(type="log").axis(values=DECADES),
            alt.Y("excess:Q", title="Cost above the best plan found").axis(format="%"),
            alt.Color("solver:N", title=None).scale(
                domain=list(COLOURS), range=[*COLOURS.values()]
            ),
            alt.Detail("seed:N"),
        )
        .facet(
            alt.Facet("case:N", title=None, sort=[*dict.fromkeys(r.case for r in runs)]), columns=2
        )
        .resolve_scale(y="independent")
    )
