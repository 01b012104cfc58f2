"""Checks of curves, experience and transfer."""

from collections.abc import Collection

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import MOST_ALIKE, Findings, Row
from lpdc.ingest.tables.references import names_in
from lpdc.ingest.tables.tasks import IS_WORK
from lpdc.names import MISSPELT, closest, did_you_mean
from lpdc.wording import quoted

_ROUNDING = 1e-6  # of an efficiency
_FASTEST_FITTED = 2.0


def check_curves(tables: Tables, findings: Findings) -> None:
    """Puts the points of each curve in order, and checks its shape."""
    curves = tables["curves"].with_row_index("place")
    tables["curves"] = curves.sort(pl.col("place").min().over("skill"), "experience").drop("place")
    x, y = pl.col("experience"), pl.col("efficiency")
    chord = y.shift(1) + (y.shift(-1) - y.shift(1)) * (x - x.shift(1)) / (x.shift(-1) - x.shift(1))
    points = tables["curves"].filter(~pl.col("flawed").any().over("skill"))
    points = points.with_columns(before=y.shift(1).over("skill"), chord=chord.over("skill"))
    falls = y < pl.col("before")
    findings.errors.each(
        points.filter(pl.col("before").is_null(), x > 0),
        "experience",
        "The curve of {skill} begins at {experience:g}, not at 0.",
        "Add a point for a beginner, with experience 0.",
    )
    findings.errors.each(
        points.filter(falls),
        "efficiency",
        "The curve of {skill} falls from {before:g} to {efficiency:g}.",
        "Efficiency may only rise or stay with experience.",
    )
    findings.errors.each(
        points.filter(y < pl.col("chord") - _ROUNDING, ~falls),
        "efficiency",
        "The curve of {skill} is not concave: it rises faster after this point than before it.",
        "Raise the point to {chord:.6g} or more, or remove it.",
    )


def check_experience(tables: Tables, findings: Findings) -> None:
    rows = tables["experience"].filter(~pl.col("flawed"))
    has_hours, has_level = pl.col("experience").is_not_null(), pl.col("efficiency").is_not_null()
    message = "There is neither an experience nor an efficiency."
    findings.errors.each(
        rows.filter(~has_hours, ~has_level, pl.col("pace").is_null()),
        "experience",
        message,
        "Give one.",
    )
    message = "Where both are given, the experience counts and the efficiency does not: {rows}."
    findings.warnings.once(rows.filter(has_hours, has_level), "efficiency", message)
    tables["experience"] = tables["experience"].with_columns(pl.when(~has_hours).then("efficiency"))


def check_goals(tables: Tables, findings: Findings) -> None:
    """Only a pace lifts an efficiency above 1, and only a history gives one that is not stated."""
    fastest = max([1.0, *tables["experience"]["pace"].drop_nulls()])
    ceiling = fastest if tables["history"].is_empty() else max(fastest, _FASTEST_FITTED)
    message = f"The efficiency is {{efficiency:g}}, but must be at most {ceiling:g}."
    for table in ("goals", "team_goals"):
        beyond = tables[table].filter(pl.col("efficiency") > ceiling)
        findings.errors.each(beyond, "efficiency", message, "Write a share as 0.8 or 80%.")


def check_forgetting(tables: Tables, findings: Findings) -> None:
    fading = tables["skills"].drop_nulls("half_life")["skill"].implode()
    idle = tables["experience"].drop_nulls("last_used").filter(~pl.col("skill").is_in(fading))
    message = "last_used changes nothing for {names}, since nothing is forgotten."
    findings.warnings.once(idle, "skill", message, "Give a half_life in skills.")


def check_transfer(tables: Tables, findings: Findings) -> None:
    circular = tables["transfer"].filter(pl.col("from_skill") == pl.col("to_skill"))
    message = "{to_skill} cannot transfer to itself."
    findings.errors.each(circular, "to_skill", message, "Delete the row.")


def check_listed_skills(skills: pl.DataFrame, used: list[str], findings: Findings) -> None:
    """`skills` may list more than the case uses, but a misspelt one would lose its cap."""
    idle = skills.filter(~pl.col("skill").is_in(used))
    unlisted = set(used) - set(skills["skill"])
    slips = [s for s in idle["skill"].head(MOST_ALIKE) if closest(s, unlisted, MISSPELT)]
    findings.errors.each(
        idle.filter(pl.col("skill").is_in(slips)),
        "skill",
        "The skill {skill} is unknown.",
        lambda row: did_you_mean(row["skill"], unlisted),
    )
    findings.warnings.once(idle, "skill", "No task, curve or record has these skills: {names}.")


def check_each_skill_has_a_curve(
    tables: Tables, stated: Collection[str], findings: Findings
) -> None:
    given = [*names_in(tables["curves"], "skill"), *stated]
    available = [*given, *names_in(tables["history"], "skill")]

    def remedy(row: Row) -> str:
        hint = did_you_mean(row["name"], available)
        return (
            f"{f'{hint} If not, give' if hint else 'Give'} its records in history, its points in "
            f"curves, or start_efficiency and hours_to_proficiency under "
            f"[learning.curves.{quoted(row['name'])}] in lpdc.toml."
        )

    uses = [
        (tables["tasks"].filter(IS_WORK), "skill"),
        (tables["goals"], "skill"),
        (tables["team_goals"], "skill"),
        (tables["transfer"], "from_skill"),
    ]
    needed: list[str] = []
    for frame, column in uses:
        rows = frame.with_columns(name=pl.col(column)).filter(pl.col("name").is_first_distinct())
        lacking = rows.filter(~pl.col("name").is_in([*available, *needed]))
        findings.errors.each(
            lacking, column, "The skill {name} has no curve and no history.", remedy
        )
        needed += names_in(frame, column)
    _warn_of_idle_curves(tables, stated, needed, given, findings)


def _warn_of_idle_curves(
    tables: Tables, stated: Collection[str], needed: list[str], given: list[str], findings: Findings
) -> None:
    """A curve under a misspelt skill would give way to a fitted one without a word."""
    fitted = set(needed) - set(given)
    idle = tables["curves"].filter(
        pl.col("skill").is_first_distinct(), ~pl.col("skill").is_in(needed)
    )
    hint = next(
        filter(None, (did_you_mean(skill, fitted) for skill in idle["skill"].head(MOST_ALIKE))), ""
    )
    if hint:
        findings.warnings.once(idle, "skill", "No task or goal uses the curves of {names}.", hint)
    for skill in stated:
        if skill not in needed:
            message = f"No task or goal uses the curve stated for {quoted(skill)}."
            findings.warnings.add(message, did_you_mean(skill, needed), "lpdc.toml")
