"""What the commands print."""

from collections.abc import Sequence

from lpdc.domain import Fault
from lpdc.pipeline.streams import complain

_MOST_WARNINGS = 12


def show_faults(faults: Sequence[Fault]) -> None:
    for fault in faults:
        complain(f"error: {fault}")
    if len(faults) > 1:
        complain(f"{len(faults):,} faults to mend.")


def show_warnings(warnings: Sequence[Fault], rest: str | None = None) -> None:
    """With `rest`, the name of a table that has them all, only the first few are printed."""
    shown = warnings[:_MOST_WARNINGS] if rest else warnings
    for warning in shown:
        complain(f"warning: {warning}")
    if len(shown) < len(warnings):
        complain(f"warning: {len(warnings) - len(shown):,} more are in {rest}.")
    if warnings:
        complain("")
