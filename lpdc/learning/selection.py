"""Decides for each skill whether there is learning and transfer, and fits the smooth models."""

import math
from dataclasses import dataclass

from lpdc.learning.estimation import estimate, first_model, place, pooled_model
from lpdc.learning.known import Known
from lpdc.learning.likelihood import Estimate
from lpdc.learning.model import LOG_CAP, Model, Prior
from lpdc.learning.records import Log
from lpdc.learning.spells import first_spells
from lpdc.learning.transfer import add_transfer
from lpdc.learning.trend import trend
from lpdc.learning.validation import clearly_better, flat_errors, later_errors

BY_CHANCE = 0.002  # a rise must be this unlikely by luck alone
BY_CHANCE_IF_ALL_THIN = 0.05  # with no pool to ask, a short history must speak for itself
COARSE = 0.08  # a rise measured with a larger error than this says little either way
LEAST_SHARED_WORKERS = 3


@dataclass(frozen=True)
class Selection:
    estimates: dict[str, Estimate]  # the skills with a rising curve
    pooled: set[str]  # the skills that borrow from the others


def select(log: Log, known: Known, fit_transfer: bool) -> Selection:
    models, unclear = _models_of_own(log, known)
    estimates = {}
    for skill, model in models.items():
        current = _fit(skill, model, log, known)
        if model.curve or not _flat_forecasts_better(skill, current.model, log):
            estimates[skill] = _noted(skill, current, log)
    settled = [skill for skill in log.records if skill not in unclear and skill not in known.curves]
    peers = [estimates[skill].model for skill in settled if skill in estimates]
    if peers and 2 * len(peers) >= len(settled):
        pooled = unclear
        for skill in sorted(pooled):
            estimates[skill] = _noted(skill, _fit(skill, pooled_model(peers), log, known), log)
    else:
        pooled = {skill for skill in unclear if settled and log.records[skill].thin}
    for skill, current in estimates.items():
        if fit_transfer and skill not in pooled and not log.records[skill].thin:
            estimates[skill] = _with_transfer(skill, current, log)
    # A source's own starts may have moved since its share was fitted.
    for skill, current in estimates.items():
        if current.model.sources:
            refitted = estimate(current.model, log.records[skill], log, rounds=2)
            estimates[skill] = _noted(skill, refitted, log)
    return Selection(estimates, pooled)


def _flat_forecasts_better(skill: str, model: Model, log: Log) -> bool:
    records = log.records[skill]
    return clearly_better(flat_errors(records), later_errors(model, records, log), 3)


def _models_of_own(log: Log, known: Known) -> tuple[dict[str, Model], set[str]]:
    """A model for each skill that shows learning, and the skills whose history says too little."""
    models, unclear = {}, set()
    all_thin = all(records.thin for records in log.records.values())
    for skill, records in log.records.items():
        if curve := known.curves.get(skill):
            if curve.rising_pieces():
                models[skill] = Model.given(curve)
            continue
        spells = first_spells(records)
        by_chance, resolution = trend(spells)
        if by_chance < (BY_CHANCE_IF_ALL_THIN if all_thin else BY_CHANCE):
            models[skill] = first_model(spells)
        if records.thin or (skill not in models and resolution > COARSE):
            unclear.add(skill)
    return models, unclear


def _fit(skill: str, model: Model, log: Log, known: Known) -> Estimate:
    for source, share in known.shares.get(skill, {}).items():
        model = model.with_source(source, Prior(share), share)
    if skill in known.caps:
        log_cap = math.log(max(known.caps[skill], 1e-9))
        model = model.with_prior(LOG_CAP, Prior(log_cap), log_cap)
    return estimate(model, log.records[skill], log, rounds=2)


def _noted(skill: str, current: Estimate, log: Log) -> Estimate:
    """Tell the log the starts, for the skills that this one may help."""
    records = log.records[skill]
    sampled = current.observations.spells.records is not records
    log.note_starts(skill, (place(current.model, records, log) if sampled else current).starts)
    return current


def _with_transfer(skill: str, current: Estimate, log: Log) -> Estimate:
    """With the shares that the history shows, unless the held-back records speak against them."""
    related = log.related(skill, LEAST_SHARED_WORKERS)
    helped = add_transfer(current, tuple(s for s in related if s not in current.model.sources), log)
    if helped is current:
        return current
    without, with_it = (later_errors(e.model, log.records[skill], log) for e in (current, helped))
    return current if clearly_better(without, with_it, 1.5) else _noted(skill, helped, log)
