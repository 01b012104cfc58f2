"""Reads and writes Parquet on S3 through Polars."""

import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import polars as pl
from polars.io._expand_paths import _expand_paths  # Polars has no public way to list a folder

from lpdc.schemas.settings.warehouse import S3, Source
from lpdc.warehouse.errors import Refusal, RemoteError
from lpdc.warehouse.parquet_folders import data_files, refuse_table_formats, stacked
from lpdc.warehouse.secrets import Secrets

_FILES_AT_ONCE = 8


class Bucket:
    def __init__(self, connection: S3, secrets: Secrets, timeout: int) -> None:
        self._url = connection.url.rstrip("/")
        keys = {
            "aws_access_key_id": connection.access_key_id,
            "aws_secret_access_key": connection.secret_access_key,
            "aws_session_token": connection.session_token,
        }
        options = {
            **{name: secrets.reveal(secret) for name, secret in keys.items() if secret},
            "aws_endpoint_url": connection.endpoint,
            "aws_region": connection.region,
            "timeout": f"{timeout}s",
            "max_retries": 1,  # the flow does the patient retrying
        }
        self._access: dict[str, Any] = {
            "storage_options": {name: value for name, value in options.items() if value},
            "credential_provider": None if connection.access_key_id else "auto",
        }

    def read(self, name: str, source: Source) -> pl.DataFrame:
        url = f"{self._url}/{source.table or f'{name}.parquet'}"
        files = self._files(url)
        if not files:
            raise Refusal(_nothing_at(url))
        with ThreadPoolExecutor(_FILES_AT_ONCE) as threads:
            frames = dict(zip(files, threads.map(self._read_file, files), strict=True))
        with _sorted_faults(url):
            return stacked(frames)

    def _files(self, url: str) -> list[str]:
        """Polars would read all files or none, and by the first one's columns."""
        fixed = re.split(r"[*?\[]", url)[0]
        if fixed == url and not url.endswith("/"):
            return [url]
        folder = fixed[: fixed.rindex("/") + 1]
        everything = self._list(f"{folder}**/*")
        named = everything if url == folder else self._list(re.sub("/$", "/**/*", url))
        files = data_files(folder, named)
        refuse_table_formats(files, everything)
        return files

    def _list(self, pattern: str) -> list[str]:
        with _sorted_faults(pattern.removesuffix("**/*")):
            return _expand_paths(pattern, **self._access).collect().to_series().to_list()

    def _read_file(self, url: str) -> pl.DataFrame:
        with _sorted_faults(url):
            return pl.read_parquet(url, glob=False, hive_partitioning=False, **self._access)

    def add_run(self, folder: str, run_id: str, tables: Mapping[str, pl.DataFrame]) -> None:
        """A folder a table and a file a run, so a second delivery writes over the first."""
        entry = {"run_id": run_id, "delivered_at": datetime.now(UTC), "tables": list(tables)}
        # S3 has no transactions. The entry in `runs` goes last, and says that the run is whole.
        for name, frame in {**tables, "runs": pl.DataFrame([entry])}.items():
            url = f"{self._url}/{folder.strip('/')}/{name}/{run_id}.parquet"
            with _sorted_faults(url):
                frame.write_parquet(url, **self._access)


def _nothing_at(url: str) -> str:
    return f"There is nothing at {url}. A folder's name ends in /."


@contextmanager
def _sorted_faults(url: str) -> Iterator[None]:
    try:
        yield
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        message = str(error)
        if re.search("NoSuchKey|expanded paths were empty", message):
            raise Refusal(_nothing_at(url)) from None
        if status := re.search(r"status code: ((\d+)[\w ]*)", message):
            # The rest of the answer can repeat the request, with its key.
            reason = re.search("<Message>(.*?)</Message>", message)
            passing = status[2].startswith(("408", "429", "5"))
            message = f"{url}: {reason[1] if reason else status[1]}"
        else:
            passing = isinstance(error, OSError)
            message = f"{url}: {message.splitlines()[-1].lstrip(' :0123456789')}"
        raise (RemoteError if passing else Refusal)(message) from None
