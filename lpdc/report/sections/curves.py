"""Each curve over its data, with its band and verdict."""

from typing import NamedTuple

from lpdc.domain import Curve
from lpdc.report.charts.efficiency import HIGHEST_EFFICIENCY
from lpdc.report.run import Row, Run
from lpdc.wording import hours, percent

_MOST_FITTED = 400
_MOST_GIVEN = 24  # these have no data to inspect, and a case may give one for each task
_MOST_POINTS = 24_000  # on all the charts together

_SOURCES = {"given": "Given", "stated": "Stated", "pooled": "Little data"}
_FINDINGS = {"learning": "Learning", "negligible": "Little learning", "none": "No learning"}


class Card(NamedTuple):
    skill: str
    badge: str
    verdict: str
    marks: list[Row]


class Curves(NamedTuple):
    cards: list[Card]
    left_out: int
    have_data: bool


def curves(run: Run, only: list[str] | None = None) -> Curves:
    skills = run.problem.skills
    diagnostics = {row["skill"]: row for row in run.rows("fit_diagnostics")}
    bands, points = run.grouped("curve_bands", "skill"), run.grouped("curve_points", "skill")
    used = dict(zip(skills.names, skills.curves, strict=True))
    with_data = [skill for skill in used if skill in bands or skill in points]
    without = [skill for skill in used if skill not in bands and skill not in points]
    shown = only or with_data[:_MOST_FITTED] + without[:_MOST_GIVEN]
    stride = 1 + sum(len(points.get(skill, ())) for skill in shown) // _MOST_POINTS
    cards = [
        _card(
            skill,
            diagnostics.get(skill),
            _marks(used[skill], bands.get(skill, []), points.get(skill, [])[::stride]),
        )
        for skill in shown
    ]
    return Curves(cards, len(used) - len(shown), bool(with_data))


def _card(skill: str, diagnostics: Row | None, marks: list[Row]) -> Card:
    if diagnostics is None:
        return Card(skill, _SOURCES["given"], "", marks)
    badge = _SOURCES.get(diagnostics["source"]) or _FINDINGS[diagnostics["finding"]]
    return Card(skill, badge, diagnostics["verdict"], marks)


def _marks(curve: Curve, band: list[Row], points: list[Row]) -> list[Row]:
    reach = max([1.15 * curve.experience[-1], *(row["experience"] for row in band + points)]) or 100
    line = [*zip(curve.experience, curve.efficiency, strict=True), (reach, curve.ceiling)]
    marks: list[Row] = [{"kind": "curve", "x": x, "y": y} for x, y in line]
    for row in band:
        x, low, high = (round(row[key], 3) for key in ("experience", "low", "high"))
        marks.append({"kind": "band", "x": x, "y": low, "high": high})
    for row in points:
        x, y = round(row["experience"], 2), round(min(row["efficiency"], HIGHEST_EFFICIENCY), 3)
        tip = f"{row['worker']}\n{percent(row['efficiency'])} after {hours(x)} standard hours"
        marks.append({"kind": "point", "x": x, "y": y, "tip": tip})
    return marks
