"""Readies an export of Jira for its preset: link types, abandoned issues and begun ones."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from lpdc.ingest.files.grid import Grid
from lpdc.ingest.findings import Findings
from lpdc.names import heading_key

_LINK = re.compile(r"(?i)([^(]*(?:link|enlace|v[ií]nculo|verknüpfung|lien)[^(]*)\((.+)\)")
_DIRECTIONS = {
    "Inward": r"inward|entra|intern|eingehend",
    "Outward": r"outward|sali|saída|extern|ausgehend|sortant",
}
# Only types whose outward issue comes second. Sites word "Depends" in either direction.
_LINK_TYPES = {
    "Blocks": r"^(block(s|er|ing|iert)?|bloque(a|ia|r|o|io)?)$|(end|finish)(to)?start",
    "Start to Start": r"start(to)?start",
    "End to End": r"(end|finish)(to)?(end|finish)",
}

# These match the letters of a status or a resolution, in the preset's five languages.
_ABANDONED = re.compile(
    r"w(on|illno)t(do|fix|be)|dupli[ck]|doublon|cannotreproduce|incomplet|invalid|notabug|obsolet"
    r"|^declined|^rejected|^cancel|^abandon|^withdrawn|^discarded|outofscope|worksasdesigned"
    r"|nose(hará|corregirá|va|puede)|rechazad|descartad|anulad"
    r"|não(será|vai|fazer|corrigir|pode|épossível)|rejeitad|recusad"
    r"|wirdnicht|nicht(zu)?reproduzier|unvollständig|abgelehnt|abgebrochen|storniert|verworfen"
    r"|neserapas|nepas|impossible|nonreproductible|rejeté|refusé|annulé"
)
_DONE = re.compile(
    r"done|fixed|resolved|completed?|closed|(finalizad|terminad|resuelt|solucionad|corregid|list"
    r"|hech|concluíd|feit|corrigid|resolvid|pront)[oa]|itensconcluídos|fertig|erledigt|behoben"
    r"|gelöst|(terminé|corrigé|résolu|fait)e?"
)
_UNRESOLVED = re.compile(r"unresolved|sinresolver|nãoresolvid[oa]|nichterledigt|nonrésolue?")
_IN_PROGRESS = re.compile(r"inprogress|en(curso|progreso|cours)|emandamento|in(arbeit|bearbeitung)")
_MILESTONE = re.compile(r"milestone|hito|marco|meilenstein|jalon")


def prepare(grid: Grid, findings: Findings) -> Grid:
    grid = replace(grid, synonyms={**grid.synonyms, **dict(_link_headings(grid))})
    _warn_of_further_components(grid, findings)
    return _with_owners(_with_estimates(_with_outcomes(grid, findings)), findings)


def _link_headings(grid: Grid) -> Iterator[tuple[str, str]]:
    """The preset's heading for each column of links that it can read."""
    headings = (unicodedata.normalize("NFKC", heading) for heading in grid.headings or ())
    for match in filter(None, map(_LINK.fullmatch, headings)):
        direction = _first_fit(_DIRECTIONS, match[1].lower())
        kind = _first_fit(_LINK_TYPES, heading_key(match[2]))
        if direction and kind:
            yield heading_key(match[0]), f"{direction} issue link ({kind})"


def _first_fit(patterns: dict[str, str], text: str) -> str | None:
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), None)


def _says(grid: Grid, heading: str, words: re.Pattern[str], *, whole: bool = True) -> pl.Expr:
    fits = words.fullmatch if whole else words.search
    cells = grid.cells.select(grid.text(heading)).to_series().drop_nulls().unique()
    return grid.text(heading).is_in([c for c in cells if fits(heading_key(c))]).fill_null(False)


def _with_outcomes(grid: Grid, findings: Findings) -> Grid:
    """Work on an issue that was given up has produced nothing."""
    resolution = pl.when(~_says(grid, "Resolution", _UNRESOLVED)).then(grid.text("Resolution"))
    # In some workflows an issue is "Rejected" by a review, and goes back to its author.
    may_be_closed = grid.text("Status Category").is_null() | _says(grid, "Status Category", _DONE)
    abandoned = _says(grid, "Resolution", _ABANDONED, whole=False) | (
        _says(grid, "Status", _ABANDONED, whole=False) & (may_be_closed | resolution.is_not_null())
    )
    unfamiliar = resolution.is_not_null() & ~abandoned & ~_says(grid, "Resolution", _DONE)
    findings.warnings.once(
        grid.places(unfamiliar, "Resolution"),
        grid.heading("Resolution"),
        "Issues resolved as {names} count as done.",
        "If such work was given up, set it to false under `values.planned` in lpdc.toml.",
    )
    if not grid.under("Resolved"):
        grid = grid.with_text("Resolved", pl.when(resolution.is_not_null()).then(pl.lit("Done")))
    outcome = pl.coalesce(resolution, grid.text("Status"))
    return grid.with_text(
        "Outcome", pl.when(abandoned).then(pl.lit("Abandoned")).otherwise(outcome)
    )


def _with_estimates(grid: Grid) -> Grid:
    """Jira writes 0 where an estimate was cleared, which does not make the issue a milestone."""
    headings = ("Original estimate", "Remaining Estimate", "Time Spent")
    if not any(map(grid.under, headings[:2])):
        return grid
    sized = pl.any_horizontal(grid.is_above_zero(heading) for heading in headings)
    remaining = pl.when(sized).then(grid.text("Remaining Estimate"))
    nothing = pl.when(_says(grid, "Issue Type", _MILESTONE)).then(pl.lit("0"))
    return grid.with_text("Remaining Estimate", pl.coalesce(remaining, nothing))


def _with_owners(grid: Grid, findings: Findings) -> Grid:
    """An issue that is under way stays with its assignee."""
    begun = grid.is_above_zero("Time Spent") | pl.any_horizontal(
        _says(grid, heading, _IN_PROGRESS) for heading in ("Status Category", "Status")
    )
    assignee = grid.text("Assignee")
    resolved = grid.text("Resolved").is_not_null() | _says(grid, "Status", _DONE)
    findings.warnings.once(
        grid.places(assignee.is_not_null() & ~begun & ~resolved, "Assignee"),
        grid.heading("Assignee"),
        "The plan chooses who does an issue that has not begun, whoever it is assigned to: {rows}.",
        "To keep an issue with one person, list both in owners.csv.",
    )
    return grid.with_text("Begun by", pl.when(begun).then(assignee))


def _warn_of_further_components(grid: Grid, findings: Findings) -> None:
    if len(columns := grid.under("Components")) > 1:
        several = pl.sum_horizontal(pl.col(str(i)).is_not_null() for i in columns) > 1
        message = "Where an issue has several components, the first is its skill: {rows}."
        rows = grid.places(several, "Components")
        findings.warnings.once(rows, grid.heading("Components"), message)
