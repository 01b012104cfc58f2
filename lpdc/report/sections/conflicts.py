"""The lead of a run that found no plan: what clashes, and what would mend it."""

from collections import defaultdict
from typing import NamedTuple

from lpdc.report.run import Row, Run


class Clash(NamedTuple):
    cause: str
    members: list[Row]
    minimal: bool


class Failure(NamedTuple):
    headline: str
    outlook: str
    clashes: list[Clash]
    plan_title: str
    plan_caveat: str


def failure(run: Run) -> Failure:
    members = defaultdict(list)
    for row in run.rows("conflicts"):
        members[row["conflict"]].append(row)
    clashes = [Clash(rows[0]["message"], rows, rows[0]["minimal"]) for rows in members.values()]
    if run.summary["status"] == "infeasible":
        headline = "No plan can meet this case."
        outlook = "That is proven: more time would not help."
        if clashes:
            outlook += f" {'This' if len(clashes) == 1 else 'These'} must be resolved first."
    else:
        clashes = [clash._replace(cause="What the nearest plan misses") for clash in clashes]
        headline = "No plan was found in the time allowed."
        outlook = (
            "That does not prove that there is none. Run again with a longer --time-limit, "
            "or relax some due dates or goals."
        )
    if run.summary["plan"] == "relaxed":
        title = "The plan with those changes"
        caveat = "From here on, the report shows the case with the marked changes applied."
    else:
        title = "The nearest plan"
        caveat = (
            "From here on, the report shows the attempt that came closest. It breaks some rules."
        )
    return Failure(headline, outlook, clashes, title, caveat)
