"""The DuckDB file: every run's raw, validated and published tables, and views over them.

The run folders are the record. The file is brought level with them after each run, one
transaction a run, so it can always catch up on what it missed while another program held it.
"""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from lpdc.schemas.outputs import TABLES
from lpdc.storage.layout import FORMAT, Layout, Manifest

INPUT_LAYERS = ("raw", "validated")
_PATIENCE_SECONDS = 2.0  # enough for another program's single query
_CONFIG = {
    "storage_compatibility_version": "v1.0.0",  # so that older clients can read the file
    "autoinstall_known_extensions": "false",
}
_SKELETON = f"""
    CREATE SCHEMA raw; CREATE SCHEMA validated; CREATE SCHEMA published;
    CREATE SCHEMA latest; CREATE SCHEMA all_runs;
    CREATE TABLE store_format AS SELECT {FORMAT} AS version;
    CREATE TABLE runs (
        run_id VARCHAR, job VARCHAR, status VARCHAR, succeeded BOOLEAN, started_at TIMESTAMP,
        case_path VARCHAR, lpdc_version VARCHAR, is_latest BOOLEAN
    );
    COMMENT ON TABLE runs IS 'A row for each run. started_at is in UTC.';
"""


class Unavailable(Exception):
    """The file cannot be opened or written just now."""


def stored_format(layout: Layout) -> int | None:
    """None when there is no file, or it cannot be read just now."""
    try:
        with duckdb.connect(layout.database, read_only=True) as connection:
            return _format(connection)
    except duckdb.Error:
        return None


@contextmanager
def connect(layout: Layout) -> Iterator[Connection]:
    """Hold the file briefly: while it is open here, nobody else can read it."""
    try:
        if not layout.database.exists():
            _create(layout)
        with _open(layout) as connection:
            layout.refuse_newer(_format(connection))
            yield connection
    except (duckdb.Error, OSError) as error:
        held = "set lock" in str(error) or isinstance(error, duckdb.ConnectionException)
        cause = "another program has it open" if held else str(error).partition("\n")[0]
        raise Unavailable(cause) from error


def run_ids(connection: Connection) -> list[str]:
    """Oldest first."""
    rows = connection.execute("SELECT run_id FROM runs ORDER BY started_at").fetchall()
    return [run_id for (run_id,) in rows]


def add_run(connection: Connection, layout: Layout, run: Manifest) -> bool:
    """All of the run or, if one of its files is damaged, none of it. Says which."""
    connection.begin()
    try:
        for layer in INPUT_LAYERS:
            for file in sorted((layout.pending / run.run_id / layer).glob("*.parquet")):
                _append(connection, layer, file)
        for file in sorted((layout.runs / run.run_id).glob("*.parquet")):
            if file.stem in TABLES and _append(connection, "published", file):
                _create_views(connection, file.stem)
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        connection.rollback()
        return False
    connection.execute(
        "INSERT INTO runs VALUES (?, ?, ?, ?, ?::TIMESTAMP, ?, ?, false)",
        [
            run.run_id,
            run.job,
            run.status,
            run.succeeded,
            run.started_at,
            run.case,
            run.lpdc_version,
        ],
    )
    connection.commit()
    return True


def mark_latest(connection: Connection, run_id: str | None) -> None:
    connection.execute("UPDATE runs SET is_latest = run_id IS NOT DISTINCT FROM ?", [run_id])


def delete_runs(connection: Connection, run_ids: Collection[str]) -> None:
    tables = connection.execute(
        "SELECT schema_name, table_name FROM duckdb_columns() "
        "WHERE column_name = 'run_id' AND list_contains(?, schema_name)",
        [[*INPUT_LAYERS, "published"]],
    ).fetchall()
    connection.begin()
    for schema, table in [*tables, ("main", "runs")]:
        connection.execute(
            f"DELETE FROM {schema}.{_name(table)} WHERE list_contains(?, run_id)", [list(run_ids)]
        )
    connection.commit()


def _format(connection: Connection) -> int:
    return int(connection.execute("SELECT max(version) FROM store_format").fetchall()[0][0])


def _create(layout: Layout) -> None:
    """Built aside and moved in, so that a kill never leaves half a file."""
    draft = layout.scratch / layout.database.name
    with duckdb.connect(draft, config=dict(_CONFIG)) as connection:
        connection.execute(_SKELETON)
    Path(f"{layout.database}.wal").unlink(missing_ok=True)  # of a file that the user deleted
    draft.rename(layout.database)


def _open(layout: Layout) -> Connection:
    config = _CONFIG | {"temp_directory": str(layout.scratch / "spill")}
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return duckdb.connect(layout.database, config=dict(config))
        except duckdb.IOException:
            if time.monotonic() >= give_up:
                raise
            time.sleep(0.1)


def _append(connection: Connection, layer: str, file: Path) -> bool:
    """Add a file's rows, with any new or wider column. Says whether the table changed shape."""
    table = f"{layer}.{_name(file.stem)}"
    # The path is a pattern to DuckDB, and folders like `year=2027` would become columns.
    pattern = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(file))
    rows = f"SELECT * FROM read_parquet({_text(pattern)}, hive_partitioning = false)"
    connection.execute(f"CREATE TABLE IF NOT EXISTS {table} (run_id VARCHAR)")
    present = _columns(connection, table)
    changes = []
    for name, kind in _columns(connection, rows).items():
        if name not in present:
            changes.append(f"ADD COLUMN {_name(name)} {kind}")
        elif (present[name], kind) == ("BIGINT", "DOUBLE"):  # or DuckDB would round the fractions
            changes.append(f"ALTER COLUMN {_name(name)} TYPE {kind}")
    for change in changes:
        connection.execute(f"ALTER TABLE {table} {change}")
    connection.execute(f"INSERT INTO {table} BY NAME {rows}")
    return bool(changes)


def _columns(connection: Connection, source: str) -> dict[str, str]:
    return {row[0]: row[1] for row in connection.execute(f"DESCRIBE {source}").fetchall()}


def _create_views(connection: Connection, table: str) -> None:
    name, model = _name(table), TABLES[table]
    joined = f"FROM published.{name} AS t JOIN main.runs AS r USING (run_id)"
    queries = {
        "latest": f"SELECT t.* {joined} WHERE r.is_latest",
        "all_runs": "SELECT t.*, r.started_at AS run_started_at, r.job AS run_job, "
        f"r.succeeded AS run_succeeded {joined}",
    }
    purpose = " ".join((model.__doc__ or "").split())
    present = _columns(connection, f"published.{name}")
    statements = []
    for schema, query in queries.items():
        view = f"{schema}.{name}"
        statements.append(f"CREATE OR REPLACE VIEW {view} AS {query}")
        statements.append(f"COMMENT ON VIEW {view} IS {_text(purpose)}")
        statements.extend(
            f"COMMENT ON COLUMN {view}.{_name(column)} IS {_text(spec.description)}"
            for column, spec in model.to_schema().columns.items()
            if column in present and spec.description
        )
    connection.execute(";".join(statements))


def _name(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def _text(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"
