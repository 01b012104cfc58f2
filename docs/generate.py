"""Writes the reference pages from the schemas, the settings and the command line's parser.

python -m docs.generate
"""

import argparse
import inspect
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandera.polars as pa

from lpdc.cli.parser import build_parser
from lpdc.schemas.columns import Kind, column_specs, table_key
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.outputs import TABLES, TABLES_BY_JOB
from lpdc.schemas.settings import Settings

FOLDER = Path(__file__).parent

_Schema = dict[str, Any]

_GENERATED = "<!-- Written by `python -m docs.generate`. Edit the code that it reads. -->"
_INPUT_INTRO = """\
A case needs `workers`, `tasks`, and a curve for each skill: from `history`, from `curves`, or
stated in [lpdc.toml](settings.md). Columns in **bold** are required. Work, volume and experience
are in standard hours: what an experienced worker does in an hour.
[Input files](input-files.md) says how values may be written."""
_OUTPUT_INTRO = """\
Each is a Parquet file in the run's folder, has a `run_id` column besides those below, and is
present when empty. [Storage](storage.md) describes the folder and the DuckDB views."""
_CELLS = {
    Kind.WORKER: "name",
    Kind.TASK: "name",
    Kind.SKILL: "name",
    Kind.EQUIPMENT: "name",
    Kind.LAG: "periods",
    Kind.ELAPSED: "periods",
    Kind.FLAG: "yes or no",
    Kind.COUNT: "whole number",
    Kind.READY: "period or date",
    Kind.DUE: "period or date",
    Kind.WITHIN: "period or date",
}
_TYPES = {"string": "text", "integer": "whole number"}
_LIMITS = {
    **dict.fromkeys(("minimum", "greater_than_or_equal_to"), "≥"),
    **dict.fromkeys(("exclusiveMinimum", "greater_than"), ">"),
    **dict.fromkeys(("maximum", "less_than_or_equal_to"), "≤"),
    **dict.fromkeys(("exclusiveMaximum", "less_than"), "<"),
}


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    blocks = {"tables.md": _tables_page(), "settings.md": _settings_page()}
    return {name: "\n\n".join([_GENERATED, *page]) + "\n" for name, page in blocks.items()}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(' '.join(cell.split()).replace('|', '&#124;') for cell in cells)} |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _limited(kind: str, limits: dict[str, Any]) -> str:
    bounds = (f"{sign} {limits[name]:,.10g}" for name, sign in _LIMITS.items() if name in limits)
    return ", ".join([kind, *bounds])


def _tables_page() -> Iterator[str]:
    yield "# Input and output tables"
    yield _table(
        ("Tables", ""),
        [
            ("Input", ", ".join(f"[{name}](#{name})" for name in INPUTS)),
            *(
                (f"Output of `lpdc {job}`", ", ".join(map(_link_to_output, tables)))
                for job, tables in TABLES_BY_JOB.items()
            ),
        ],
    )
    yield from ("## Input tables", _INPUT_INTRO)
    for name, model in INPUTS.items():
        yield from _input_table(name, model)
    yield from ("## Output tables", _OUTPUT_INTRO)
    for name, model in TABLES.items():
        yield from (f"### `{name}`{' (output)' if name in INPUTS else ''}", _about(model))
        rows = (
            (
                f"`{column}`",
                spec.dtype.type.base_type().__name__ + (", nullable" if spec.nullable else ""),
                spec.description,
            )
            for column, spec in model.to_schema().columns.items()
        )
        yield _table(("Column", "Type", "Meaning"), rows)


def _link_to_output(name: str) -> str:
    return f"[{name}](#{name}{'-output' if name in INPUTS else ''})"


def _about(model: type) -> str:
    return inspect.getdoc(model) or ""


def _input_table(name: str, model: type[pa.DataFrameModel]) -> Iterator[str]:
    key = table_key(model)
    yield f"### `{name}`"
    yield _about(model) + (
        f" One row for each {' and '.join(f'`{k}`' for k in key)}." if key else ""
    )
    rows, checked = [], model.to_schema().columns
    for column, spec in column_specs(model).items():
        limits = {c.name: next(iter(c.statistics.values())) for c in checked[column].checks}
        holds = _limited(_CELLS.get(spec.kind, spec.kind.name.lower()), limits)
        heading = f"**`{column}`**" if spec.required else f"`{column}`"
        rows.append((heading, holds, spec.description, ", ".join(spec.synonyms)))
    yield _table(("Column", "Holds", "Meaning", "Also headed"), rows)


