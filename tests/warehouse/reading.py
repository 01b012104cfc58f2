from pathlib import Path

import pytest

from lpdc.domain.faults import InputError
from lpdc.schemas.settings.warehouse import Warehouse
from lpdc.warehouse import fetch_tables


def fetch(connection, folder=Path(), read_block=None, **sources):
    """Frames by table, from one connection named hr."""
    tables = {name: {"connection": "hr", **source} for name, source in sources.items()}
    warehouse = Warehouse(connections={"hr": connection}, tables=tables)
    return {name: t.frame for name, t in fetch_tables(warehouse, folder, read_block).items()}


def faults(connection, folder=Path(), **sources):
    with pytest.raises(InputError) as raised:
        fetch(connection, folder, **sources)
    return [str(fault) for fault in raised.value.faults]
