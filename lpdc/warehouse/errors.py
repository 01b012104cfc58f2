"""The two ways in which a database or a bucket lets a run down."""

from lpdc.storage.errors import StoreError


class RemoteError(StoreError):
    """A fault that may pass, such as a server that is down. Trying again makes sense."""


class Refusal(Exception):
    """A fault that the user must mend, such as a wrong query. It becomes an input fault."""
