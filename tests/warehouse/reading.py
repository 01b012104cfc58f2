from pathlib import Path

import pytest

from lpdc.domain.faults import InputError
from lpdc.ingest import Fetched, read_case, validate
from lpdc.schemas.settings.warehouse import Warehouse
from lpdc.warehouse import fetch_tables


def fetch(connection, folder=Path(), read_block=None, **sources):
    """Frames by table, from one connection named hr."""
    tables = {name: {"connection": "hr", **source} for name, source in sources.items()}
    warehouse = Warehouse(connections={"hr": connection}, tables=tables)
    return {name: t.frame for name, t in fetch_tables(warehouse, folder, read_block).items()}


def case_with(folder, **frames):
    """The validated case, in which days have 8 hours, with the frames as its tables."""
    (folder / "lpdc.toml").write_text(
        '[horizon]\nstart = 2027-01-04\nperiods = 5\nperiod = "day"\n'
    )
    (folder / "workers.csv").write_text("worker\nAna\n")
    (folder / "curves.csv").write_text("skill,experience,efficiency\ncut,0,1\n")
    fetched = {name: Fetched(f"hr: {name}", frame) for name, frame in frames.items()}
    return validate(read_case(folder, fetched))


def faults(connection, folder=Path(), **sources):
    with pytest.raises(InputError) as raised:
        fetch(connection, folder, **sources)
    return [str(fault) for fault in raised.value.faults]
