"""The columns of input tables: what each holds, beside what Pandera checks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from typing import Any

import pandera.polars as pa


class Kind(Enum):
    """What a cell holds. It decides how the cell is read."""

    WORKER = auto()
    TASK = auto()
    SKILL = auto()
    EQUIPMENT = auto()
    TEXT = auto()
    CHOICE = auto()  # one of a few words
    FLAG = auto()  # yes or no
    MONEY = auto()
    FRACTION = auto()  # 0.8 or 80%
    HOURS = auto()  # 1.25, 1h 15m or 01:15:00
    COUNT = auto()  # a whole number
    PERIODS = auto()  # a length of working time: 2, 0.5 or "3 days"
    LAG = auto()  # the same, or "7 edays", or "50%"
    ELAPSED = auto()  # a length of time by the calendar: 26 periods, or "6 months"
    WEEKDAYS = auto()  # "Mon Tue Thu" or "Mon-Thu"
    DATE = auto()
    READY = auto()  # a period, or a date that rounds to the next slot to begin
    DUE = auto()  # a period, or a date that rounds to the last slot to have ended
    WITHIN = auto()  # a period, or a date within it


NAMES = (Kind.WORKER, Kind.TASK, Kind.SKILL, Kind.EQUIPMENT, Kind.TEXT)
WHENS = (Kind.READY, Kind.DUE, Kind.WITHIN)


@dataclass(frozen=True)
class ColumnSpec:
    kind: Kind
    description: str
    required: bool = False
    may_be_empty: bool = False  # though required: a later check decides, row by row
    default: object = None  # of an empty cell
    synonyms: tuple[str, ...] = ()  # other headings for it
    choices: Mapping[str, str] = field(default_factory=dict)  # spelling -> meaning
    rare: bool = False  # left out of the template
    transient: bool = False  # resolved while the case is validated, and then dropped


def column(
    kind: Kind, description: str, checks: Mapping[str, object] | None = None, **spec: Any
) -> Any:
    """A Pandera field that carries its ColumnSpec. `checks` are Pandera's, such as `ge`."""
    described = ColumnSpec(kind, description, **spec)
    bounds: dict[str, Any] = dict(checks or {})
    return pa.Field(
        description=description,
        nullable=not described.required,
        metadata={"spec": described},
        **bounds,
    )


@cache
def column_specs(model: type[pa.DataFrameModel]) -> dict[str, ColumnSpec]:
    return {name: each.metadata["spec"] for name, each in model.to_schema().columns.items()}


def table_key(model: type[pa.DataFrameModel]) -> tuple[str, ...]:
    """The columns that no two rows may share; empty where rows may repeat."""
    return getattr(model, "_key", ())
