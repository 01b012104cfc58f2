"""What is wrong with a user's input, said so that they can correct it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """An error or a warning about the input. `row` is the line that an editor or Excel shows."""

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row is not None else None
        column = f"column {self.column}" if self.column else None
        place = ", ".join(part for part in (self.file, row, column) if part)
        text = f"{self.message} {self.remedy}".strip()
        return f"{place}: {text}" if place else text


class InputError(Exception):
    """The input cannot be used. Holds every fault that was found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
