"""What a history adds to what the user supplies."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lpdc.domain import Curve, Fault
from lpdc.learning.known import Pair
from lpdc.learning.result import Uncertainty
from lpdc.schemas.frames import Row

ENOUGH_RECORDS = 60  # for a skill to stand on its own history


class Range(NamedTuple):
    """An estimate with its 80% interval and its standard deviation."""

    best: float
    low: float
    high: float
    error: float


@dataclass
class Fitted:
    curves: dict[str, Curve] = field(default_factory=dict)  # at the quantile asked for
    uncertainty: dict[str, Uncertainty] = field(default_factory=dict)
    experience: dict[Pair, float] = field(default_factory=dict)  # at the plan's start
    records: dict[Pair, int] = field(default_factory=dict)
    last_period: dict[Pair, int] = field(default_factory=dict)  # with a record
    paces: dict[Pair, Range] = field(default_factory=dict)
    shares: dict[str, dict[str, Range]] = field(default_factory=dict)  # to skill, from skill
    caps: dict[str, float] = field(default_factory=dict)
    measures: dict[str, Row] = field(default_factory=dict)  # columns of the diagnostics
    bands: list[Row] = field(default_factory=list)
    points: list[Row] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
