from dataclasses import replace

import numpy as np
import pytest

from benchmarks.histories import random_history
from lpdc.learning.estimation import first_model
from lpdc.learning.fading import Fading
from lpdc.learning.known import Known
from lpdc.learning.likelihood import Estimate, Observations
from lpdc.learning.log import Log
from lpdc.learning.model import LOG_CAP, SHARE, Prior
from lpdc.learning.spells import first_spells
from lpdc.learning.team import Team


@pytest.mark.parametrize(("spread", "half_lives"), [(0, {}), (0.15, {"S0": 20, "S1": 9})])
def test_the_gradient_is_that_of_the_score(spread, half_lives):
    history, _ = random_history(0, workers=8, skills=2, days=80)
    known = Known({}, {}, {("W0", "S0"): 50.0}, {}, {}, {}, half_lives=half_lives)
    log = Log(history, known, Fading.of(known, history, None, None))
    log.believe(Team.unknown(8, spread))
    records = log.records["S0"]
    observations = Observations(first_spells(records), log.experience_in(("S1",), records))
    model = first_model(observations.spells).with_source("S1", SHARE, 0.2)
    model = model.with_prior(LOG_CAP, Prior(3.0, 1.0), 3.0)

    def score(step):
        return Estimate(replace(model, values=model.values + step), observations).score

    slopes = [(score(step) - score(-step)) / 2e-3 for step in 1e-3 * np.eye(len(model.values))]
    assert Estimate(model, observations).derivatives[0] == pytest.approx(slopes, rel=0.03, abs=0.05)
