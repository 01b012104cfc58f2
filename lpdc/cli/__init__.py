"""The command line. Nothing heavy is imported until the arguments are known to be good."""

from lpdc.cli.entry import main

__all__ = ["main"]
