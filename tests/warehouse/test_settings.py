import pytest
from pydantic import ValidationError

from lpdc.schemas.settings.warehouse import Warehouse

HR = {"kind": "postgres", "url": "postgresql://planner@db/hr"}
LAKE = {"kind": "s3", "url": "s3://lake"}


@pytest.mark.parametrize(
    "connection",
    [
        {**HR, "password": "hunter2"},
        {**HR, "url": "postgresql://planner:hunter2@db/hr"},
        {**HR, "url": "postgresql://db/hr?password=hunter2"},
        {**LAKE, "access_key_id": {"env": "ID"}, "secret_access_key": "hunter2"},
    ],
)
def test_a_secret_in_the_settings_is_refused_and_not_repeated(connection):
    with pytest.raises(ValidationError, match="VARIABLE") as raised:
        Warehouse(connections={"hr": connection})
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tables": {"tasks": {"connection": "erp"}}}, "no connection is named 'erp'"),
        ({"tables": {"tasks": {"connection": "lake", "query": "SELECT 1"}}}, "S3 runs no query"),
        ({"tables": {"tasks": {"connection": "hr", "query": "q", "table": "t"}}}, "not both"),
        ({"results": [{"connection": "file"}]}, "PostgreSQL or S3"),
    ],
)
def test_a_connection_must_suit_its_use(settings, words):
    connections = {"hr": HR, "lake": LAKE, "file": {"kind": "sqlite", "path": "hr.db"}}
    with pytest.raises(ValidationError, match=words):
        Warehouse(connections=connections, **settings)
