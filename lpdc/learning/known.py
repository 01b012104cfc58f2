"""What the user supplies about learning. It wins over anything that is fitted."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from lpdc.domain import Curve, Fault
from lpdc.learning.stated import linearise
from lpdc.names import closest
from lpdc.schemas.settings.learning import LearningSettings

Pair = tuple[str, str]


@dataclass(frozen=True)
class Known:
    curves: dict[str, Curve]
    linearisation_errors: dict[str, float]  # of the stated curves
    starts: dict[Pair, float]  # worker, skill: experience before the history begins
    levels: dict[Pair, float]  # worker, skill: efficiency at the plan's start
    shares: dict[str, dict[str, float]]  # to skill, from skill
    caps: dict[str, float]
    paces: dict[Pair, float] = field(default_factory=dict)
    half_lives: dict[str, float] = field(default_factory=dict)  # periods
    last_used: dict[Pair, date] = field(default_factory=dict)

    @classmethod
    def gather(
        cls,
        curves: pl.DataFrame | None,
        experience: pl.DataFrame | None,
        transfer: pl.DataFrame | None,
        skills: pl.DataFrame | None,
        settings: LearningSettings,
    ) -> "Known":
        points: dict[str, list[tuple[float, float]]] = {}
        for skill, hours, efficiency in _rows(curves, "skill", "experience", "efficiency"):
            points.setdefault(skill, []).append((hours, efficiency))
        given = {skill: Curve(*zip(*sorted(rows), strict=True)) for skill, rows in points.items()}
        errors = {}
        for skill, stated in settings.curves.items():
            if skill not in given:
                given[skill], errors[skill] = linearise(stated, settings.tolerance)
        shares: dict[str, dict[str, float]] = {}
        for source, target, share in _rows(transfer, "from_skill", "to_skill", "share"):
            shares.setdefault(target, {})[source] = share
        return cls(
            curves=given,
            linearisation_errors=errors,
            starts=_by_pair(experience, "experience"),
            levels=_by_pair(experience, "efficiency"),
            shares=shares,
            caps=dict(_rows(skills, "skill", "transfer_cap")),
            paces=_by_pair(experience, "pace"),
            half_lives=dict(_rows(skills, "skill", "half_life")),
            last_used=_by_pair(experience, "last_used"),
        )


def _by_pair(experience: pl.DataFrame | None, column: str) -> dict[Pair, Any]:
    return {(w, k): value for w, k, value in _rows(experience, "worker", "skill", column)}


def _rows(table: pl.DataFrame | None, *columns: str) -> list[tuple]:
    """The rows that have all these columns filled."""
    if table is None or not set(columns) <= set(table.columns):
        return []
    return table.select(columns).drop_nulls().rows()


def missing_curves(needed: Iterable[str], available: Collection[str]) -> list[Fault]:
    """A fault for each needed skill that has no given curve, stated curve or history."""
    faults = []
    for skill in dict.fromkeys(needed):
        if skill not in available:
            near = closest(skill, available)
            guess = f"Did you mean '{near}'? If not, supply" if near else "Supply"
            remedy = (
                f"{guess} its records in history, its points in curves, or start_efficiency and "
                f'hours_to_proficiency under [learning.curves."{skill}"] in lpdc.toml.'
            )
            faults.append(Fault(f"Skill '{skill}' has neither a history nor a curve.", remedy))
    return faults
