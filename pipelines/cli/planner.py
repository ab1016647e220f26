"""`orsched planner`."""

import argparse
import re

from pipelines.cli.arguments import add_dir, folder_to_view
from pipelines.common.errors import UsageError

DEFAULT_PORT = 3001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dir(parser)
    parser.add_argument(
        "--port",
        type=_port,
        default=DEFAULT_PORT,
        metavar="N",
        help=f"0 for any free one (default: {DEFAULT_PORT})",
    )
    parser.add_argument(
        "--public-url", type=_origin, metavar="URL", help="where a login proxy serves the planner"
    )
    parser.add_argument("--user-header", metavar="NAME", help="the header in which that proxy names the user")


def run(args: argparse.Namespace) -> int:
    from pipelines.planner.server import serve

    if args.user_header and not args.public_url:
        raise UsageError("--user-header is for a login proxy, so it needs that proxy's --public-url.")
    serve(folder_to_view(args), args.port, args.public_url, args.user_header)
    return 0


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _origin(text: str) -> str:
    """As browsers send it: in lower case, and without the scheme's own port."""
    origin = text.lower().removesuffix("/")
    if not re.fullmatch(r"https?://[a-z0-9.-]+(:\d+)?", origin):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an address with no path, such as https://planner.example"
        )
    return origin.removesuffix(":443" if origin.startswith("https") else ":80")
