"""Faults whose message says it all, as opposed to bugs."""

from lpdc.domain.faults import InputError
from lpdc.storage.errors import StoreError


class ServiceError(StoreError):
    """Prefect or Dask cannot be used. The message says why and what to do."""


EXPECTED = (InputError, StoreError)


def cause(error: Exception) -> str:
    """What went wrong, with the heart of it in the first line."""
    if isinstance(error, InputError):
        first, *others = error.faults
        more = f" ({len(others)} more in the input faults)" if others else ""
        return f"Invalid input: {first}{more}"
    return str(error) if isinstance(error, EXPECTED) else f"{type(error).__name__}: {error}"
