"""Reads the settings, from lpdc.toml and from a workbook's `settings` sheet."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from lpdc.domain import Fault, InputError
from lpdc.ingest import limits
from lpdc.ingest.files.encoding import as_utf8
from lpdc.ingest.files.grid import EXACT
from lpdc.ingest.files.header import with_headings
from lpdc.ingest.findings import Findings
from lpdc.ingest.sources import Hints, Source, files_in
from lpdc.names import MISSPELT, closest, did_you_mean, heading_key
from lpdc.schemas.settings import Settings
from lpdc.wording import quoted

FILE = "lpdc.toml"
SHEET = "settings"

_MAY_HOLD_SECRETS = ("warehouse",)
_SHEET_HEADINGS = ("setting", "value")

Key = tuple[str | int, ...]
Places = dict[Key, tuple[str, int]]  # where each setting of a sheet stands


def load_settings(
    folder: Path, sheets: list[Source], findings: Findings
) -> tuple[Settings, set[str]]:
    """The settings, and the sections that had faults and have fallen back on their defaults."""
    document = _read_file(folder, findings)
    places: Places = {}
    for sheet in sheets:
        places |= _read_sheet(sheet, document, findings)
    return checked_settings(document, places, findings)


def checked_settings(
    document: Mapping[str, Any], places: Places, findings: Findings
) -> tuple[Settings, set[str]]:
    try:
        return Settings.model_validate(document), set()
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    findings.errors.faults.extend(_fault(error, places) for error in errors)
    spoilt = {str(error["loc"][0]) for error in errors}
    sound = {section: values for section, values in document.items() if section not in spoilt}
    unknown = spoilt - Settings.model_fields.keys()  # misspelt, or a setting without its section
    meant = {closest(name, Settings.model_fields) or "" for name in unknown}
    return Settings.model_validate(sound), spoilt | meant | ({"horizon"} if unknown else set())


def _read_file(folder: Path, findings: Findings) -> dict[str, Any]:
    paths = files_in(folder)
    path = next((path for path in paths if path.name.lower() == FILE), None)
    if path is None:
        for other in paths:
            is_toml = ".toml" in other.name.lower() and other.name != "pyproject.toml"
            if is_toml or (other.stem == "lpdc" and closest(other.name, [FILE], MISSPELT)):
                findings.errors.add("It is not read.", f'Did you mean "{FILE}"?', other.name)
        return {}
    try:
        limits.refuse_above(limits.SETTINGS_BYTES, path.stat().st_size, "bytes", FILE)
        text = as_utf8(path.read_bytes(), FILE, None, findings).decode()
        return tomllib.loads(re.sub(r"\r\n?", "\n", text).replace("\xa0", " "))
    except OSError as error:
        fault = Fault(f"It cannot be read: {error.strerror}.", "Check that you may read it.", FILE)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        remedy = 'Write text in straight quotes ("week"), and dates as 2027-01-04.'
        fault = Fault(f"It is not valid TOML: {error}.", remedy, FILE, line and int(line[1]))
    raise InputError([fault])


def _read_sheet(source: Source, document: dict[str, Any], findings: Findings) -> Places:
    """Adds rows such as `horizon.periods | 12` to the document. A bare name is the horizon's."""
    grid = source.open(Hints(_SHEET_HEADINGS, None, findings))
    grid = with_headings(grid, _SHEET_HEADINGS, findings)
    headings = [heading_key(heading) for heading in grid.headings or ()]
    if not set(_SHEET_HEADINGS) <= set(headings):
        remedy = "Give it the headings setting and value."
        findings.errors.add("The settings cannot be found.", remedy, grid.origin)
        return {}
    places: Places = {}
    columns = [str(headings.index(heading)) for heading in _SHEET_HEADINGS]
    for row, name, text in grid.cells.select("row", *columns).drop_nulls(columns[1]).iter_rows():
        key = _key(name or "")
        section = document
        for part in key[:-1]:
            if not isinstance(section.get(part), dict):
                section[part] = {}
            section = section[part]
        value = _toml_value(text.removeprefix(EXACT))
        if section.get(key[-1], value) != value:
            message = f"{'.'.join(key)} is also set elsewhere; this value counts."
            findings.warnings.add(message, "", grid.origin, row)
        section[key[-1]] = value
        places[key] = grid.origin, row
    return places


def _key(name: str) -> tuple[str, ...]:
    *sections, setting = [p.strip().strip('"') for p in re.findall(r'"[^"]*"|[^."]+', name)] or [""]
    first, *inner = sections or ["horizon"]
    return first.lower(), *inner, setting.lower().replace(" ", "_")


def _toml_value(text: str) -> object:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return text


def _fault(error: ErrorDetails, places: Places) -> Fault:
    key = error["loc"]
    name = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in key).lstrip(".")
    file, row = next(
        (at for k, at in places.items() if k[: len(key)] == key[: len(k)]), (FILE, None)
    )
    if error["type"] == "extra_forbidden":
        return Fault(f"There is no setting {quoted(name)}.", _suggestion(key), file, row)
    problem = error["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    given = error["input"]
    shown = key[0] not in _MAY_HOLD_SECRETS and not isinstance(given, Mapping | list)
    subject = f"{name} = {quoted(given)}" if shown else name
    choices = re.findall(r"'([^']+)'", problem) if error["type"] == "literal_error" else []
    remedy = did_you_mean(str(given), choices, "Correct it.")
    return Fault(f"{subject}: {problem[0].lower()}{problem[1:].rstrip('.')}.", remedy, file, row)


def _suggestion(key: Key) -> str:
    name = str(key[-1])
    models: list[type[BaseModel]] = [Settings]
    for part in key[:-1]:  # a part that is no field is an index, or a name of the user's
        fields = [model.model_fields[part] for model in models if part in model.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    known = [field for model in models for field in model.model_fields]
    for section, field in Settings.model_fields.items():
        if len(key) <= 2 and any(name in m.model_fields for m in _models_in(field.annotation)):
            return f"It belongs under [{section}]."
    return did_you_mean(name, known, f"The settings here are: {', '.join(dict.fromkeys(known))}.")


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in arguments:
        yield from _models_in(argument)
