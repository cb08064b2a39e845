"""Serve an editor over standard input and output, in the Language Server Protocol."""

import gc
import os
import sys
from argparse import ArgumentParser, Namespace

from fpl.base.errors import FplError
from fpl.cli.conventions import Status, say


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="the only transport; some editors ask for it")
    parser.add_argument("--clientProcessId", metavar="ID", help="ignored; some editors pass it")


def run(options: Namespace) -> Status:
    from fpl.tools.language_server.server import serve

    if sys.stdin is None:
        raise FplError("standard input is closed")
    if sys.stdin.isatty():
        say("waiting for an editor's messages; this command is meant to be started by an editor")
    gc.enable()  # unlike the other commands this one lives long, and scopes have cycles
    with open(os.dup(sys.stdout.fileno()), "wb") as output:  # the server closes what it writes to
        return Status.DONE if serve(sys.stdin.buffer, output) else Status.FAILED
