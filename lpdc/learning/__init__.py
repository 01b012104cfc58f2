"""From a history of output to curves, transfer and experience."""

from lpdc.learning.fitting import fit
from lpdc.learning.known import missing_curves
from lpdc.learning.result import Fit, Uncertainty

__all__ = ["Fit", "Uncertainty", "fit", "missing_curves"]
