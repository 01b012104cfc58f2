"""All that may turn out otherwise than planned, and random draws of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from lpdc.domain import Problem
from lpdc.domain.arrays import Floats
from lpdc.explain.risk.estimates import EstimateError, Measured, Stated, log_deviation, measure
from lpdc.explain.risk.layout import Instructions, Luck
from lpdc.learning import Uncertainty
from lpdc.schemas.settings.risk import USUAL_ESTIMATE_ERROR, RiskSettings

# Luck is tied to hours of work and not to periods, so that the grain of a plan does not matter.
DAY_HOURS = 8.0
WEEK_HOURS = 40.0  # over which the setting `noise` is stated
FORM_DAYS = 20  # how long a worker's good or bad form lasts


@dataclass(frozen=True, eq=False)
class Variation:
    """By skill, unless it says otherwise. Deviations are those of a logarithm."""

    points: tuple[Floats, ...]  # experience
    curves: tuple[Floats, ...]  # draw x point; one row where the curve is taken as known
    daily_noise: Floats
    form: Floats
    fitted: Mapping[int, Uncertainty]  # the skills that have a history
    estimates: EstimateError

    def overruns(self, problem: Problem, draws: int, rng: np.random.Generator) -> Floats:
        """Draw x task: the time that it takes over the planned time, if the curves are right."""
        volume, skill = problem.tasks.volume, problem.tasks.skill
        drawn = self.estimates.draw(volume, draws, rng)
        days = np.maximum(volume / DAY_HOURS, 1)
        spread = np.sqrt(self.daily_noise[skill] ** 2 / days + self.form[skill] ** 2)
        return np.asarray(drawn * rng.lognormal(spread**2 / 2, spread, drawn.shape))

    def draw(self, problem: Problem, told: Instructions, replays: int, seed: list[int]) -> Luck:
        """Tasks, curves and days get the same luck whatever the plan, so that plans compare."""
        rng = np.random.default_rng(seed)
        picks = [rng.integers(len(draws), size=replays) for draws in self.curves]
        curves = [draws[pick] for draws, pick in zip(self.curves, picks, strict=True)]
        shape = (replays, len(told.aptitudes))
        experience, pace = np.zeros(shape), np.ones(shape)
        for column, (worker, skill) in enumerate(told.aptitudes[["worker", "skill"]].tolist()):
            if skill in self.fitted:
                own = np.random.default_rng([*seed, worker, skill, 1])
                name = problem.workers.names[worker]
                drawn = self.fitted[skill].draw_worker(name, picks[skill], own)
                experience[:, column], pace[:, column] = drawn
        people, days = (replays, len(problem.workers)), int(told.pauses[-1] / told.day) + 1
        return Luck(
            overrun=np.ascontiguousarray(self.estimates.draw(problem.tasks.volume, replays, rng)),
            curves=np.ascontiguousarray(np.hstack([np.zeros((replays, 0)), *curves])),
            experience=experience,
            pace=pace,
            days=rng.standard_normal((*people, days), dtype=np.float32),
            form=rng.standard_normal((*people, days // FORM_DAYS + 1), dtype=np.float32),
        )


def variation_of(
    problem: Problem,
    uncertainty: Mapping[str, Uncertainty],
    settings: RiskSettings,
    history: pl.DataFrame | None = None,
) -> Variation:
    """What the history shows, and the settings where it shows nothing."""
    names = problem.skills.names
    known = {k: uncertainty[name] for k, name in enumerate(names) if name in uncertainty}
    points = [np.array(curve.experience, float) for curve in problem.skills.curves]
    curves = [np.array([curve.efficiency], float) for curve in problem.skills.curves]
    noise = np.full(len(names), settings.noise * math.sqrt(WEEK_HOURS / DAY_HOURS))
    form = np.zeros(len(names))
    for skill, measured in known.items():
        points[skill], curves[skill] = measured.grid, measured.draws
        noise[skill] = measured.noise * math.sqrt(measured.record_hours / DAY_HOURS)
        form[skill] = measured.form

    estimates: EstimateError | None = None
    if settings.estimate_error is not None:
        estimates = Stated(settings.estimate_error)
    elif history is not None:
        estimates = measure(history, problem, {k: each.curve for k, each in known.items()})
    if isinstance(estimates, Measured):  # whole tasks' hours hold the good and bad days already
        noise, form = 0 * noise, 0 * form
    return Variation(
        tuple(points),
        tuple(curves),
        log_deviation(noise),
        log_deviation(form),
        known,
        estimates or Stated(USUAL_ESTIMATE_ERROR),
    )
