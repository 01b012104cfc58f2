"""The largest input that lpdc takes. Anything larger is refused before it costs time or memory."""

from lpdc.domain import Fault, InputError
from lpdc.schemas.settings.horizon import MOST_PERIODS

MEGABYTE = 1_000_000

FILE_BYTES = 1_000 * MEGABYTE
SETTINGS_BYTES = 1 * MEGABYTE
WORKBOOK_BYTES = 250 * MEGABYTE  # unpacked
ROWS = 10_000_000  # of one file
COLUMNS = 5_000
CELLS = 100_000_000  # of one file, empty ones included
SHEET_CELLS = 10_000_000

CASE_SIZE = {
    ("periods",): MOST_PERIODS,
    ("tasks",): 20_000,
    ("workers",): 2_000,
    ("periods", "slots"): 20_000,
    ("tasks", "periods"): 5_000_000,
    ("tasks", "periods", "slots"): 20_000_000,
    ("workers", "periods"): 1_000_000,
    ("workers", "periods", "slots"): 1_000_000,
    ("workers", "skills"): 20_000_000,
}


def refuse_above(limit: int, amount: int, what: str, file: str) -> None:
    if amount > limit:
        message = f"It has more than the {limit:,} {what} that lpdc reads."
        remedy = "Leave out old records and unused rows and columns."
        raise InputError([Fault(message, remedy, file)])


def refuse_large_table(rows: int, columns: int, file: str) -> None:
    refuse_above(ROWS, rows, "rows", file)
    refuse_above(COLUMNS, columns, "columns", file)
    refuse_above(CELLS, rows * columns, "cells", file)


def refuse_large_case(**counts: int) -> None:
    """Checks each limit of CASE_SIZE whose factors are all given."""
    for factors, limit in CASE_SIZE.items():
        size = 1
        for factor in factors:
            size *= counts.get(factor, 0)
        if size > limit:
            found = " x ".join(f"{counts[factor]:,} {factor}" for factor in factors)
            message = f"The case has {found}; the most for {' x '.join(factors)} is {limit:,}."
            fewer = "fewer periods or slots" if "slots" in factors else "fewer or longer periods"
            remedy = f"Plan {fewer}, or split the case by team."
            raise InputError([Fault(message, remedy)])
