"""Input tables from PostgreSQL, SQLite, DuckDB and S3; results to PostgreSQL and S3."""

from lpdc.warehouse.remote.errors import RemoteError
from lpdc.warehouse.remote.exchange import RemoteTable, deliver_run, fetch_tables
from lpdc.warehouse.remote.secrets import ReadBlock

__all__ = ["ReadBlock", "RemoteError", "RemoteTable", "deliver_run", "fetch_tables"]
