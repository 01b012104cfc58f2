"""Makes one table of a folder of Parquet files, as Spark, Hive and Athena write them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from urllib.parse import unquote

import polars as pl

from lpdc.warehouse.errors import Refusal

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_TABLE_FORMATS = {
    "Delta Lake": r"/_delta_log/",
    "Hudi": r"/\.hoodie/",
    "Iceberg": r"/metadata/[^/]*\.metadata\.json$",
}


def data_files(folder: str, urls: Iterable[str]) -> list[str]:
    """Without the writer's markers and unfinished work. `folder` is the part the user named."""
    return sorted(
        url for url in urls if not any(map(_is_hidden, url.removeprefix(folder).split("/")))
    )


def refuse_table_formats(files: Sequence[str], neighbours: Sequence[str]) -> None:
    """Such a table's log says which of its files still count."""
    for name, log in _TABLE_FORMATS.items():
        tables = {url[: found.start() + 1] for url in neighbours if (found := re.search(log, url))}
        for table in sorted(tables):
            if any(file.startswith(table) for file in files):
                raise Refusal(
                    f"{table} is a table of {name}, whose files also hold old and deleted rows. "
                    "Export the table as plain Parquet, and name that folder."
                )


def stacked(files: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """A column that a file lacks is empty in that file's rows."""
    frames = {url: _with_partitions(frame, url) for url, frame in files.items()}
    if len(frames) > 1:
        frames = {url: pl.DataFrame(map(_widened, frame)) for url, frame in frames.items()}
        _refuse_clashing_types(frames)
    return pl.concat(frames.values(), how="diagonal_relaxed")


def _is_hidden(name: str) -> bool:
    is_partition = "=" in name
    return name.endswith("_$folder$") or (name.startswith(("_", ".")) and not is_partition)


def _with_partitions(frame: pl.DataFrame, url: str) -> pl.DataFrame:
    """Folders such as worker=007 hold names, which must not be read as numbers."""
    folders = (part.partition("=") for part in url.split("/")[3:-1] if "=" in part)
    partitions = {unquote(key): unquote(value) for key, _, value in folders}
    return frame.with_columns(
        pl.lit(None if value == _NO_PARTITION else value, pl.String).alias(key)
        for key, value in partitions.items()
        if key not in frame.columns
    )


def _widened(column: pl.Series) -> pl.Series:
    """In a type that other files' types can join without a change of value."""
    if column.null_count() == len(column):  # writers guess the type of an empty column
        return pl.Series(column.name, [None] * len(column), pl.Null)
    if column.dtype == pl.Float32:
        return column.cast(pl.String).cast(pl.Float64)
    if column.dtype == pl.Datetime:
        return column.dt.replace_time_zone(None).dt.cast_time_unit("us")
    return column.cast(pl.String) if column.dtype in (pl.Categorical, pl.Enum) else column


def _refuse_clashing_types(frames: Mapping[str, pl.DataFrame]) -> None:
    first: dict[str, tuple[str, str]] = {}
    for url, frame in frames.items():
        for column, dtype in frame.select(pl.exclude(pl.Null)).schema.items():
            kind, origin = first.setdefault(column, (_kind(dtype), url))
            if kind != _kind(dtype):
                raise Refusal(
                    f'The column "{column}" holds {kind} in {origin} and {_kind(dtype)} in {url}. '
                    "Write it with one type, or name only some files with a pattern."
                )


def _kind(dtype: pl.DataType) -> str:
    if dtype.is_numeric():
        return "numbers"
    if dtype in (pl.Date, pl.Datetime):
        return "dates"
    return "text" if dtype == pl.String else f"{dtype.base_type()} values"
