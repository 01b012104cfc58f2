"""Input tables from PostgreSQL, SQLite, DuckDB and S3; results to PostgreSQL and S3."""

from lpdc.warehouse.errors import RemoteError
from lpdc.warehouse.exchange import RemoteTable, deliver_run, fetch_tables
from lpdc.warehouse.secrets import ReadBlock

__all__ = ["ReadBlock", "RemoteError", "RemoteTable", "deliver_run", "fetch_tables"]
