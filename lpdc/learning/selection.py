"""Decides whether there is learning, transfer and a difference in pace, and fits the models."""

import math
from dataclasses import dataclass

from lpdc.domain.arrays import Floats
from lpdc.learning.estimation import (
    estimate,
    estimate_again,
    first_model,
    flat_model,
    place,
    pooled_model,
)
from lpdc.learning.known import Known
from lpdc.learning.likelihood import Estimate, Observations
from lpdc.learning.log import Log
from lpdc.learning.model import LOG_CAP, Model, Prior
from lpdc.learning.placement import Belief, Evidence
from lpdc.learning.spells import first_spells
from lpdc.learning.team import FIRST_SPREAD, Team, Witnesses, judge_team
from lpdc.learning.transfer import add_transfer, objector
from lpdc.learning.trend import trend
from lpdc.learning.trials import clearly_better, forecast_errors
from lpdc.schemas.settings.learning import LearningSettings

BY_CHANCE = 0.002  # a rise must be this unlikely by luck alone
BY_CHANCE_IF_ALL_THIN = 0.05  # with no pool to ask, a short history must speak for itself
COARSE = 0.08  # a rise measured with a larger error than this says little either way
LEAST_SHARED_WORKERS = 3


@dataclass(frozen=True)
class Selection:
    estimates: dict[str, Estimate]
    pooled: set[str]  # the skills that borrow from the others


def select(log: Log, known: Known, settings: LearningSettings) -> Selection:
    """Leaves in the log what is believed of everyone's starts and paces."""
    fits = _Fits(log, known)
    if settings.pace:
        log.believe(Team.unknown(len(log.workers), FIRST_SPREAD))
    unclear = {skill for skill in log.records if not fits.decide_learning(skill)}
    settled = [skill for skill in log.records if skill not in unclear and skill not in known.curves]
    peers = [model for skill in settled if (model := fits.estimates[skill].model).rises]
    if peers and 2 * len(peers) >= len(settled):
        pooled = unclear
        for skill in sorted(pooled):
            fits.keep(skill, fits.fit(skill, pooled_model(peers)))
    else:
        pooled = {skill for skill in unclear if settled and log.records[skill].thin}
    if settings.pace:
        fits.settle_paces(final=False)
    helpable = [
        skill for skill in log.records if skill not in pooled and not log.records[skill].thin
    ]
    if settings.fit_transfer:
        fits.decide_transfers(helpable)
    if settings.pace:
        fits.settle_paces(final=True)
        if settings.fit_transfer and not log.team.spread:
            # Now that paces cannot stand in for it, transfer shows more clearly.
            fits.decide_transfers([s for s in helpable if not fits.estimates[s].model.sources])
    for skill, starts in fits.starts.items():
        log.note_starts(skill, starts)
    return Selection(fits.estimates, pooled)


class _Fits:
    """The model of each skill so far."""

    def __init__(self, log: Log, known: Known) -> None:
        self.log, self.known = log, known
        self.estimates: dict[str, Estimate] = {}
        self.starts: dict[str, Floats] = {}
        self._evidence: dict[str, Evidence] = {}  # of all workers, where an estimate has a sample
        self._all_thin = all(records.thin for records in log.records.values())

    def fit(self, skill: str, model: Model) -> Estimate:
        """With the shares and the cap that are given."""
        if model.rises:
            for source, share in self.known.shares.get(skill, {}).items():
                model = model.with_source(source, Prior(share), share)
            if skill in self.known.caps:
                log_cap = math.log(max(self.known.caps[skill], 1e-9))
                model = model.with_prior(LOG_CAP, Prior(log_cap), log_cap)
        return estimate(model, self.log.records[skill], self.log, rounds=2)

    def keep(self, skill: str, current: Estimate) -> None:
        """The log is told low starts, for the skills that this one may help.

        A start there can make up for too little transfer, but cannot be negative to make up for too
        much. With the likeliest starts, large shares would therefore come out too small.
        """
        self.estimates[skill], records = current, self.log.records[skill]
        if current.observations.spells.records is not records:
            current = place(current.model, records, self.log)
        self.log.note_starts(skill, current.least_starts)
        self.starts[skill], self._evidence[skill] = current.starts, current.evidence

    def refit(self, skills: list[str]) -> None:
        for skill in skills:
            model = self.estimates[skill].model
            self.keep(skill, estimate_again(model, self.log.records[skill], self.log))

    def decide_learning(self, skill: str) -> bool:
        """Returns whether the skill's own history is enough to tell."""
        records = self.log.records[skill]
        if curve := self.known.curves.get(skill):
            self.keep(skill, self.fit(skill, Model.given(curve)))
            return True
        spells, flat = first_spells(records), flat_model(records)
        by_chance, resolution, contrary = trend(spells)
        shows = by_chance < (BY_CHANCE_IF_ALL_THIN if self._all_thin else BY_CHANCE)
        if shows and contrary is not None:
            self.log.records[skill] = records.without_say(contrary)
        current = self.fit(skill, first_model(spells) if shows else flat)
        if shows and _forecasts_better(flat, current, standard_errors=2):
            current = self.fit(skill, flat)
        self.keep(skill, current)
        return not records.thin and (shows or resolution <= COARSE)

    def decide_transfers(self, skills: list[str]) -> None:
        for skill in skills:
            self._decide_transfer(skill)
        # A source's own starts may have moved since its share was fitted.
        self.refit([skill for skill, current in self.estimates.items() if current.model.sources])

    def _decide_transfer(self, skill: str) -> None:
        current = self.estimates[skill]
        if not current.model.rises:
            return
        related = self.log.related(skill, LEAST_SHARED_WORKERS)
        candidates = tuple(other for other in related if other not in current.model.sources)
        if objection := objector(current, candidates, self.log):
            worker, source = objection
            others = self.log.records[skill].without_say(worker)
            helped = self._helped(estimate_again(current.model, others, self.log), candidates)
            if source in helped.model.sources:
                self.log.records[skill] = others
                self.keep(skill, helped)
                return
        if (helped := self._helped(current, candidates)) is not current:
            self.keep(skill, helped)

    def _helped(self, current: Estimate, candidates: tuple[str, ...]) -> Estimate:
        """With the shares that the history shows, unless forecasts are clearly better without."""
        helped = add_transfer(current, candidates, self.log)
        if helped is current or _forecasts_better(current.model, helped, standard_errors=1.5):
            return current
        return helped

    def settle_paces(self, final: bool) -> None:
        witnesses = {}
        for skill, records in self.log.records.items():
            asked, evidence = records.belief.variance > 0, self._evidence[skill]
            witnesses[skill] = Witnesses(
                records.workers[asked],
                evidence.of(asked),
                Belief(*(column[asked] for column in records.belief)),
                skill in self.known.curves,
            )
        self.log.believe(judge_team(witnesses, len(self.log.workers), final))
        self.refit(list(self.estimates))


def _forecasts_better(simpler: Model, current: Estimate, standard_errors: float) -> bool:
    """The simpler model's sources must be the first of the other's."""
    seen = current.observations
    fewer = Observations(
        seen.spells, seen.elsewhere_by_record[:, : len(simpler.sources)], seen.bias
    )
    errors = forecast_errors(simpler, fewer), forecast_errors(current.model, seen)
    return clearly_better(*errors, standard_errors)
