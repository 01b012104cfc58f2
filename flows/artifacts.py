"""What a run shows on its page in the Prefect UI."""

import base64
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import polars as pl
from prefect import get_run_logger
from prefect.artifacts import create_image_artifact, create_markdown_artifact

from lpdc.domain.faults import Fault
from lpdc.pipeline.outcome import Outcome
from lpdc.pipeline.request import Request

_MOST_ROWS = 100
_MOST_EXPENSIVE = 15

# Published table -> the artifact's title and columns.
_TABLES = {
    "constraint_costs": (
        "Most expensive constraints",
        [
            "cost",
            "kind",
            "task",
            "worker",
            "skill",
            "equipment",
            "cost_low",
            "cost_high",
            "explanation",
        ],
    ),
    "changes": ("Changes", ["worker", "period", "date", "message"]),
    "conflicts": ("Conflicts", ["conflict", "constraint", "message", "relaxation"]),
    "scenarios": ("Scenarios", ["scenario", "status", "cost", "difference", "explanation"]),
}


def show_outcome(request: Request, outcome: Outcome) -> None:
    with _sparing_the_run():
        _show(request, "Summary", verbatim(f"{outcome.text}\n\nRun {outcome.run_id}"))
        for name, (title, columns) in _TABLES.items():
            rows = outcome.tables.get(name, pl.DataFrame())
            if name == "constraint_costs" and rows.height:
                rows = rows.filter(pl.col("cost") > 0).sort("cost", descending=True)
                rows = rows.head(_MOST_EXPENSIVE)
            if rows.height:
                _show(request, title, markdown_table(columns, rows.select(columns).rows()))
        if outcome.warnings:
            show_faults(request, outcome.warnings, "Warnings")
        if outcome.picture:
            picture = f"data:image/png;base64,{base64.b64encode(outcome.picture()).decode()}"
            create_image_artifact(picture, _key(request, "Schedule"), "Schedule")


def show_faults(request: Request, faults: Iterable[Fault], title: str = "Input faults") -> None:
    rows = [(f.file, f.row, f.column, f.message, f.remedy) for f in faults]
    with _sparing_the_run():
        _show(request, title, markdown_table(["file", "row", "column", "fault", "remedy"], rows))


def markdown_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Prefect's own table artifacts would read a cell as Markdown and HTML."""
    header = [column.replace("_", " ").capitalize() for column in columns]
    lines = [header, ["---"] * len(header), *(map(_cell, row) for row in rows[:_MOST_ROWS])]
    rest = f"\n\nAnd {len(rows) - _MOST_ROWS:,} more." if len(rows) > _MOST_ROWS else ""
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + rest


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}"
    text = "" if value is None else " ".join(str(value).split())
    return re.sub(r"[\\`*_\[\]<>|&~]", r"\\\g<0>", text)


def verbatim(text: str) -> str:
    fence = "```" + max(re.findall("`+", text), key=len, default="")
    return f"{fence}text\n{text}\n{fence}"


def _show(request: Request, title: str, markdown: str) -> None:
    create_markdown_artifact(markdown, _key(request, title), title)


def _key(request: Request, title: str) -> str:
    """The UI lists the artifacts of one key as a history, so each case has keys of its own."""
    return "-".join(re.findall("[a-z0-9]+", f"{request.case.stem} {title}".lower()))


@contextmanager
def _sparing_the_run() -> Iterator[None]:
    """The run's end is settled by now, and a missing artifact does not change it."""
    try:
        yield
    except Exception:
        get_run_logger().warning("An artifact could not be made.", exc_info=True)
