"""`lpdc serve`: replans on a schedule, with the Prefect UI."""

import argparse
import re
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from lpdc.pipeline.request import Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("schedule and server")
    group.add_argument(
        "--cron", required=True, metavar="EXPR", help="when to plan, e.g. '0 6 * * MON'"
    )
    group.add_argument(
        "--timezone",
        type=_timezone,
        metavar="ZONE",
        help="the time zone of --cron and of 'today', e.g. Europe/Madrid (default: this machine's)",
    )
    group.add_argument("--name", help="the deployment's name (default: the case's)")
    group.add_argument(
        "--notify",
        type=_block,
        metavar="TYPE/NAME",
        help="a Prefect notification block to notify when a run fails",
    )
    group.add_argument(
        "--host",
        default="127.0.0.1",
        help="where the server listens (default: %(default)s)",
    )
    group.add_argument(
        "--port",
        type=_port,
        default=4200,
        help="the server's port; 0 picks a free one (default: %(default)s)",
    )
    group.add_argument(
        "--no-password",
        action="store_true",
        help="let every user of this machine, and any web page, use the server; only on loopback",
    )


def run(args: argparse.Namespace, request: "Request") -> int:
    from lpdc.flows.serving import Service, serve

    service = Service(
        name=re.sub(r"[/%&<>]", "-", args.name or request.case.resolve().name),
        cron=args.cron,
        timezone=args.timezone or _local_timezone(),
        host=args.host,
        port=args.port,
        dask=getattr(args, "dask", None),
        notify=args.notify,
        no_password=args.no_password,
    )
    serve(service, request, say=lambda line: print(line, flush=True))
    return 0


def _timezone(text: str) -> str:
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a time zone like Europe/Madrid"
        ) from None


def _block(text: str) -> str:
    if not re.fullmatch("[a-z0-9-]+/[a-z0-9-]+", text):
        raise argparse.ArgumentTypeError("give the block's type and name: slack-webhook/planning")
    return text


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is no port number")
    return int(text)


def _local_timezone() -> str:
    from tzlocal import get_localzone_name

    try:
        return get_localzone_name() or "UTC"
    except (KeyError, ValueError):
        return "UTC"