def _settings_page() -> Iterator[str]:
    yield "# Settings and commands"
    yield "[Commands](#commands) come first, then the sections of [lpdc.toml](#lpdctoml)."
    yield from _commands(build_parser())
    yield "## lpdc.toml"
    yield (
        "The file stands in the case's folder, or beside its workbook. Every section may be left "
        "out, and an unknown setting is an error. NAME is a name of your own."
    )
    schema = Settings.model_json_schema()
    yield from _subsections("", schema, schema["$defs"], described=set())


def _commands(parser: argparse.ArgumentParser) -> Iterator[str]:
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    arguments = {
        name: [action for action in command._actions if action.dest != "help"]
        for name, command in commands.choices.items()
    }
    yield "## Commands"
    usages = (
        " ".join(["lpdc", name, *(_spelt(action) for action in actions if action.required)])
        for name, actions in arguments.items()
    )
    purposes = (command.description for command in commands.choices.values())
    yield _table(("Command", "Does"), zip((f"`{use}`" for use in usages), purposes, strict=True))
    used_by: dict[tuple[str, str], list[str]] = {}
    for name, actions in arguments.items():
        for action in actions:
            used_by.setdefault((_spelt(action), (action.help or "") % vars(action)), []).append(
                name
            )
    rows = ((f"`{spelt}`", ", ".join(names), about) for (spelt, about), names in used_by.items())
    yield _table(("Argument", "Of", "Meaning"), rows)
    yield f"```text\n{parser.epilog}\n```"


def _spelt(action: argparse.Action) -> str:
    value = action.metavar or ("" if action.nargs == 0 else action.dest.upper())
    if action.choices:
        value = f"{{{','.join(action.choices)}}}"
    return " ".join([*action.option_strings[-1:], str(value)]).strip()


def _sections_in(schema: _Schema, path: str) -> Iterator[tuple[str, str]]:
    """The TOML header and the model's name of each section that a setting holds."""
    if "$ref" in schema:
        yield f"[{path}]", schema["$ref"].rpartition("/")[2]
    if isinstance(values := schema.get("additionalProperties"), dict):
        yield from _sections_in(values, f"{path}.NAME")
    if "items" in schema:
        yield from ((f"[{header}]", name) for header, name in _sections_in(schema["items"], path))
    for option in schema.get("anyOf", schema.get("oneOf", ())):
        yield from _sections_in(option, path)


def _subsections(
    prefix: str, section: _Schema, models: dict[str, _Schema], described: set[str]
) -> Iterator[str]:
    """A model that stands in several places is described only at the first."""
    for setting, schema in section["properties"].items():
        for header, name in _sections_in(schema, prefix + setting):
            if name in described:
                continue
            described.add(name)
            model = models[name]
            kind = model["properties"].get("kind")
            title = f"`{header}`" + (f" with `kind` {_holds(kind, models)}" if kind else "")
            yield from (f"{'####' if prefix else '###'} {title}", model["description"])
            yield _table(("Setting", "Holds", "Default", "Meaning"), _settings(model, models))
            yield from _subsections(f"{header.strip('[]')}.", model, models, described)


def _settings(section: _Schema, models: dict[str, _Schema]) -> Iterator[Sequence[str]]:
    for setting, schema in section["properties"].items():
        default = schema.get("default")
        shown = (
            "" if default in (None, "", []) or isinstance(default, dict) else json.dumps(default)
        )
        if setting in section.get("required", ()):
            shown = "required"
        elif shown:
            shown = f"`{shown}`"
        yield f"`{setting}`", _holds(schema, models), shown, schema.get("description", "")


def _holds(schema: _Schema, models: dict[str, _Schema]) -> str:
    if "$ref" in schema:
        keys = models[schema["$ref"].rpartition("/")[2]]["properties"]
        return f"`{{{', '.join(keys)}}}`" if len(keys) <= 2 else "section"
    if options := schema.get("anyOf", schema.get("oneOf")):
        kinds = (_holds(option, models) for option in options if option.get("type") != "null")
        return " or ".join(dict.fromkeys(kinds))
    if "enum" in schema or "const" in schema:
        return _code(map(json.dumps, schema.get("enum") or [schema["const"]]))
    if schema["type"] == "array":
        return f"list: {_holds(schema['items'], models)}"
    if schema["type"] == "object":
        return f"NAME = {_holds(schema['additionalProperties'], models)}"
    return _limited(schema.get("format") or _TYPES.get(schema["type"], schema["type"]), schema)


if __name__ == "__main__":
    for file_name, text in pages().items():
        (FOLDER / file_name).write_text(text, encoding="utf-8")
