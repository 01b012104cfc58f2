"""What is left of the tasks that another program has been tracking."""

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings

IS_OPEN = ~pl.col("finished").fill_null(False) & pl.col("planned").fill_null(True)

_OVERRUN_SHARE = 0.25  # of the estimate
_LEAST_OVERRUN = 1.0  # hours


def take_off_work_done(tables: Tables) -> None:
    """The volume of an open task becomes the work that is left."""
    share, estimate = pl.col("share_done").fill_null(0), pl.col("original_estimate")
    unspent = (estimate - pl.col("hours_logged").fill_null(0)).clip(lower_bound=0)
    tracked = pl.when(pl.col("imported") & (estimate > 0)).then(unspent)
    left = pl.col("volume") * pl.when(share < 1).then(1 - share).otherwise(1)
    tables["tasks"] = tables["tasks"].with_columns(
        volume=pl.coalesce(left, tracked),
        finished=pl.when(share == 1).then(True).otherwise("finished"),
    )
    closed = tables["tasks"].filter(~IS_OPEN)["task"].implode()
    tables["owners"] = tables["owners"].filter(~(pl.col("imported") & pl.col("task").is_in(closed)))


def allow_for_overruns(tables: Tables, findings: Findings) -> None:
    """A tracker counts the estimate down to 0 as hours are logged, done or not."""
    tasks = tables["tasks"]
    size = pl.coalesce(pl.col("original_estimate").replace(0, None), "hours_logged")
    overrun = (pl.col("imported") & IS_OPEN & (pl.col("volume") == 0) & (size > 0)).fill_null(False)
    findings.warnings.once(
        tasks.filter(overrun),
        "task",
        "These are open with no time remaining, so each is planned with a quarter of its "
        "estimate, and an hour at least: {names}.",
        "Give them a remaining estimate, or close them.",
    )
    allowance = (size * _OVERRUN_SHARE).clip(lower_bound=_LEAST_OVERRUN)
    tables["tasks"] = tasks.with_columns(
        volume=pl.when(overrun).then(allowance).otherwise("volume")
    )
