"""Rows as a frame with a table's columns and types."""

from collections.abc import Iterable, Mapping

import pandera.polars as pa
import polars as pl

Row = Mapping[str, object]


def frame(model: type[pa.DataFrameModel], rows: Iterable[Row] = ()) -> pl.DataFrame:
    """A column that a row leaves out is null."""
    schema = {name: dtype.type for name, dtype in model.to_schema().dtypes.items()}
    return pl.DataFrame([dict(row) for row in rows], schema=schema)
