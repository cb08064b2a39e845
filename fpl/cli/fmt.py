"""Lay out FPL files in place. A file with a syntax error is left alone, and the status is then 2."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fpl.base.errors import CheckError, FplError
from fpl.cli.conventions import Status, report, say, write_bytes, write_verdict
from fpl.tools.formatter.files import format_file, formatted_data


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="`-` formats standard input to the output")
    parser.add_argument(
        "--check", action="store_true", help="write nothing; list the files that would change (status 1)"
    )


def run(options: Namespace) -> Status:
    status = Status.DONE
    for name in dict.fromkeys(options.files):
        try:
            if _format(name, write=not options.check) and options.check:
                write_verdict(f"{name}\n")
                status = max(status, Status.FAILED)
        except CheckError as fault:
            report(fault.diagnostics)
            say(f"{name} is not formatted")
            status = Status.WRONG
        except FplError as fault:
            say(f"error: {fault}")
            status = Status.WRONG
    return status


def _format(name: str, write: bool) -> bool:
    if name != "-":
        return format_file(Path(name), write)
    before = sys.stdin.buffer.read() if sys.stdin else b""
    after = formatted_data("<input>", before)
    if write:
        write_bytes(after)
    return after != before
