"""Planning so that due dates and goals hold with a stated chance."""

from lpdc.explain.confidence.price import Level, price_tables
from lpdc.explain.confidence.search import SafetySearch

__all__ = ["Level", "SafetySearch", "price_tables"]
