"""Settings as TOML text. Any name or text reads back as it was."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date, time
from typing import Any

# JSON leaves both as they are. TOML forbids the first, and our reader makes the second a space.
_TO_ESCAPE = re.compile("[\x7f\xa0]")


def document(sections: Mapping[str, Mapping[str, Any]]) -> str:
    return "\n".join(
        f"[{name}]\n" + "".join(f"{key} = {literal(v)}\n" for key, v in dotted_keys(section))
        for name, section in sections.items()
        if section
    )


def dotted_keys(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in section.items():
        name = prefix + (key if key.isascii() and key.isidentifier() else literal(key))
        if value and isinstance(value, dict):
            yield from dotted_keys(value, f"{name}.")
        else:
            yield name, value


def literal(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {literal(v)}" for key, v in dotted_keys(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    if isinstance(value, date):
        return str(value)
    if isinstance(value, time):
        return f'"{value:%H:%M}"'
    text = json.dumps(value, ensure_ascii=False)
    return _TO_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
