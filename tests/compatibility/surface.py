"""Prints what programs may rely on in the installed lpdc, one fact a line: python surface.py.

A union or a choice gives a line for each member, so that widening only adds lines.
"""

import argparse
import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import lpdc
from lpdc.cli.parser import build_parser
from lpdc.flows import jobs
from lpdc.pipeline.outcome import ExitCode
from lpdc.schemas.columns import column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.outputs import TABLES, TABLES_BY_JOB
from lpdc.schemas.settings import Settings

LIMITS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "maxLength", "minItems")


def api():
    for name in lpdc.__all__:
        thing = getattr(lpdc, name)
        yield f"api {name}"
        if not inspect.ismodule(thing):
            yield from _parameters(f"api {name}", thing)
        if inspect.isclass(thing):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            instance = thing([]) if issubclass(thing, Exception) else thing
            for attribute in sorted({*vars(thing), *vars(instance), *(f.name for f in fields)}):
                if not attribute.startswith("_"):
                    yield f"api {name}.{attribute}"


def _parameters(owner, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{owner}({each.name}) at position {position}"
        default = "is required" if each.default is each.empty else f"= {each.default!r}"
        yield f"{owner}({each.name}) {default}"


def commands():
    (group,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in {"": build_parser(), **group.choices}.items():
        owner = f"command lpdc {command}".strip()
        positional = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {positional.index(action)}"]:
                if action.required:
                    yield f"{owner} {flag} is required"
                elif action.nargs == 0:
                    yield f"{owner} {flag}"
                else:
                    yield f"{owner} {flag} = {action.default!r}"
                if action.type in (int, float):
                    yield f"{owner} {flag} takes {action.type.__name__}"
                yield from (f"{owner} {flag} takes {choice}" for choice in action.choices or ())
    yield from (f"exit {code.name} = {code.value}" for code in ExitCode)


def flows():
    for name in "plan", "fit", "compare":
        flow, owner = getattr(jobs, name), f"flow {jobs.__name__}.{name}"
        yield f"{owner} is named {flow.name}"
        yield from _parameters(owner, flow.fn)
        schema = flow.parameters.model_dump_for_openapi()
        for parameter, kind in schema["properties"].items():
            yield from _accepted(f"{owner}({parameter})", kind, schema.get("definitions"))


def settings():
    schema = Settings.model_json_schema()
    for section, kind in schema["properties"].items():
        yield from _accepted(f"setting {section}", kind, schema["$defs"])


def _accepted(name, schema, definitions):
    """What a JSON schema lets through."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for member in schema.get("anyOf", schema.get("oneOf", ())):
        yield from _accepted(name, member, definitions)
    for field, kind in schema.get("properties", {}).items():
        if field in schema.get("required", ()):
            yield f"{name}.{field} is required"
        elif "default" in kind and "$ref" not in kind:
            yield f"{name}.{field} = {json.dumps(kind['default'])}"
        yield from _accepted(f"{name}.{field}", kind, definitions)
    for key, suffix in ("items", "[]"), ("additionalProperties", ".*"):
        if isinstance(schema.get(key), dict):
            yield from _accepted(name + suffix, schema[key], definitions)
    if choices := [schema["const"]] if "const" in schema else schema.get("enum"):
        yield from (f"{name} takes {json.dumps(choice)}" for choice in choices)
    elif schema.get("type") not in (None, "null", "object", "array"):
        limits = "".join(f", {key} {schema[key]}" for key in LIMITS if key in schema)
        kind = schema.get("format", schema["type"])
        yield f"{name} takes {kind}{limits}"
        if kind == "number":
            yield f"{name} takes integer{limits}"


def inputs():
    for table, model in INPUTS.items():
        for column, spec in column_specs(model).items():
            name = f"input {table}.{column}"
            needed = spec.required and not spec.may_be_empty
            yield f"{name} is required" if needed else f"{name} = {spec.default!r}"
            yield from (f"{name} may be headed {heading}" for heading in spec.synonyms)
            yield from (f"{name} reads {word} as {sense}" for word, sense in spec.choices.items())


def validated_tables():
    files = {
        "lpdc.toml": "[horizon]\nperiods = 1",
        "workers.csv": "worker\nAna",
        "tasks.csv": "task,skill,volume\nGate,cut,1",
        "curves.csv": "skill,experience,efficiency\ncut,0,1",
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text + "\n")
        case = lpdc.load_case(folder)
    for table, frame in case.tables.items():
        yield from (f"validated {table}.{name} is {kind}" for name, kind in frame.schema.items())


def outputs():
    for job, tables in TABLES_BY_JOB.items():
        yield from (f"output {table} comes from {job}" for table in tables)
    for table, model in TABLES.items():
        for column, spec in model.to_schema().columns.items():
            yield f"output {table}.{column} is {spec.dtype.type}"


def surface():
    parts = api, commands, flows, settings, inputs, validated_tables, outputs
    return list(dict.fromkeys(fact for part in parts for fact in part()))


if __name__ == "__main__":
    print(*surface(), sep="\n")
