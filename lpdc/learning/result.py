"""What a fit answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from lpdc.domain import Curve, Fault
from lpdc.domain.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """How the truth about one skill may differ from its fit."""

    curve: Curve  # the best estimate, whatever quantile the plan uses
    grid: Floats  # experience
    draws: Floats  # draw x grid: curves that the history allows
    noise: float  # the deviation of one record, relative to its expected output
    record_hours: float
    form: float = 0.0  # the relative deviation that lasts for weeks, and so does not average out
    experience_error: Mapping[str, float] = field(default_factory=dict)  # hours, by worker
    # The deviation of log pace by worker, apart from what the doubt about their experience brings.
    pace_error: Mapping[str, float] = field(default_factory=dict)
    pace_spread: float = 0.0  # the same for someone who is not listed

    def draw_worker(
        self, worker: str, draw: Ints, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """For each drawn curve: hours to add to the experience, and a factor on the pace."""
        hours, log_pace = rng.standard_normal((2, len(draw)))
        deviation = self.pace_error.get(worker, self.pace_spread)
        factor = np.exp(deviation * log_pace - deviation**2 / 2)  # with a mean of 1
        return self.experience_error.get(worker, 0.0) * hours, factor


@dataclass(frozen=True, eq=False)
class Fit:
    """Curves, transfer and experience to plan with, as the tables of `FIT_TABLES`."""

    tables: Mapping[str, pl.DataFrame]
    warnings: tuple[Fault, ...] = ()
    uncertainty: Mapping[str, Uncertainty] = field(default_factory=dict)  # skills with a history
    quantile: float = 0.5

    @property
    def curves(self) -> pl.DataFrame:
        return self.tables["curves"]

    @property
    def experience(self) -> pl.DataFrame:
        return self.tables["experience"]

    @property
    def transfer(self) -> pl.DataFrame:
        return self.tables["transfer"]

    @property
    def skills(self) -> pl.DataFrame:
        return self.tables["skills"]

    @property
    def diagnostics(self) -> pl.DataFrame:
        return self.tables["fit_diagnostics"]
