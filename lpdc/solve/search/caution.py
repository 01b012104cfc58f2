"""What a search that looks at risk is told."""

from dataclasses import dataclass

from lpdc.domain.arrays import Floats


@dataclass(frozen=True, eq=False)
class Caution:
    """A plan's objective then includes its forecast late costs, and a price on excess risk."""

    overruns: Floats  # task x `SAMPLES`: the time that it takes over the time that is planned
    allowed: Floats  # by task: the forecast risk of being late that costs nothing; 1 for any
    earlier: Floats  # by task: steps before its due date from which it counts as late for that
    risk_price: float  # for an excess of 1
    switch_cost: float  # for each stretch of work and each hand-over


@dataclass(frozen=True, eq=False)
class Forecast:
    """What such a search expects of a plan."""

    risk: Floats  # by task: of being late
    finish: Floats  # task x `SAMPLES`, in steps
