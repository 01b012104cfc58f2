"""How likely a plan is to hold."""

from lpdc.explain.risk.assessment import assess_risk, published_replays
from lpdc.explain.risk.targets import Targets
from lpdc.explain.risk.variation import variation_of

__all__ = ["Targets", "assess_risk", "published_replays", "variation_of"]
