"""What the connections have in common."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType

import polars as pl

from lpdc.schemas.settings.warehouse import Source
from lpdc.warehouse.errors import Refusal

Reader = Callable[[str, Source], pl.DataFrame]  # the input table's name and source -> its rows

_ADBC_PACKAGES = {"postgres": "adbc_driver_postgresql", "sqlite": "adbc_driver_sqlite"}


def adbc_driver(extra: str) -> ModuleType:
    try:
        return import_module(f"{_ADBC_PACKAGES[extra]}.dbapi")
    except ImportError:
        raise Refusal(
            f'The {extra} driver is not installed. In lpdc\'s folder, run: pip install ".[{extra}]"'
        ) from None
