"""What a history adds to what the user supplies."""

from dataclasses import dataclass, field

from lpdc.domain import Curve, Fault
from lpdc.learning.known import Pair
from lpdc.learning.result import Uncertainty
from lpdc.schemas.frames import Row

ENOUGH_RECORDS = 60  # for a skill to stand on its own history


@dataclass
class Fitted:
    curves: dict[str, Curve] = field(default_factory=dict)  # at the quantile asked for
    uncertainty: dict[str, Uncertainty] = field(default_factory=dict)
    experience: dict[Pair, float] = field(default_factory=dict)  # estimated start plus output
    form: dict[Pair, float] = field(default_factory=dict)  # hours that recent form adds or takes
    shares: dict[str, dict[str, float]] = field(default_factory=dict)  # to skill, from skill
    caps: dict[str, float] = field(default_factory=dict)
    measures: dict[str, Row] = field(default_factory=dict)  # columns of the diagnostics
    bands: list[Row] = field(default_factory=list)
    points: list[Row] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
