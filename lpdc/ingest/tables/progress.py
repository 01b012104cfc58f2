"""What is left of the tasks that another program has been tracking."""

import polars as pl

from lpdc.ingest.case import Tables
from lpdc.ingest.findings import Findings

IS_OPEN = ~pl.col("finished").fill_null(False) & pl.col("planned").fill_null(True)

_OVERRUN_SHARE = 0.25  # of the estimate
_LEAST_OVERRUN = 1.0  # hours
_TINY = 5 / 60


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


def warn_of_lost_lags(tables: Tables, findings: Findings) -> None:
    """When a task was finished is not read, so a wait after it cannot be counted down."""
    tasks = tables["tasks"]
    finished, still_open = (
        tasks.filter(which)["task"].implode() for which in ("finished", IS_OPEN)
    )
    links = tables["precedence"].filter(
        pl.col("imported"),
        pl.col("lag") > 0,
        pl.col("predecessor").is_in(finished),
        pl.col("successor").is_in(still_open),
    )
    message = "These follow a finished task with a lag, which is taken to be over: {names}."
    findings.warnings.once(links, "successor", message, "If it is not, give them a ready date.")


def warn_of_tiny_estimates(tasks: pl.DataFrame, findings: Findings) -> None:
    """Jira's CSV counts seconds, but its add-ons for spreadsheets count hours."""
    largest = pl.max_horizontal("volume", "original_estimate").max().over("file")
    findings.warnings.once(
        tasks.filter(pl.col("imported"), largest.is_between(0, _TINY, closed="none")),
        "volume",
        "No estimate reaches five minutes, so their unit seems to be wrong.",
        "Set `units` under this file's [[imports]] in lpdc.toml.",
    )
