"""A case's tables give a time as a period and a slot; a Problem counts steps."""

import polars as pl

_TO_THE_END = ("due", "last", "back")  # without a slot, these mean their period's last


def step(column: str, slots: int) -> pl.Expr:
    """The step that `column` and `<column>_slot` name, under the name of the column."""
    slot = pl.col(f"{column}_slot").fill_null(slots if column in _TO_THE_END else 1)
    return (pl.col(column) - 1) * slots + slot


def period_and_slot(column: str, steps: pl.Expr, slots: int) -> list[pl.Expr]:
    """The two columns for these steps. The slot is empty where it goes without saying."""
    slot = (steps - 1) % slots + 1
    unusual = slot != (slots if column in _TO_THE_END else 1)
    period = (steps - 1) // slots + 1
    return [period.alias(column), pl.when(unusual).then(slot).alias(f"{column}_slot")]
