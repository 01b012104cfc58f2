"""The [warehouse] section: tables that come from databases and S3, and results that go to them."""

import re
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from lpdc.schemas.settings.section import Section

_HOLDS_PASSWORD = re.compile(r"://[^/@]*:.*@|password\s*=", re.IGNORECASE)
_HOW_TO_REFER = 'write { env = "VARIABLE" } or { block = "name-of-a-prefect-secret" }'


class _Section(Section):
    # A refused value may be a pasted password, so errors do not repeat it.
    model_config = ConfigDict(hide_input_in_errors=True)


class Secret(_Section):
    """Where a secret is kept. The secret itself is never written in lpdc.toml."""

    env: str | None = Field(
        default=None, description="The environment variable that holds the secret."
    )
    block: str | None = Field(
        default=None, description="The Prefect Secret block that holds the secret."
    )

    @model_validator(mode="before")
    @classmethod
    def _names_one_place(cls, value: object) -> object:
        if isinstance(value, str):
            raise ValueError(f"a secret does not belong in lpdc.toml: {_HOW_TO_REFER}")
        if isinstance(value, dict) and bool(value.get("env")) == bool(value.get("block")):
            raise ValueError(f"name one place for the secret: {_HOW_TO_REFER}")
        return value


class Postgres(_Section):
    """A PostgreSQL database."""

    kind: Literal["postgres"] = Field(description="The kind of connection.")
    url: str | Secret = Field(
        description="`postgresql://user@host:port/database` without a password, "
        "or a secret that holds the whole URL."
    )
    password: Secret | None = Field(
        default=None, description="The password, where the URL has none."
    )

    @field_validator("url")
    @classmethod
    def _holds_no_password(cls, url: str | Secret) -> str | Secret:
        if isinstance(url, str) and _HOLDS_PASSWORD.search(url):
            raise ValueError(f"take the password out of the URL, and as `password` {_HOW_TO_REFER}")
        return url


class DatabaseFile(_Section):
    """A SQLite or DuckDB file, which is only ever read."""

    kind: Literal["sqlite", "duckdb"] = Field(description="The kind of connection.")
    path: str = Field(description="The file. A relative path starts at the folder of lpdc.toml.")


class S3(_Section):
    """A folder of Parquet files on S3, or on a service that speaks its protocol."""

    kind: Literal["s3"] = Field(description="The kind of connection.")
    url: str = Field(pattern=r"^s3://[^/@]+(/|$)", description="`s3://bucket/folder`.")
    endpoint: str | None = Field(
        default=None,
        pattern=r"^https?://[^@]+$",
        description="The service's address, if it is not AWS.",
    )
    region: str | None = Field(default=None, description="The bucket's region.")
    access_key_id: Secret | None = Field(
        default=None,
        description="The key's id. Without a key, AWS's usual chain of credentials applies.",
    )
    secret_access_key: Secret | None = Field(default=None, description="The key's secret.")
    session_token: Secret | None = Field(default=None, description="The token of a temporary key.")

    @model_validator(mode="after")
    def _has_whole_key(self) -> Self:
        if (self.access_key_id is None) != (self.secret_access_key is None):
            raise ValueError("give both access_key_id and secret_access_key, or neither")
        return self


Connection = Postgres | DatabaseFile | S3


class Source(_Section):
    """Where one input table comes from."""

    connection: str = Field(description="The name of a connection.")
    table: str | None = Field(
        default=None,
        description="A table or view, as `name` or `schema.name`. On S3: a file, a folder ending "
        "in `/`, or a pattern with `*`. Default: the input table's name (on S3, plus `.parquet`).",
    )
    query: str | None = Field(default=None, description="A SELECT statement, in place of `table`.")

    @model_validator(mode="after")
    def _is_table_or_query(self) -> Self:
        if self.table and self.query:
            raise ValueError("give `table` or `query`, not both")
        return self


class Destination(_Section):
    """Where the tables of each successful run also go."""

    connection: str = Field(description="The name of a PostgreSQL or S3 connection.")
    into: str = Field(
        default="lpdc",
        min_length=1,
        description="The PostgreSQL schema, or the folder on S3, to fill.",
    )


class Warehouse(_Section):
    """Input tables from databases and S3, and results to them."""

    connections: dict[str, Annotated[Connection, Field(discriminator="kind")]] = Field(
        default_factory=dict, description="Databases and buckets, each under a name of your choice."
    )
    tables: dict[str, Source] = Field(
        default_factory=dict, description="The source of each input table that is not a file."
    )
    results: list[Destination] = Field(
        default_factory=list, description="The places that get the tables of each successful run."
    )
    retries: int = Field(
        default=3,
        ge=0,
        le=20,
        description="How often the flow tries again after a temporary failure.",
    )
    retry_seconds: float = Field(
        default=5,
        ge=0,
        le=3600,
        description="The wait before the first retry. Each later wait is doubled.",
    )
    timeout_seconds: int = Field(
        default=300,
        ge=1,
        le=86400,
        description="The longest that one query or one request to S3 may take.",
    )

    @model_validator(mode="after")
    def _connections_suit_their_use(self) -> Self:
        uses = {f"tables.{name}": source.connection for name, source in self.tables.items()}
        uses |= {f"results to {place.connection}": place.connection for place in self.results}
        for use, name in uses.items():
            if name not in self.connections:
                known = ", ".join(self.connections) or "none"
                raise ValueError(f"{use}: no connection is named {name!r} (defined: {known})")
        for name, source in self.tables.items():
            if source.query and isinstance(self.connections[source.connection], S3):
                raise ValueError(f"tables.{name}: S3 runs no query; name the files in `table`")
        for place in self.results:
            if isinstance(self.connections[place.connection], DatabaseFile):
                raise ValueError(f"results go to PostgreSQL or S3; {place.connection} is neither")
        return self
