"""The commands and their arguments."""

import argparse
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from lpdc import __version__
from lpdc.cli import serve

_EPILOG = """\
To begin:  lpdc init demo && lpdc plan demo --out out

exit codes:
  0  done
  1  any other failure, such as a checked plan that breaks a rule
  2  invalid input or usage
  3  proven that no plan meets the case
  4  no plan found in time"""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lpdc",
        description="A workforce planner that knows that people learn.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lpdc {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (purpose, groups) in _COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(
            name, help=purpose, description=description, allow_abbrev=False
        )
        for add_arguments in groups:
            add_arguments(command)
    return parser


def _case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", type=_path, metavar="CASE", help="a folder of tables, or one workbook"
    )


def _out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=_path,
        required=True,
        metavar="OUT",
        help="the folder that holds runs/, latest/ and lpdc.duckdb",
    )


def _as_of(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--as-of",
        type=_date,
        metavar="DATE",
        help="replan from this day, such as 2027-03-01; work logged before it counts as done",
    )


def _no_prefect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-prefect", action="store_true", help="run the same stages without Prefect"
    )


def _solving(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solving")
    group.add_argument(
        "--time-limit",
        type=float,
        default=60.0,
        metavar="S",
        help="seconds for building and solving a plan (default: 60)",
    )
    group.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the search's random seed (default: 0)"
    )
    group.add_argument(
        "--iterations",
        type=int,
        metavar="N",
        help="stop after this many search moves, not by the clock, to get the same plan each time",
    )
    group.add_argument("--threads", type=int, metavar="N", help="cores to use (default: all)")
    group.add_argument(
        "--method",
        choices=("auto", "milp", "search"),
        help="auto runs the search, the bounds and the MILP together; milp and search run only "
        "that part (default: auto, or as in lpdc.toml)",
    )
    group.add_argument(
        "--solver",
        type=str.upper,
        default="SCIP",
        metavar="NAME",
        help="the MILP solver: SCIP, HIGHS, SCIPY, or CBC, COPT, CPLEX or GUROBI where it is "
        "installed (default: SCIP)",
    )


def with_named_costs(arguments: Sequence[str]) -> list[str]:
    """`--costs NAME...` as `--costs-of`, so that `--costs none CASE` still takes one word."""
    words = [part for word in arguments for part in _split_costs(word)]
    return [
        "--costs-of" if word == "--costs" and following not in ("none", "all") else word
        for word, following in zip(words, [*words[1:], "all"], strict=False)
    ]


def _split_costs(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--costs=") else [word]


def _confidence(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--confidence",
        type=float,
        metavar="P",
        help="give each firm due date and goal at least this chance of being met, such as 0.9; "
        "0 gives the cheapest plan (default: as in lpdc.toml)",
    )


def _pricing(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("pricing due dates and goals")
    group.add_argument(
        "--costs",
        choices=("none", "all"),
        help="whether to work out what they cost (default: all, or as in lpdc.toml)",
    )
    group.add_argument(
        "--costs-of",
        nargs="+",
        metavar="NAME",
        help="price only these tasks, equipment, or goals of workers or skills; "
        "--costs NAME... means the same",
    )
    group.add_argument(
        "--costs-time-limit",
        type=float,
        metavar="S",
        help="seconds for all the pricing together (default: 120, or as in lpdc.toml)",
    )
    group.add_argument(
        "--dask", metavar="ADDRESS", help="run the pricing on this Dask scheduler; needs lpdc[dask]"
    )


def _one_plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--afresh",
        action="store_true",
        help="ignore the previous schedule; contracts begun and work sent out still count",
    )
    parser.add_argument(
        "--export-mps", type=_path, metavar="FILE", help="also write the whole MILP as an MPS file"
    )


def _edited_plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "plan",
        type=_path,
        metavar="PLAN",
        help="an edited plan.xlsx, or a folder with schedule, task_outcomes and contracts",
    )


def _new_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=_path, metavar="FOLDER", help="a new or empty folder")
    parser.add_argument(
        "--excel", action="store_true", help="write one workbook, with notes and drop-downs"
    )


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the path is empty")
    try:
        return Path(text).expanduser()
    except RuntimeError:  # no such user, so the tilde is part of the name
        return Path(text)


def _date(text: str) -> date:
    try:
        return date.today() if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date like 2027-03-01") from None


_COMMANDS = {
    "plan": (
        "decide who does what, what to outsource and whom to hire, and publish it",
        (_case, _out, _as_of, _no_prefect, _one_plan, _confidence, _solving, _pricing),
    ),
    "validate": ("report every error in the input at once", (_case, _as_of)),
    "fit": (
        "fit learning curves to the history, and publish them with diagnostics",
        (_case, _out, _as_of, _no_prefect),
    ),
    "check": ("check and price a plan that someone edited", (_case, _edited_plan, _as_of)),
    "compare": (
        "plan each named scenario and show them side by side",
        (_case, _out, _as_of, _no_prefect, _solving),
    ),
    "init": ("write the example case", (_new_case,)),
    "serve": (
        "replan on a schedule, with the Prefect UI",
        (_case, _out, serve.add_arguments, _confidence, _solving, _pricing),
    ),
}
