"""Runs a command and turns every expected failure into a message and an exit code."""

import io
import sys
from collections.abc import Sequence

from lpdc.cli.parser import build_parser, with_named_costs
from lpdc.pipeline.outcome import ExitCode


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # any name prints in any locale
    parser = build_parser()
    if not (arguments := sys.argv[1:] if argv is None else argv):
        parser.print_help(sys.stderr)
        return ExitCode.INVALID
    args = parser.parse_args(with_named_costs(arguments))
    if getattr(args, "dask", None) and getattr(args, "no_prefect", False):
        parser.error("--dask runs through Prefect: leave out --no-prefect")

    try:
        from lpdc.cli.commands import run

        return run(args)
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return ExitCode.ERROR
