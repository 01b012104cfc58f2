"""What each command does and prints. Each imports only the libraries that it needs."""

import shlex
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from lpdc.cli import serve
from lpdc.cli.output import show_faults, show_warnings
from lpdc.domain import InputError
from lpdc.pipeline.outcome import ExitCode, Outcome
from lpdc.pipeline.streams import complain, say
from lpdc.storage.errors import StoreError
from lpdc.storage.layout import LATEST, LATEST_COMPARISON

if TYPE_CHECKING:
    from lpdc.pipeline.request import Request


def run(args: Namespace) -> int:
    from lpdc.pipeline.hooks import Cancelled

    try:
        return _COMMANDS[args.command](args)
    except InputError as error:
        show_faults(error.faults)
        return ExitCode.INVALID
    except (StoreError, Cancelled) as error:
        complain(str(error))
    except MemoryError:
        complain("The machine ran out of memory. Plan fewer tasks or a shorter horizon.")
    return ExitCode.ERROR


def _publish(args: Namespace) -> int:
    """`plan`, `fit` and `compare`."""
    from lpdc.cli.terminal import Terminal

    with Terminal() as terminal:
        request = _request(args)
        if args.no_prefect:
            from lpdc.pipeline.jobs import JOBS

            outcome = JOBS[args.command](request, terminal.hooks)
        else:
            from lpdc.flows.local import run_flow
            from lpdc.ingest import read_settings

            read_settings(request.case)  # a mistyped path should not wait for a server
            outcome = run_flow(args.command, request, terminal.hooks, getattr(args, "dask", None))
    show_warnings(outcome.warnings, rest="warnings.parquet")
    say(outcome.text, "", _whereabouts(outcome, args.out))
    return outcome.exit_code


def _whereabouts(outcome: Outcome, out: Path) -> str:
    if outcome.exit_code is ExitCode.OK:
        is_latest = (out / LATEST).resolve() == outcome.folder.resolve()
        folder = out / (LATEST if is_latest else LATEST_COMPARISON)
        stays = "" if is_latest else "; the plan in latest stays in force"
        lines = [f"Published run {outcome.run_id} in {folder}{stays}"]
    else:
        folder = outcome.folder
        lines = [f"The details are in {folder}; latest has not moved."]
    documents = [folder / name for name in ("report.html", "plan.xlsx")]
    return "\n".join([*lines, *(f"  {path}" for path in documents if path.exists())])


def _validate(args: Namespace) -> int:
    from lpdc.pipeline.inspection import inspect_case

    text, warnings = inspect_case(args.case, args.as_of)
    show_warnings(warnings)
    say(text)
    return ExitCode.OK


def _check(args: Namespace) -> int:
    from lpdc.pipeline.api import check, load_case

    verdict = check(load_case(args.case, as_of=args.as_of), args.plan)
    say(verdict.text)
    return ExitCode.OK if verdict.valid else ExitCode.ERROR


def _init(args: Namespace) -> int:
    from lpdc.pipeline.example import write_example

    case = write_example(args.folder, excel=args.excel)
    say(
        f"Wrote the example, a synthetic workshop, to {case}. Plan it with:",
        f"  lpdc plan {shlex.quote(str(case))} --out out",
    )
    return ExitCode.OK


def _request(args: Namespace) -> "Request":
    from lpdc.pipeline.request import Request

    names = {field.name for field in fields(Request)}
    return Request(**{name: value for name, value in vars(args).items() if name in names})


_COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "plan": _publish,
    "fit": _publish,
    "compare": _publish,
    "validate": _validate,
    "check": _check,
    "init": _init,
    "serve": lambda args: serve.run(args, _request(args)),
}
