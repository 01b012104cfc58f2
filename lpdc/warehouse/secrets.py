"""Looks secrets up, and keeps them out of messages."""

import os
from collections.abc import Callable
from urllib.parse import quote, unquote

from lpdc.schemas.settings.warehouse import Secret
from lpdc.warehouse.errors import Refusal

ReadBlock = Callable[[str], str]  # a Prefect Secret block's value; empty if there is none


class Secrets:
    """Remembers each secret that it hands out, since drivers may repeat them in their errors."""

    def __init__(self, read_block: ReadBlock | None) -> None:
        self._read_block = read_block
        self._known: set[str] = set()

    def reveal(self, secret: Secret) -> str:
        if secret.env:
            value, place = os.environ.get(secret.env), f"environment variable {secret.env}"
        elif secret.block and self._read_block:
            value, place = self._read_block(secret.block), f"Prefect Secret block {secret.block}"
        else:
            raise Refusal(
                f"The secret is in the Prefect block {secret.block}, and this run is not a flow. "
                "Run it with Prefect, or keep the secret in an environment variable."
            )
        if not value:
            raise Refusal(f"The {place} is missing or empty. Put the secret there.")
        self.remember(value)
        return value

    def remember(self, value: str) -> None:
        self._known |= {value, quote(value, safe=""), unquote(value)}

    def hide(self, text: object) -> str:
        hidden = str(text)
        for value in sorted(self._known, key=len, reverse=True):
            hidden = hidden.replace(value, "***")
        return hidden
