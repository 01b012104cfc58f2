"""Each worker's experience and pace at the plan's start, from what is given and what is fitted."""

import math
from collections.abc import Iterator

from lpdc.domain import Curve
from lpdc.domain.curve import effective_experience
from lpdc.learning.fading import Fading
from lpdc.learning.fitted import Fitted, Range
from lpdc.learning.known import Known, Pair
from lpdc.schemas.frames import Row

FIXED_POINT_ROUNDS = 20


def experience_rows(
    known: Known,
    fitted: Fitted,
    fading: Fading,
    curves: dict[str, Curve],
    shares: dict[str, dict[str, float]],
    caps: dict[str, float],
) -> Iterator[Row]:
    def left(pair: Pair) -> float:
        since = fading.last_used.get(pair, fading.stated)
        return float(fading.left(pair[1], max(since, fitted.last_period.get(pair, since))))

    def transferred(worker: str, skill: str) -> float:
        sources = shares.get(skill, {}).items()
        moved = sum(share * own.get((worker, source), 0.0) for source, share in sources)
        return float(effective_experience(0.0, moved, caps.get(skill, math.inf)))

    own = {pair: hours * left(pair) for pair, hours in known.starts.items()}
    own |= {pair: 0.0 for pair in known.paces if pair not in own} | fitted.experience
    given, levels = dict(known.paces), {}
    for pair, efficiency in known.levels.items():
        if curve := curves.get(pair[1]):
            pace = given.get(pair, 1.0)
            if pair in fitted.paces:
                # A stated efficiency wins over a fitted pace at which no experience would give it.
                slowest, fastest = efficiency / curve.ceiling, efficiency / curve.efficiency[0]
                pace = min(max(fitted.paces[pair].best, slowest), fastest)
                if pace != fitted.paces[pair].best:
                    given[pair] = pace
            levels[pair] = curve.experience_for(min(efficiency / pace, curve.ceiling))
    # A stated efficiency includes what transfer adds.
    for _ in range(FIXED_POINT_ROUNDS if shares else 1):
        for pair, level in levels.items():
            own[pair] = max(level - transferred(*pair), 0.0) * left(pair)
    for pair, hours in own.items():
        yield {
            "worker": pair[0],
            "skill": pair[1],
            "experience": hours,
            "records": fitted.records.get(pair, 0),
            **_pace_columns(given.get(pair), fitted.paces.get(pair)),
        }


def _pace_columns(given: float | None, fitted: Range | None) -> Row:
    if given is not None:
        return {"pace": given, "pace_source": "given", "pace_differs": given != 1}
    if fitted is None:
        return {"pace": 1.0, "pace_source": "assumed", "pace_differs": False}
    return {
        "pace": fitted.best,
        "pace_source": "fitted",
        "pace_low": fitted.low,
        "pace_high": fitted.high,
        "pace_error": fitted.error,
        "pace_differs": not fitted.low <= 1 <= fitted.high,
    }
